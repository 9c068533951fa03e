"""What the result of a utility study holds."""

from pydantic import Field

from psmp.files.schema import Table
from psmp.studies.exact import ExactAmount


class Starts(Table):
    starts: dict[str, ExactAmount]
    """Of each train, within the cycle."""
    peaks: dict[str, float] = Field(default={})
    """Of each utility."""
