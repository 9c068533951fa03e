"""What a campaign plant exports beside its report: tidy tables, and the problem as a MILP."""
