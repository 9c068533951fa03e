"""The sheets that the tests write."""

from pathlib import Path


def sheet(content, name="sheet.csv"):
    """Write text or bytes to a file in the test's folder, and return its path."""
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return Path(name)
