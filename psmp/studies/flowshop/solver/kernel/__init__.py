"""The compiled searches. Only `entry.py` is called from Python."""
