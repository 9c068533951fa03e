"""A line that scrolls sideways is cut at the widget's edges, where a name such as P12 could pass for P1."""

from rich.segment import Segment
from textual.strip import Strip

from psmp.report.axis import CUT


def marked_as_cut(line: Strip, column: int) -> Strip:
    """Put an ellipsis in place of a column, unless that is blank."""
    cell = line.crop(column, column + 1)
    if not cell.text.strip():
        return line
    return Strip.join([line.crop(0, column), Strip([Segment(CUT, next(iter(cell)).style)]), line.crop(column + 1)])
