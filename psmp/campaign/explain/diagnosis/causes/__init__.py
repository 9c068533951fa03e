"""This package proves why a plant has no schedule. `finder.py` tries the other modules' proofs in turn."""
