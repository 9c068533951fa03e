"""Campaign plants: stages that run one scheme at a time, linked by tanks."""
