"""The methods that look for a schedule. `method.py` leads the default one, and `classic/` is the thesis's own."""
