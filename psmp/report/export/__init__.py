"""A report as a file for people who have no terminal: a page, a picture, or tables."""

from dataclasses import dataclass

from psmp.report.blocks import Report


@dataclass(frozen=True)
class Handout:
    title: str
    origin: str
    """Which solution of which file it is."""
    objective: str
    standing: str
    report: Report
