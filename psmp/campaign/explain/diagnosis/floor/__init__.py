"""This package holds what follows from pins, resources, steps, batches and change-overs without knowing a sequence.

Each consequence is a `Restriction` of the LP relaxation. `restricted.py` gathers them, and `easings.py` lists the
changes that would lift one.
"""
