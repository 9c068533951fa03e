"""Run lengths for given orders of schemes: the sequence LP and the searches around it."""
