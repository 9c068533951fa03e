"""Beside its report, a campaign plant exports tidy tables, and the problem as a MILP."""
