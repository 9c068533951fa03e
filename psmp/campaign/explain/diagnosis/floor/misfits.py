"""A scheme is barred wherever one batch of it, or one step, would move more than a tank can take."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from math import ceil, inf

from psmp.campaign.explain.diagnosis.floor.restriction import Bar, FloorRule, StageView, Window, gaps_between, joined
from psmp.campaign.explain.wording import amount, duration
from psmp.campaign.scaled.constants import INSTANT, UNNOTICED

MARGIN = 1e-5
"""A batch or a step must miss by this share of the tank's range, which is more than the replay lets pass."""


@dataclass(frozen=True)
class _Strain:
    """How a running scheme drives a tank towards a limit, although all other flows work against it."""

    tank: int
    own_rate: float
    """It is below 0 if the scheme draws from the tank."""
    drift: float
    room: float
    reliefs: Sequence[float]
    """The readings of the clock at which a shipment or a down time gives relief."""
    totals: Sequence[float]
    """The relief before each of those, followed by all of it."""

    def lacks(self, length: float) -> float:
        return self.drift * length - self.room - MARGIN

    def relief(self, start: float, end: float) -> float:
        return self.totals[bisect_right(self.reliefs, end)] - self.totals[bisect_left(self.reliefs, start)]


def misfit_bars(view: StageView) -> Iterator[Bar]:
    stage = view.scaled
    for scheme, name in enumerate(view.given.schemes):
        batch = stage.batch_times.get(scheme)
        if not (batch or stage.step):
            continue
        least, most = stage.run_limits[scheme]
        whole = batch * ceil((least - 2 * UNNOTICED) / batch) if batch else 0.0
        if whole > most + 2 * UNNOTICED:
            yield _over_max_run(view, scheme, name)
        for strain in _strains(view, scheme, max(whole, stage.step)):
            # If the min_run alone is too long, that is to blame.
            length = whole if strain.lacks(least) <= 0 else batch
            if batch and length and strain.lacks(length) > 0:
                what = "one batch" if length < 2 * batch else "the shortest run of whole batches"
                windows = _without_room_for_batch(view, scheme, strain, length)
                yield _bar(view, FloorRule("batch", view.given.name, name), scheme, strain, windows, what, length)
            if strain.lacks(stage.step) > 0:
                windows = _without_room_for_step(stage.grid, strain)
                yield _bar(view, FloorRule("step", view.given.name), scheme, strain, windows, "one step", stage.step)


def _strains(view: StageView, scheme: int, longest: float) -> Iterator[_Strain]:
    """Yield the tanks that a run of this length would take from one limit to beyond the other."""
    scaled, stage = view.scaled_plant, view.scaled
    for tank, rate in stage.flows(scheme, stage.levels[scheme].least).items():
        room, sign = scaled.high[tank] - scaled.low[tank], 1 if rate > 0 else -1
        outside = min(sign * flow for flow in scaled.outside_range[tank])
        if room == inf or (abs(rate) + outside) * longest <= room:
            continue
        others = outside + sum(_most_against(view, other, tank, sign) for other in range(len(scaled.stages)))
        starts = [0.0, *scaled.period_ends]
        shipments = ((starts[period], scaled.jumps[period][tank]) for period in scaled.shipped.periods.get(tank, ()))
        reliefs = [(stage.clock(time), -sign * jump) for time, jump in shipments]
        reliefs += [(stage.clock(start), -others * (end - start)) for start, end in stage.down]
        reliefs = sorted((reading, size) for reading, size in reliefs if size > 0)
        totals = list(accumulate((size for _, size in reliefs), initial=0.0))
        yield _Strain(tank, rate, abs(rate) + others, room, [reading for reading, _ in reliefs], totals)


def _most_against(view: StageView, other: int, tank: int, sign: int) -> float:
    stage = view.scaled_plant.stages[other]
    if other == view.number or tank not in stage.tanks:
        return 0.0
    return min(
        0.0, *(sign * rates.get(tank, 0.0) * most for rates, (_, most) in zip(stage.rates, stage.levels, strict=True))
    )


def _without_room_for_batch(view: StageView, scheme: int, strain: _Strain, length: float) -> list[Window]:
    """A batch fits only around enough relief. The first and the last run of the horizon may be shorter."""
    uptime = view.scaled.uptime

    def longest_within(start: float, end: float) -> float:
        return min((strain.room + MARGIN + strain.relief(start - INSTANT, end + INSTANT)) / strain.drift, length)

    free = [(uptime - longest_within(uptime - length, uptime), uptime)]
    if list(view.given.schemes)[scheme] == view.given.running:
        free.append((0.0, longest_within(0.0, length)))
    for first, reading in enumerate(strain.reliefs):
        enough = bisect_left(strain.totals, strain.totals[first] + strain.lacks(length))
        if enough < len(strain.totals) and strain.reliefs[enough - 1] <= reading + length + UNNOTICED:
            free.append((strain.reliefs[enough - 1] - length, reading + length))
    return gaps_between(free, uptime)


def _without_room_for_step(grid: Sequence[float], strain: _Strain) -> list[Window]:
    """A scheme runs for the whole of a step or not at all. Relief at either end of it comes too early or too late."""
    return joined(
        (start, end)
        for start, end in pairwise(grid)
        if strain.lacks(end - start) > max(strain.relief(start + INSTANT, end - INSTANT), 0.0)
    )


def _bar(
    view: StageView, rule: FloorRule, scheme: int, strain: _Strain, windows: list[Window], what: str, length: float
) -> Bar:
    plant, scaled = view.plant, view.scaled_plant
    tank, unit = scaled.tank_name(strain.tank), scaled.amount_units[strain.tank]
    run = f"{what} ({duration(plant, length * plant.horizon)}) of {list(view.given.schemes)[scheme]}"
    moves = f"{'makes' if strain.own_rate > 0 else 'draws'} {amount(plant, abs(strain.own_rate) * length * unit)}"
    words = (
        f"{run} on stage {view.given.name} {moves}, while tank {tank} holds only {amount(plant, strain.room * unit)}"
    )
    if plant.tanks[tank].min:
        words += " above its min"
    if (against := (abs(strain.own_rate) - strain.drift) * length) > INSTANT:
        direction = "out" if strain.own_rate > 0 else "in"
        words += f" and at most {amount(plant, against * unit)} flows {direction} meanwhile"
    schemes = frozenset({scheme})
    return Bar(rules=[rule], words=lambda _: words, tanks=[tank], stage=view.number, schemes=schemes, windows=windows)


def _over_max_run(view: StageView, scheme: int, name: str) -> Bar:
    stage, given = view.scaled, view.given.schemes[name]
    most = stage.run_limits[scheme].most
    free = [(stage.uptime - most, stage.uptime), (0.0, most if name == view.given.running else 0.0)]
    batch, limit = duration(view.plant, given.batch_time or 0.0), duration(view.plant, given.max_run or 0.0)
    words = f"no run of {name} on stage {view.given.name} can be whole batches of {batch} within its max_run of {limit}"
    return Bar(
        rules=[FloorRule("batch", view.given.name, name)],
        words=lambda _: words,
        stage=view.number,
        schemes=frozenset({scheme}),
        windows=gaps_between(free, stage.uptime),
    )
