"""The search for the start times with the lowest weighted peak. `method.py` leads it."""
