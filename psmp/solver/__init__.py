"""What every method solves with: HiGHS, limits and progress."""
