"""The plant as the solvers see it: indices for names, and numbers near 1 whatever the user's units.

The bounds and the searches work on a `ScaledPlant`. The replay never does, so each can check the other.
"""
