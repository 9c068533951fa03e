"""The search for a flow shop's best sequence of batches. `method.py` chooses among the searches."""
