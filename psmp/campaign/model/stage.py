"""The keys of a stage and of its schemes. `plant.py` says what follows from a declaration."""

from bisect import bisect_right
from collections.abc import Iterator
from functools import cached_property
from typing import Annotated

from pydantic import Field

from psmp.campaign.model.field_types import (
    MaterialName,
    ProductName,
    Range,
    Recurrence,
    SchemeMatrix,
    SchemeName,
    Windows,
)
from psmp.campaign.model.notations import RECURRENCES
from psmp.campaign.model.recurrences import MOST_DOWN_TIMES
from psmp.files.declarations import About, InWorkbook
from psmp.files.schema import Amount, CachingTable, Length, Name, Table

STATE_KEYS = ("running", "running_for", "changing_to", "stopped_for")
"""The keys that say what a stage is doing at time 0."""


class Scheme(Table):
    """One way in which a stage can run. It draws and makes materials at constant rates."""

    cost: Annotated[Amount, About("Operating cost per unit of time", unit="cost/time")] = 0.0
    consumes: Annotated[
        dict[MaterialName, Amount],
        About("Rates drawn, by tank or feed", unit="amount/time", heading="uses"),
        InWorkbook("Flows", name_columns=("material",)),
    ] = Field(default_factory=dict)
    produces: Annotated[
        dict[ProductName, Amount],
        About("Rates made, by tank", unit="amount/time", heading="makes"),
        InWorkbook("Flows", name_columns=("material",)),
    ] = Field(default_factory=dict)
    level: Annotated[
        Range,
        About(
            "The lowest and highest level, which scales rates and cost",
            topic="levels",
            question="lowest and highest level",
        ),
    ] = Field(default_factory=lambda: [1.0, 1.0])
    min_run: Annotated[Amount | None, About("Shortest run", label="Shortest run", unit="time", topic="lengths")] = None
    max_run: Annotated[Length | None, About("Longest run", label="Longest run", unit="time", topic="lengths")] = None


class Stage(CachingTable):
    """A unit or line that runs one scheme at a time."""

    name: Annotated[Name, About(heading="Stage")]
    schemes: Annotated[
        dict[Name, Scheme], About("The ways in which the stage can run, one at a time", noun="scheme", limit=500)
    ] = Field(min_length=1)
    changeover_cost: Annotated[
        SchemeMatrix,
        About(
            "From one scheme to the next",
            label="Change-over cost",
            unit="cost",
            heading="change-overs",
            caption="Cost{unit} from row to column; diagonal: a restart",
        ),
        InWorkbook("Changeovers", column="cost"),
    ] = Field(default_factory=dict)
    changeover_time: Annotated[
        SchemeMatrix,
        About(
            "From one scheme to the next",
            label="Change-over time",
            unit="time",
            heading="set-up times",
            caption="Time{unit} from row to column; diagonal: a restart",
            topic="times",
            question="change-over time to",
        ),
        InWorkbook("Changeovers", column="time"),
    ] = Field(default_factory=dict)
    forbidden: Annotated[
        dict[SchemeName, list[SchemeName]],
        About(
            "For a scheme, those that may not follow it",
            label="Forbidden successions",
            heading="may not\nfollow it",
            topic="forbidden",
            question="schemes that may not follow it",
        ),
    ] = Field(default_factory=dict)
    running: Annotated[
        SchemeName | None,
        About(
            "The scheme that is set up at time 0",
            heading="running\nat 0",
            topic="running",
            question="scheme set up at time 0",
        ),
    ] = None
    running_for: Annotated[Amount | None, About("How long that scheme has run by time 0", unit="time")] = None
    min_run_waived: Annotated[
        bool, About("That run need not reach its min_run", heading="min_run\nwaived", is_rare=True)
    ] = False
    changing_to: Annotated[SchemeName | None, About("Where the change-over in progress at time 0 leads")] = None
    stopped_for: Annotated[Amount | None, About("How long that change-over, or a pause, has lasted", unit="time")] = (
        None
    )
    idle: Annotated[
        bool, About("The stage may stand still", heading="may\nidle", topic="idle", question="may it stand idle?")
    ] = False
    down: Annotated[
        Windows,
        About(
            "Pairs of from and to",
            label="Down time",
            example="10-12, 30-31",
            topic="down",
            question="down times",
            noun="down time",
            limit=MOST_DOWN_TIMES,
        ),
    ] = Field(default_factory=list)
    """All the stage's down times. Validation adds those of `down_every` to those that the file lists."""
    down_every: Annotated[
        list[Recurrence],
        RECURRENCES,
        About(
            'Down time that recurs every "day", "week" or so long',
            example="week Sat..Mon",
            noun="recurring down time",
            limit=20,
        ),
    ] = Field(default_factory=list)

    @property
    def is_stopped(self) -> bool:
        """Whether the stage is changing over or pausing at time 0."""
        return self.changing_to is not None or self.stopped_for is not None

    @cached_property
    def _down_in_order(self) -> list[list[float]]:
        return sorted(self.down)

    def down_between(self, start: float, end: float) -> Iterator[list[float]]:
        """Yield the down times that reach into a stretch of time, in order."""
        windows = self._down_in_order
        first = bisect_right(windows, start, key=lambda window: window[1])
        for at in range(first, len(windows)):
            if windows[at][0] >= end:
                return
            yield windows[at]

    def cost_of_changeover(self, before: str, after: str) -> float:
        return self.changeover_cost.get(before, {}).get(after, 0.0)

    def time_of_changeover(self, before: str, after: str) -> float:
        return self.changeover_time.get(before, {}).get(after, 0.0)

    @property
    def products(self) -> list[str]:
        return list(dict.fromkeys(name for scheme in self.schemes.values() for name in scheme.produces))

    @property
    def raw_materials(self) -> list[str]:
        return list(dict.fromkeys(name for scheme in self.schemes.values() for name in scheme.consumes))
