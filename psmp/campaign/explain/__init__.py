"""This package answers the question why: `diagnosis` for a plant with no schedule, and `why` for a schedule."""
