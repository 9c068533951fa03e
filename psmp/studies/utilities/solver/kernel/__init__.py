"""The inner loops of the searches. They run as Python on a small problem, and compiled on a larger one."""
