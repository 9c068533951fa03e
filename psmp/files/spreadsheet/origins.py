"""Which cell each value came from, so that a mistake found later in the data can name it."""

from dataclasses import dataclass, field

from psmp.errors import PsmpError
from psmp.files.mistakes import MOST_SHOWN, DataError
from psmp.files.paths import Data, Location, spell


@dataclass
class CellOrigins:
    source: str
    """The place that is named for a mistake that belongs to no cell."""
    known: dict[Location, str] = field(default_factory=dict)
    """The place of a cell, for each location in the data whose value came from one."""

    def nearest(self, location: Location) -> str:
        """Return the place of a location's cell, or else that of its nearest ancestor's."""
        ancestors = (location[:depth] for depth in range(len(location), 0, -1))
        return next((self.known[ancestor] for ancestor in ancestors if ancestor in self.known), self.source)

    def explain(self, error: DataError, data: Data) -> PsmpError:
        """Return the same mistakes as an error that names their cells in place of a file's lines."""
        lines = []
        for mistake in error.mistakes[:MOST_SHOWN]:
            parts = (self.nearest(mistake.location), spell(data, mistake.location), mistake.cause)
            lines.append(": ".join(part for part in parts if part))
        if len(error.mistakes) > MOST_SHOWN:  # validation may have stopped early, so their number is not known
            lines.append(f"and more mistakes; these are the first {MOST_SHOWN}")
        return PsmpError("\n".join(lines))
