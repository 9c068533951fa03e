"""Simulated annealing of all stages at once. `annealer` leads it, and `kernel` makes the moves."""
