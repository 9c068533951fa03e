"""The compiled core of the annealer. It allocates nothing and holds no lock, so threads run it side by side.

A move edits the schedule in place (`moves`, `transfers`, `editing`), the stages' rules are applied to what it touched
(`sequencing`, `timing`), and the tanks that this affects are replayed (`stocks`, `stores`). Then `anneal` either keeps
the edit or undoes it.
"""
