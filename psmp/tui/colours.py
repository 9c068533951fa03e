"""The screen's own colours, which read well on light and dark themes alike."""

AMBER = "#d98a1f"
GREEN = "#2e9e5b"
RED = "#e5484d"
