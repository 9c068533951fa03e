"""The plant, as its file describes it."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import accumulate
from math import inf
from typing import Annotated, Any, Literal, Self

from pydantic import Field
from typing_extensions import TypedDict

from psmp.campaign.model.dates import joined, recurrences
from psmp.dates import Calendar, span_of
from psmp.files.paths import Data
from psmp.files.schema import LARGEST_NUMBER, Amount, Label, Length, Moment, Name, Problem, Table

SHORTEST_RUN = 1e-4
"""The least length of a run, as a share of the horizon."""
ROUNDING = 1e-12
"""How far a sum of periods may drift, as a share of the horizon: 0.7 and 0.1 add up to a little less than 0.8."""
STATE_KEYS = ("running", "running_for", "changing_to", "stopped_for")


Range = Annotated[list[Amount], Field(min_length=2, max_length=2)]


Stock = Annotated[float, Field(ge=-LARGEST_NUMBER, le=LARGEST_NUMBER, allow_inf_nan=False)]
"""An amount in a tank. Below 0 it is a backlog."""


class _CachingTable(Table):
    """A table with cached properties. A copy drops them, because its fields may differ."""

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        copy = super().model_copy(update=update, deep=deep)
        for name in vars(copy).keys() - type(self).model_fields.keys():
            del vars(copy)[name]
        return copy


class Tank(Table):
    min: Amount = 0.0
    max: Amount = inf
    initial: Stock
    final: Amount | None = None
    recover_by: Amount | None = None
    holding_cost: Amount = 0.0
    backlog_cost: Amount | None = None
    safety_stock: Amount = 0.0
    safety_cost: Amount = 0.0
    shortfall_cost: Amount | None = None

    @property
    def floor(self) -> float:
        """The least stock that is allowed: `min`, unless demand may be met late."""
        return self.min if self.backlog_cost is None else -inf

    @property
    def least_final(self) -> float:
        """The least closing stock that is allowed. With a `shortfall_cost`, `final` is only a wish."""
        is_limit = self.final is not None and self.shortfall_cost is None
        return max(self.floor, self.final or 0.0) if is_limit else self.floor

    @property
    def is_priced(self) -> bool:
        """Whether its stock can cost anything."""
        return bool(self.holding_cost or self.backlog_cost or self.safety_cost or self.shortfall_cost)


class Store(Table):
    """Tanks that share room."""

    tanks: Annotated[list[Name], Field(min_length=1)]
    max: Amount
    space: dict[Name, Amount] = Field(default_factory=dict)

    def space_of(self, tank: str) -> float:
        return self.space.get(tank, 1.0)


class Scheme(Table):
    cost: Amount = 0.0
    consumes: dict[Name, Amount] = Field(default_factory=dict)
    produces: dict[Name, Amount] = Field(default_factory=dict)
    level: Range = Field(default_factory=lambda: [1.0, 1.0])
    min_run: Amount | None = None
    max_run: Length | None = None


Recurrence = TypedDict("Recurrence", {"every": Any, "from": Any, "to": Any})


class Stage(_CachingTable):
    name: Name
    schemes: Annotated[dict[Name, Scheme], Field(min_length=1)]
    changeover_cost: dict[Name, dict[Name, Amount]] = Field(default_factory=dict)
    changeover_time: dict[Name, dict[Name, Amount]] = Field(default_factory=dict)
    forbidden: dict[Name, list[Name]] = Field(default_factory=dict)
    running: Name | None = None
    running_for: Amount | None = None
    min_run_waived: bool = False
    changing_to: Name | None = None
    stopped_for: Amount | None = None
    idle: bool = False
    down: list[Range] = Field(default_factory=list)
    """With those of `down_every` among them."""
    down_every: list[Recurrence] = Field(default_factory=list)

    @property
    def is_stopped(self) -> bool:
        """At time 0."""
        return self.changing_to is not None or self.stopped_for is not None

    @cached_property
    def _down_in_order(self) -> list[list[float]]:
        return sorted(self.down)

    def down_between(self, start: float, end: float) -> Iterator[list[float]]:
        """The down times that reach into a stretch of time, in order."""
        windows = self._down_in_order
        for at in range(bisect_right(windows, start, key=lambda window: window[1]), len(windows)):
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


class Period(Table):
    name: Label = ""
    length: Length
    demand: dict[Name, Amount] = Field(default_factory=dict)


class Shipment(Table):
    """An order or a delivery."""

    tank: Name
    time: Amount
    amount: Amount


class Plant(Problem, _CachingTable):
    """A campaign plant. Get one from `psmp.load`, which also checks that its names fit together."""

    kind: Literal["campaign"] = "campaign"
    start: Moment | None = None
    feeds: list[Name] = Field(default_factory=list)
    tanks: Annotated[dict[Name, Tank], Field(min_length=1)]
    stages: Annotated[list[Stage], Field(min_length=1)]
    periods: Annotated[list[Period], Field(min_length=1)]
    orders: list[Shipment] = Field(default_factory=list)
    deliveries: list[Shipment] = Field(default_factory=list)
    stores: dict[Name, Store] = Field(default_factory=dict)
    stock_counted: Literal["always", "period-end"] = "always"

    @cached_property
    def calendar(self) -> Calendar | None:
        span = span_of(self.units.time)
        return Calendar(self.start, span) if self.start and span else None

    @property
    def clock_unit(self) -> str:
        """The unit printed after a point in time; empty when times are shown as dates."""
        return "" if self.start else self.units.time

    def spell_time(self, time: float) -> str:
        calendar = self.calendar
        return calendar.spell(time) if calendar else f"{time:.2f}"

    def single_stops(self, stage: Stage) -> list[list[float]]:
        """The down times that `down_every` does not give."""
        windows = [window for rule in stage.down_every for window in recurrences(rule, self.calendar, self.horizon)]
        recurring = set(map(tuple, joined(windows, self.horizon)))
        return [window for window in stage.down if tuple(window) not in recurring]

    def as_data(self) -> Data:
        data = super().as_data()
        for stage, entry in zip(self.stages, data["stages"], strict=True):
            if stage.down_every:
                entry.pop("down", None)
            if stage.down_every and (own := self.single_stops(stage)):
                entry["down"] = own
        return data

    @cached_property
    def period_ends(self) -> list[float]:
        return list(accumulate(period.length for period in self.periods))

    @property
    def counted_periods(self) -> list[tuple[float, float]] | None:
        """The end and the length of each period at whose end stock is counted. None if stock always counts."""
        if self.stock_counted == "always":
            return None
        return [(end, period.length) for end, period in zip(self.period_ends, self.periods, strict=True)]

    @property
    def horizon(self) -> float:
        return self.period_ends[-1]

    @cached_property
    def stage_names(self) -> list[str]:
        return [stage.name for stage in self.stages]

    def stage(self, name: str) -> Stage:
        return self.stages[self.stage_names.index(name)]

    @property
    def prices_stock(self) -> bool:
        return any(tank.is_priced for tank in self.tanks.values())

    def tanks_among(self, materials: list[str]) -> list[str]:
        """Those of the materials that are tanks, in the file's order."""
        wanted = set(materials)
        return [name for name in self.tanks if name in wanted]

    @property
    def tanks_in_demand(self) -> list[str]:
        return self.tanks_among([name for period in self.periods for name in period.demand])
