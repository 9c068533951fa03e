"""The compiled core of the annealer. It allocates nothing and holds no lock, so threads run it side by side."""
