"""The plant, as its file describes it.

Each key is declared here and nowhere else. Its type says which names it refers to and whether it is a point in time,
and its `About` says how it is presented. The checks of names, renaming, DATAIN's question, the editor, the listing,
the workbook and the JSON Schema follow from that. A check between several fields goes into `validation.py`.
"""

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import accumulate
from math import inf
from typing import Annotated, Any, Literal, Self

from pydantic import Field

from psmp.campaign.model.field_types import (
    MaterialName,
    MemberName,
    ProductName,
    Range,
    Recurrence,
    SchemeMatrix,
    SchemeName,
    Stock,
    StoredTankName,
    TankName,
    Windows,
)
from psmp.campaign.model.notations import RECURRENCES
from psmp.campaign.model.recurrences import MOST_DOWN_TIMES, merge_windows, recurring_windows
from psmp.dates import Calendar, span_of
from psmp.files.declarations import About, InWorkbook
from psmp.files.paths import Data
from psmp.files.schema import Amount, Instant, Label, Length, Moment, Name, Problem, Table

SHORTEST_RUN = 1e-4
"""The least length of a run, as a share of the horizon."""
ROUNDING = 1e-12
"""How far a sum of periods may drift, as a share of the horizon: 0.7 and 0.1 add up to a little less than 0.8."""
STATE_KEYS = ("running", "running_for", "changing_to", "stopped_for")
"""The keys that say what a stage is doing at time 0."""


class _CachingTable(Table):
    """A table with cached properties. A copy drops them, because its fields may differ."""

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        copy = super().model_copy(update=update, deep=deep)
        for name in vars(copy).keys() - type(self).model_fields.keys():
            del vars(copy)[name]
        return copy


class Tank(Table):
    """A stock of one material, with its limits and what it costs."""

    min: Annotated[Amount, About("Lower limit", unit="amount")] = 0.0
    max: Annotated[Amount, About("Upper limit; with none, there is no limit", unit="amount")] = inf
    initial: Annotated[Stock, About("Opening stock; below 0 only with a backlog_cost", unit="amount")]
    final: Annotated[
        Amount | None,
        About(
            "Least closing stock; only a wish with a shortfall_cost",
            unit="amount",
            topic="final",
            question="least closing stock",
        ),
    ] = None
    recover_by: Annotated[
        Instant | None,
        About("When an opening stock beyond a limit must be back", heading="recover_by", is_rare=True),
    ] = None
    holding_cost: Annotated[
        Amount,
        About(
            "Cost of a unit in stock, per unit of time",
            label="Holding",
            topic="holding",
            question="cost of a unit in stock, per unit of time",
        ),
    ] = 0.0
    backlog_cost: Annotated[
        Amount | None,
        About(
            "Lets demand be met late: the cost of a unit owed, per unit of time",
            label="Backlog",
            topic="backlog",
            question="cost of a unit owed, per unit of time",
        ),
    ] = None
    safety_stock: Annotated[
        Amount, About("The level below which safety_cost is paid", unit="amount", topic="safety")
    ] = 0.0
    safety_cost: Annotated[
        Amount, About("Cost of a unit below safety_stock, per unit of time", label="Below it", topic="safety")
    ] = 0.0
    shortfall_cost: Annotated[
        Amount | None,
        About("Cost of a unit by which the closing stock is below final", label="Shortfall", topic="shortfall"),
    ] = None

    @property
    def floor(self) -> float:
        """The least stock that is allowed: `min`, unless demand may be met late."""
        return self.min if self.backlog_cost is None else -inf

    @property
    def least_final(self) -> float:
        """The least closing stock that is allowed. With a `shortfall_cost`, `final` is only a wish."""
        if self.final is None or self.shortfall_cost is not None:
            return self.floor
        return max(self.floor, self.final)

    @property
    def is_priced(self) -> bool:
        """Whether the tank's stock can cost anything."""
        return bool(self.holding_cost or self.backlog_cost or self.safety_cost or self.shortfall_cost)


class Store(Table):
    """Tanks that share room."""

    tanks: Annotated[list[StoredTankName], About("The tanks that share its room")] = Field(min_length=1)
    max: Annotated[Amount, About("Its room")]
    space: Annotated[dict[MemberName, Amount], About("The room that a unit of a tank takes, if not 1")] = Field(
        default_factory=dict
    )

    def space_of(self, tank: str) -> float:
        return self.space.get(tank, 1.0)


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


class Stage(_CachingTable):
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


class Period(Table):
    """A stretch of the horizon in which demand is drawn at constant rates."""

    name: Annotated[Label, About("A label")] = ""
    length: Annotated[Length, About("How long the period lasts", unit="time")]
    demand: Annotated[dict[TankName, Amount], About("Rates drawn, by tank", unit="amount/time")] = Field(
        default_factory=dict
    )


class Shipment(Table):
    """An order or a delivery."""

    tank: Annotated[TankName, About(heading="Tank")]
    time: Annotated[Instant, About(unit="time")]
    amount: Annotated[Amount, About(unit="amount")]


class Plant(Problem, _CachingTable):
    """A campaign plant. Get one from `psmp.load`, which also checks that its names fit together."""

    kind: Literal["campaign"] = "campaign"
    start: Annotated[Moment | None, About("The date and time at time 0", label="Start date")] = None
    feeds: Annotated[list[Name], About("Materials in unlimited supply", noun="feed")] = Field(default_factory=list)
    tanks: Annotated[
        dict[Name, Tank],
        About(
            "The materials that are kept in stock",
            unit="amount",
            caption="Stocks{unit} and what a unit costs; a blank max is no limit",
            noun="tank",
            limit=2000,
        ),
    ] = Field(min_length=1)
    stages: Annotated[
        list[Stage],
        About(
            "From upstream to downstream",
            caption="Upstream first. Down: 10-12, 30-31. Every: week Sat..Mon",
            noun="stage",
            limit=50,
        ),
    ] = Field(min_length=1)
    periods: Annotated[list[Period], About("They add up to the horizon", noun="period", limit=2000)] = Field(
        min_length=1
    )
    orders: Annotated[
        list[Shipment],
        About(
            "Amounts that leave at one instant",
            example="P1 10 250; P2 20 400",
            topic="orders",
            noun="order",
            limit=20_000,
        ),
    ] = Field(default_factory=list)
    deliveries: Annotated[
        list[Shipment],
        About(
            "Amounts that arrive at one instant",
            example="P1 10 250; P2 20 400",
            topic="deliveries",
            noun="delivery",
            limit=20_000,
        ),
    ] = Field(default_factory=list)
    stores: Annotated[dict[Name, Store], About("Tanks that share room", topic="stores", noun="store", limit=200)] = (
        Field(default_factory=dict)
    )
    stock_counted: Annotated[
        Literal["always", "period-end"],
        About(
            "Whether stock costs and stores go by the stock at every moment, or at each period's end",
            topic="counted",
            question="stock is counted",
        ),
    ] = "always"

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
        """Return the stage's down times without those that `down_every` gives."""
        horizon = self.horizon
        windows = [window for rule in stage.down_every for window in recurring_windows(rule, self.calendar, horizon)]
        recurring = set(map(tuple, merge_windows(windows, horizon)))
        return [window for window in stage.down if tuple(window) not in recurring]

    def as_data(self) -> Data:
        data = super().as_data()
        for stage, entry in zip(self.stages, data["stages"], strict=True):
            if stage.down_every:
                entry.pop("down", None)
                if single_stops := self.single_stops(stage):
                    entry["down"] = single_stops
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
        """Return those of the materials that are tanks, in the file's order."""
        wanted = set(materials)
        return [name for name in self.tanks if name in wanted]

    @property
    def tanks_in_demand(self) -> list[str]:
        return self.tanks_among([name for period in self.periods for name in period.demand])
