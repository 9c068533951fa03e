"""A handout is a report together with the headings that an exported file puts above it."""

from dataclasses import dataclass

from psmp.report.blocks import Report


@dataclass(frozen=True)
class Handout:
    title: str
    origin: str
    """The words that say which solution of which file it is."""
    objective: str
    standing: str
    """The status, with the bound and the gap if there are any."""
    report: Report
    caution: str = ""
    """A warning that must be on every sheet of paper."""
