"""The check of a sized plant. It adds up each design's hours, and plays each rounded schedule through."""

from psmp.studies.sizing.check.verdict import check

__all__ = ["check"]
