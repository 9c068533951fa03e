"""A flow shop as flat lists of numbers, which Python and the compiled search can both work on."""

from fractions import Fraction
from typing import Any, NamedTuple

from psmp.studies.exact import common_measure, exact
from psmp.studies.flowshop.problem import FlowShop

UNLIMITED, ZERO_WAIT = -1, -2
NOTHING = -1
MOST_TICKS = 10**10
FINE_TICKS = 10**7  # in the longest time, where they cannot be whole

Numbers = Any
"""A list, or the same as an array."""


class Line(NamedTuple):
    """An order is a list of products. Each entry is one batch, or a whole single-product campaign."""

    products: int
    stages: int
    repeats: int
    wants_cycle: bool
    least_gain: float
    """An order is better than another by this much, or not at all. It is 1 where all values are whole."""
    depth: int
    """How far back the batches go that the next one can depend on."""
    entries: Numbers
    """By product: how often it stands in an order."""
    run: Numbers
    """By product: the batches of an entry."""
    times: Numbers
    """In ticks, by product and stage."""
    units: Numbers
    places: Numbers
    """After each stage."""
    cleanup_from: Numbers
    """By stage: where its table begins in `cleanup`, or NOTHING."""
    cleanup: Numbers

    @property
    def is_simple(self) -> bool:
        """Single units with no clean-up."""
        return set(self.units) == {1} and set(self.cleanup_from) == {NOTHING}

    @property
    def is_plain(self) -> bool:
        """The classic problem: the makespan of one cycle on a simple line, with unlimited storage or none."""
        is_once = self.repeats == 1 and set(self.run) == {1} and not self.wants_cycle
        return self.is_simple and is_once and set(self.places) <= {UNLIMITED, 0}


def line_of(shop: FlowShop) -> tuple[Line, Fraction]:
    """With the length of a tick. Where the data allow it, all times are whole ticks, so that sums are exact."""
    times = [time for product in shop.products.values() for time in product.times]
    cleanup_from, cleanup = _cleanups(shop)
    values = {value: exact(value) for value in {*times, *cleanup}}
    tick, longest = common_measure(values.values()) or Fraction(1), max(values.values())
    if not (is_whole := longest <= MOST_TICKS * tick):
        tick = (exact(max(times)) or longest) / FINE_TICKS
    ticks = {value: float(fraction / tick) for value, fraction in values.items()}
    shortest = ticks[max(times)] or 1.0  # no order's value is far below this
    codes = {"unlimited": UNLIMITED, "none": 0, "zero-wait": ZERO_WAIT}
    storages = map(shop.storage_behind, shop.stages[:-1])
    places = [*(storage if isinstance(storage, int) else codes[storage] for storage in storages), UNLIMITED]
    units, batches = list(map(shop.units_at, shop.stages)), list(shop.batches_per_cycle.values())
    ones, wants_cycle = [1] * len(batches), shop.objective == "cycle"
    return Line(
        products=len(batches),
        stages=len(units),
        repeats=shop.repeats,
        wants_cycle=wants_cycle,
        least_gain=1.0 if is_whole and (shop.is_rigid or not wants_cycle) else min(1e-8 * shortest, 0.1),
        depth=max(*units, *places),
        entries=batches if shop.campaigns == "mixed" else ones,
        run=ones if shop.campaigns == "mixed" else batches,
        times=[ticks[time] for time in times],
        units=units,
        places=places,
        cleanup_from=cleanup_from,
        cleanup=[ticks[time] for time in cleanup],
    ), tick


def _cleanups(shop: FlowShop) -> tuple[list[int], list[float]]:
    """Stages with no times of their own share a table."""
    begins: dict[str | None, int] = {}
    tables = [0.0]
    owners = [stage if stage in shop.cleanup_at else None for stage in shop.stages]
    for stage, owner in zip(shop.stages, owners, strict=True):
        if owner not in begins:
            names = shop.products if owner or shop.cleanup else ()
            table = [shop.cleanup_time(stage, before, after) for before in names for after in names]
            begins[owner] = len(tables) if any(table) else NOTHING
            tables += table
    return [begins[owner] for owner in owners], tables
