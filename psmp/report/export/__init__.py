"""A report as a file for people who have no terminal: a page, a picture, or tables."""

import logging
from dataclasses import dataclass

from psmp.report.blocks import Report

logging.getLogger("matplotlib").addHandler(logging.NullHandler())  # or its remarks on fonts would garble the screen


@dataclass(frozen=True)
class Handout:
    title: str
    origin: str
    """Which solution of which file it is."""
    objective: str
    standing: str
    report: Report
