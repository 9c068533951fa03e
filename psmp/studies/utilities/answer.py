"""The answer to a utility study."""

from pydantic import Field

from psmp.files.schema import Table
from psmp.studies.exact import ExactAmount


class Starts(Table):
    starts: dict[str, ExactAmount]
    """When each train starts, within the cycle."""
    peaks: dict[str, float] = Field(default={})
    """The highest load of each utility."""
