"""A reach says how far sequences given by hand get. The sequence LP times them, and the replay confirms the timing."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from psmp.campaign.check.replay import Fault, Replay, WholeRun, replay
from psmp.campaign.explain.broken_rules import broken_rules
from psmp.campaign.model.plant import SHORTEST_RUN, Plant, Stage
from psmp.campaign.model.schedule import IDLE, Schedule, Sequences
from psmp.campaign.scaled.breaches import Breach
from psmp.campaign.scaled.constants import INSTANT, REST, TIME_DIGITS
from psmp.campaign.scaled.phases import Phases, RunSequence, ScaledItem, phases_of
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.stage import ScaledStage
from psmp.campaign.scaled.timing import PlantTiming, StageTiming
from psmp.campaign.search.lp.events import PERIOD_END
from psmp.campaign.search.lp.retime import RetimeResult, retime
from psmp.campaign.search.lp.sequence_lp import SequenceLP
from psmp.campaign.search.lp.solution import LPSolution


@dataclass(frozen=True)
class Stop:
    """The limit of a tank or a store that keeps the sequences from going further."""

    tank: str
    full: bool
    time: float
    by_shipment: bool = False
    store: str | None = None
    """If a store is what is full, this names it, and `tank` is one of its tanks."""


class RuleStop(NamedTuple):
    """The step, batch, pin or resource that keeps the sequences from going further."""

    rule: str
    stage: str
    resource: str | None
    time: float


class Span(NamedTuple):
    """Where an item of a sequence falls. Its length leaves out down time and change-over time."""

    start: float
    end: float
    length: float


@dataclass(frozen=True)
class Reach:
    """The cheapest timing of some sequences if they last to the horizon, and otherwise the one that lasts longest."""

    time: float
    """The sequences last until this time."""
    fits: bool
    """Whether the sequences fill the horizon exactly, each run with its length."""
    runs: Schedule
    spans: Mapping[str, Sequence[Span]]
    """Each item that is reached has a span. A run that there is no room for has no length."""
    replay: Replay
    tanks: Collection[str]
    """The tanks whose stocks the sequences decide. The other tanks depend on a stage that has no sequence yet."""
    faults: Sequence[Fault] = ()
    stop: Stop | None = None
    rule_in_the_way: RuleStop | None = None
    exhaustive: bool = True
    """Whether every event order was tried, so that no timing can get further."""

    @property
    def is_valid(self) -> bool:
        return self.fits and not self.faults

    @property
    def has_given_up(self) -> bool:
        """Whether no timing that fits was found, although there may be one."""
        return not (self.fits or self.exhaustive)


def reach_as_timed(plant: Plant, schedule: Schedule, replayed: Replay) -> Reach:
    """Return the reach of a schedule that keeps its times, whatever rules it breaks."""
    spans = {
        name: [span for _, span in items_as_timed(plant, plant.stage(name), replayed.timelines[name].runs)]
        for name in schedule
    }
    decided = _decided_tanks(plant, schedule, list(plant.tanks))
    faults = _faults_to_blame(plant, schedule, replayed, decided)
    return Reach(plant.horizon, fits=True, runs=schedule, spans=spans, replay=replayed, tanks=decided, faults=faults)


def items_as_timed(plant: Plant, stage: Stage, runs: Sequence[WholeRun]) -> Iterator[tuple[str, Span]]:
    """Yield a stage's sequence as the user would type it: its runs, and a pause before each restart."""
    free_from = 0.0
    for run in runs:
        is_restart = run.scheme == run.follows and not run.carried_over
        if is_restart and not (run is runs[0] and stage.is_stopped):
            paused = run.gap - run.changeover_time
            yield IDLE, Span(free_from, run.start, paused if paused > INSTANT * plant.horizon else 0.0)
        yield run.scheme, Span(run.start, run.end, run.length)
        free_from = run.end
    if not runs:
        yield IDLE, Span(0.0, plant.horizon, plant.horizon)


def reach_of(
    scaled: ScaledPlant, sequences: Sequences, tanks: list[str], guess: Schedule, thorough: bool = True
) -> Reach:
    """Time the sequences, starting from a guess and looking only at these tanks."""
    plant, watched = scaled.plant, set(tanks)
    scaled = scaled.watching({number for number, name in enumerate(plant.tanks) if name in watched})
    scaled_sequences = scaled.sequences_from(sequences)
    found = _best_timing(scaled, scaled_sequences, scaled.timing_from(guess), thorough)
    time = found.solution.end * plant.horizon
    runs = scaled.schedule_from(found.solution.timing)
    replayed = replay(plant, runs, time)
    decided = _decided_tanks(plant, sequences, tanks)
    return Reach(
        time=time,
        fits=found.fits,
        runs=runs,
        spans=_spans(scaled, scaled_sequences, found.solution.timing),
        replay=replayed,
        tanks=decided,
        faults=_faults(plant, sequences, replayed, decided, found.fits),
        stop=_stop(scaled, found.solution, replayed),
        rule_in_the_way=_rule_stop(plant, found.obstacle) if found.obstacle else None,
        exhaustive=found.exhaustive,
    )


def _rule_stop(plant: Plant, breach: Breach) -> RuleStop:
    resource = None if breach.resource is None else list(plant.resources)[breach.resource]
    return RuleStop(breach.rule, plant.stage_names[breach.stage], resource, breach.time * plant.horizon)


def _best_timing(
    scaled: ScaledPlant, sequences: Sequence[RunSequence], guess: PlantTiming, thorough: bool
) -> RetimeResult:
    """Prefer a timing that fits, then one that lasts longest, then the cheapest."""

    def rank(found: RetimeResult) -> tuple[bool, float, float]:
        return not found.fits, -round(found.solution.end, TIME_DIGITS), scaled.cost_of(found.solution.timing)

    endings = _possible_endings(scaled, sequences, guess, thorough)
    return min((_timing_of(scaled, phases, guess, thorough) for phases in endings), key=rank)


def _possible_endings(
    scaled: ScaledPlant, sequences: Sequence[RunSequence], guess: PlantTiming, thorough: bool
) -> Iterator[list[Phases]]:
    """Yield the stages' phases with each choice of ending that is worth a try, the likeliest first.

    A stage that may idle either does so after its last run, or lets the horizon cut that run short of its min_run.
    """
    stages = scaled.stages
    last_schemes = {stage: sequence[-1].scheme for stage, sequence in enumerate(sequences) if sequence}
    may_end_idle = {stage for stage, scheme in last_schemes.items() if stages[stage].idle and scheme != REST}
    has_min_run = {stage for stage in may_end_idle if stages[stage].shortest_run(last_schemes[stage]) > SHORTEST_RUN}
    likely_cut = {stage for stage in has_min_run if stage in guess and guess[stage].schemes[-1] == last_schemes[stage]}
    choices = [likely_cut]
    if thorough:
        choices += [likely_cut ^ {stage} for stage in sorted(has_min_run)]
    for cut in choices:
        ends_idle = may_end_idle - cut
        yield [
            phases_of(stages[stage], (*sequence, ScaledItem(REST)) if stage in ends_idle else sequence)
            for stage, sequence in enumerate(sequences)
        ]


def _timing_of(scaled: ScaledPlant, phases: Sequence[Phases], guess: PlantTiming, thorough: bool) -> RetimeResult:
    if scaled.fails_at_start:
        timing = {stage: StageTiming((own[0].scheme,), (0.0, 0.0)) for stage, own in enumerate(phases) if own}
        stuck = LPSolution(event_order=(), end=0.0, timing=timing, objective=0.0, limit=None, next_event_order=())
        return RetimeResult(stuck, fits=False, exhaustive=True)
    found = retime(scaled, phases, guess, thorough)
    has_limits_at_horizon = scaled.final or scaled.jumps[-1] or scaled.stores
    if found.fits or found.obstacle or not found.solution.reaches_horizon or not has_limits_at_horizon:
        return found
    # The runs last to the horizon and may fail there, so show the timing that comes nearest to keeping the limits.
    nearest = SequenceLP(scaled, phases, found.solution.event_order, may_skip=True, elastic=True).cheapest()
    return RetimeResult(nearest or found.solution, fits=False, exhaustive=found.exhaustive)


def _decided_tanks(plant: Plant, stages: Collection[str], tanks: Sequence[str]) -> list[str]:
    open_stages = [stage for stage in plant.stages if stage.name not in stages]
    undecided = {name for stage in open_stages for name in (*stage.products, *stage.raw_materials)}
    return [name for name in tanks if name not in undecided]


def _faults(plant: Plant, sequences: Sequences, replayed: Replay, tanks: Collection[str], fits: bool) -> list[Fault]:
    if fits:
        return _faults_to_blame(plant, sequences, replayed, tanks)
    # While some runs have no room, the replay sees neither their lengths nor their succession as they are meant.
    return [*_faults_of_any_timing(plant, sequences), *_faults_to_blame(plant, (), replayed, tanks)]


def _faults_to_blame(plant: Plant, stages: Collection[str], replayed: Replay, tanks: Collection[str]) -> list[Fault]:
    """Return the faults of these stages and these tanks, and of the stores that hold no other tank."""
    stores = {name for name, store in plant.stores.items() if set(tanks).issuperset(store.tanks)}
    return [fault for fault in replayed.faults if fault.tank in tanks or fault.store in stores or fault.stage in stages]


def _faults_of_any_timing(plant: Plant, sequences: Sequences) -> Iterator[Fault]:
    """Yield each stage's forbidden change-overs, and then its fixed lengths that break a rule."""
    for stage in plant.stages:
        sequence = sequences.get(stage.name, ())
        for broken in sorted(broken_rules(plant, stage, sequence), key=lambda broken: broken.rule != "forbidden"):
            if not (broken.is_excused_at_horizon or broken.is_open):
                yield Fault(broken.rule, 0.0, f"stage {stage.name}: {broken.complaint}", stage=stage.name)


def _stop(scaled: ScaledPlant, solution: LPSolution, replayed: Replay) -> Stop | None:
    if solution.reaches_horizon:
        return None
    if scaled.broken_at_start:
        tank = scaled.broken_at_start[0]
        return Stop(scaled.tank_name(tank), full=scaled.jumps[0][tank] > 0, time=0.0, by_shipment=True)
    if scaled.overfull_at_start:
        return _full_store(scaled, scaled.overfull_at_start[0], 0.0)
    period = solution.event_order.count(PERIOD_END)
    if solution.end >= scaled.period_ends[period] - INSTANT and (stop := _stop_at_period_end(scaled, period, replayed)):
        return stop
    limit = solution.limit
    if limit is None:
        return None
    if limit.store is not None:
        return _full_store(scaled, limit.store, limit.time * scaled.horizon)
    return Stop(scaled.tank_name(limit.tank), limit.is_upper, limit.time * scaled.horizon)


def _stop_at_period_end(scaled: ScaledPlant, period: int, replayed: Replay) -> Stop | None:
    """Return the shipment that goes furthest beyond a tank's limit then, or the store that is overfull then."""
    jumps = scaled.jumps[period + 1]
    time = scaled.period_ends[period] * scaled.horizon

    def level_after_shipments(tank: int) -> float:
        return replayed.tanks[scaled.tank_name(tank)].stock[-1] / scaled.amount_units[tank] + jumps.get(tank, 0.0)

    excesses = {}
    for tank, jump in jumps.items():
        stock = level_after_shipments(tank) - scaled.initial[tank]
        stop = Stop(scaled.tank_name(tank), full=jump > 0, time=time, by_shipment=True)
        excesses[stop] = max(stock - scaled.high[tank], scaled.low[tank] - stock)
    if scaled.counted is None or period in scaled.counted:
        for store, shares in enumerate(scaled.stores):
            share_taken = sum(share * max(level_after_shipments(tank), 0.0) for tank, share in shares.items())
            if share_taken > 1 + INSTANT:
                excesses[_full_store(scaled, store, time)] = share_taken - 1
    return max(excesses, key=excesses.__getitem__) if excesses else None


def _full_store(scaled: ScaledPlant, store: int, time: float) -> Stop:
    first_tank = scaled.tank_name(min(scaled.stores[store]))
    return Stop(first_tank, full=True, time=time, store=list(scaled.plant.stores)[store])


def _spans(scaled: ScaledPlant, sequences: Sequence[RunSequence], timing: PlantTiming) -> dict[str, list[Span]]:
    return {
        scaled.plant.stages[stage].name: list(_spans_on(scaled.stages[stage], sequences[stage], own, scaled.horizon))
        for stage, own in timing.items()
    }


def _spans_on(stage: ScaledStage, sequence: RunSequence, timing: StageTiming, horizon: float) -> Iterator[Span]:
    """Match the items to the timed phases, which also hold the rests that the sequence leaves unsaid."""
    schemes = [stage.running, *(item.scheme for item in sequence), REST]
    phase = 0
    for before, scheme, after in zip(schemes, schemes[1:], schemes[2:], strict=False):
        if scheme != REST and phase < len(timing.schemes) and timing.schemes[phase] == REST:
            phase += 1
        if phase >= len(timing.schemes):
            return
        start, end = timing.moments[phase : phase + 2]
        length = stage.uptime_between(start, end)
        if scheme == REST and after != REST:
            length -= stage.changeover_time[before][after]
        if scheme != REST and length > INSTANT:  # a run neither starts nor ends within down time
            working = [span for span in stage.up_spans(start, end) if span[1] - span[0] > INSTANT / 10]
            start, end = working[0][0], working[-1][1]
        yield Span(start * horizon, end * horizon, length * horizon if length > INSTANT else 0.0)
        phase += 1
