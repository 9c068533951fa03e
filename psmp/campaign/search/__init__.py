"""How schedules are found: `method.py` leads the annealer, the exact search and the LPs."""
