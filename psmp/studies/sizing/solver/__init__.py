"""The least cost by outer approximation, and its rounding to a cycle."""
