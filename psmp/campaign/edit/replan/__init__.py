"""Keep a schedule up to a time, and solve the rest for the plant as it is now."""
