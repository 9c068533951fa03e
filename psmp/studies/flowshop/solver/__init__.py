"""The search for the best order. `method.py` leads."""
