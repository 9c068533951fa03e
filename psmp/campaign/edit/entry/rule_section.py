"""A section of DATAIN whose answers are put into a plant that is already valid."""

from collections.abc import Callable

from psmp.campaign.model.validation import mistakes_in
from psmp.errors import PsmpError
from psmp.files.answers import NONE, Section
from psmp.files.edits import Put, apply_to_data, copied
from psmp.files.paths import Data, Location
from psmp.interview import Ask

Entries = dict[Location, object]
"""What an answer puts where."""


class RuleSection(Section):
    def __init__(self, ask: Ask, title: str, data: Data, place: Location) -> None:
        super().__init__(ask, title)
        self._data, self._place = data, place

    def put(self, prompt: str, default: str, parse: Callable[[str], Entries]) -> None:
        """An answer is held to the same checks as a file, while it can still be mended."""

        def checked(answer: str) -> Entries:
            entries = {} if answer in (NONE, default) else parse(answer)
            if entries and (mistakes := mistakes_in(self._with(copied(self._data), entries))):
                raise PsmpError(mistakes[0].cause)
            return entries

        self._with(self._data, self.ask(prompt, default, checked))

    def _with(self, data: Data, entries: Entries) -> Data:
        for location, value in entries.items():
            apply_to_data(data, Put((*self._place, *location), value))
        return data
