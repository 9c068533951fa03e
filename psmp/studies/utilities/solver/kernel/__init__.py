"""The searches' inner loops. They run as they stand on a small problem, and compiled by Numba on a larger one."""
