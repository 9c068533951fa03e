"""The searches that always run compiled. `timing` and `branching`, one folder up, also run as Python on small cases."""
