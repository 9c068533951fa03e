"""This package explains a schedule for WHY. `explanation.py` leads, and each other module answers one part."""
