"""The values in which two data files, or two answers, differ, as COMPARE lists them."""

from psmp.files.paths import Data, leaves, spell, value_at
from psmp.report.axis import shortened
from psmp.report.blocks import Block
from psmp.report.comparison import SIDES
from psmp.report.table import Table

MOST_VALUES_LISTED = 30
LONGEST_PATH = 44
LONGEST_VALUE = 30


def differing_values(title: str, first: Data, second: Data, in_full: tuple[Data, Data] | None = None) -> list[Block]:
    """List the differences. `in_full` are both sides with their defaults, for a key that one side leaves out."""
    rows = []
    for location in dict.fromkeys([*leaves(first), *leaves(second)]):
        # A plant in full has its recurring windows among the others, so those are compared as they were given.
        sides = (first, second) if in_full is None or "down" in location or "off" in location else in_full
        first_value, second_value = (value_at(side, location) for side in sides)
        if _spelt(first_value) != _spelt(second_value):
            path = spell(second if first_value is None else first, location)
            rows.append((shortened(path, LONGEST_PATH), _spelt(first_value), _spelt(second_value)))
    if not rows:
        return [f"The {title.lower()} are the same."]
    blocks: list[Block] = [Table(f"{title} that differ", ["Path", *SIDES], rows[:MOST_VALUES_LISTED])]
    if len(rows) > MOST_VALUES_LISTED:
        blocks.append(f"And {len(rows) - MOST_VALUES_LISTED} more.")
    return blocks


def _spelt(value: object) -> str:
    if value is None:
        return "-"
    return f"{value:.9g}" if isinstance(value, float) else shortened(str(value), LONGEST_VALUE)
