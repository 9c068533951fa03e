"""The check of a network's schedule. It replays events in time, and knows nothing of grids or event points."""

from psmp.studies.network.check.verdict import check

__all__ = ["check"]
