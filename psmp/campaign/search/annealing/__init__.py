"""Simulated annealing of all stages at once."""
