"""Which cell each value came from, so that a mistake found later in the data can name it."""

from dataclasses import dataclass, field

from psmp.errors import PsmpError
from psmp.files.mistakes import MOST_SHOWN, DataError
from psmp.files.paths import Data, Location, spell


@dataclass
class CellOrigins:
    source: str
    """For mistakes that belong to no cell."""
    known: dict[Location, str] = field(default_factory=dict)

    def nearest(self, location: Location) -> str:
        above = (location[:depth] for depth in range(len(location), 0, -1))
        return next((self.known[place] for place in above if place in self.known), self.source)

    def explain(self, error: DataError, data: Data) -> PsmpError:
        lines = [
            ": ".join(filter(None, (self.nearest(mistake.location), spell(data, mistake.location), mistake.cause)))
            for mistake in error.mistakes[:MOST_SHOWN]
        ]
        if more := len(error.mistakes) - len(lines):
            lines.append(f"and {more} more mistakes")
        return PsmpError("\n".join(lines))
