"""Quick proofs that the stages cannot start with the runs that were fixed by hand."""

from collections.abc import Callable, Iterator, Sequence

from psmp.campaign.explain.diagnosis.effort import Effort, culprits
from psmp.campaign.explain.diagnosis.full_stores import with_stores
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.explain.wording import duration, listed, moment
from psmp.campaign.model.plant import Stage
from psmp.campaign.model.schedule import Diagnosis, Sequences, Step
from psmp.campaign.model.sequences import spell_sequence
from psmp.campaign.search.lp.line import ANY, Phase, Phases
from psmp.campaign.search.lp.retime import retime
from psmp.campaign.search.lp.scaled_plant import ScaledPlant
from psmp.campaign.search.lp.sequence_lp import SequenceLP
from psmp.campaign.search.lp.timing import PERIOD_END, Layout

MOST_EFFORT = 25_000  # matrix entries over all the LPs of one proof
SLACK = 1e-7


def bad_start(case: Scenario, effort: Effort) -> Sequences:
    """Fixed orders that are impossible together; none if there is no quick proof."""
    for starts, _ in _broken_rules(case):
        return starts
    if case.is_large:
        return {}
    alone = [{name: steps} for name, steps in case.fixed.items()]
    suspects = [*alone, case.fixed] if len(alone) > 1 else alone
    return next((starts for starts in suspects if _is_impossible(case.scaled, starts, effort)), {})


def shortest_starts(starts: Sequences, is_impossible: Callable[[Sequences], bool]) -> Sequences:
    for name, steps in list(starts.items()):
        shorter = ({**starts, name: steps[:count]} for count in range(len(steps)))
        starts = next(filter(is_impossible, shorter), starts)
    return {name: steps for name, steps in starts.items() if steps}


def explain_start(case: Scenario, starts: Sequences, effort: Effort) -> tuple[Sequences, Diagnosis]:
    """The shortest beginnings that are impossible, and why."""
    for breaking, rule in _broken_rules(case):
        return breaking, Diagnosis(f"{blame(breaking)}: {rule}.")
    scaled = case.scaled
    starts = shortest_starts(starts, lambda shorter: _is_impossible(scaled, shorter, effort))
    last_runs = [case.plant.stage(name).schemes.get(steps[-1].scheme) for name, steps in starts.items()]
    filled = {name for scheme in last_runs if scheme for name in scheme.produces}
    suspects = sorted(range(len(scaled.low)), key=lambda tank: scaled.tank_name(tank) in filled)
    tanks = sorted(culprits(suspects, lambda some: _is_impossible(scaled.watching(some), starts, effort)))
    names = tuple(map(scaled.tank_name, tanks))
    if not tanks:
        return starts, Diagnosis(f"{blame(starts)}: with change-overs and down time, that outlasts the horizon.")
    watched, stores = scaled.watching(tanks), [f"store {name}" for name in case.plant.stores]
    full = culprits(range(len(stores)), lambda some: _is_impossible(with_stores(watched, some), starts, effort))
    places = listed([*names, *(stores[at] for at in full)])
    reason = None if full else _stopped_by(watched, starts, names)
    reason = reason or f"whatever follows, {places} cannot be kept within limits"
    return starts, Diagnosis(f"{blame(starts)}: {reason}.", names)


def blame(starts: Sequences) -> str:
    (stage, steps), *others = starts.items()
    meanwhile = listed(f"stage {name} starts with {spell_sequence(order)}" for name, order in others)
    condition = f" while {meanwhile}" if others else ""
    return f"Stage {stage} cannot start with {spell_sequence(steps)}{condition}, as fixed by hand"


def _stopped_by(scaled: ScaledPlant, starts: Sequences, names: Sequence[str]) -> str | None:
    """The limit that is met before the fixed runs are over, if there is one."""
    orders = _phases(scaled, starts)
    retimed = retime(scaled, orders, {}, thorough=False)
    reach, when = retimed.timing, "by" if retimed.exhaustive else "around"
    is_cut_short = any(
        len(timed.schemes) < len(orders[stage]) or reach.end - timed.moments[-2] < orders[stage][-1].least - SLACK
        for stage, timed in reach.stages.items()
    )
    if reach.complete or not reach.limit or not is_cut_short:
        return None
    name, time = scaled.tank_name(reach.limit.tank), moment(scaled.plant, reach.end * scaled.plant.horizon)
    others = listed((other for other in names if other != name), "or")
    event = f"{name} {'overflows' if reach.limit.full else 'runs dry'} {when} {time}"
    return f"{event}, unless {others} passes a limit first" if others else event


def _broken_rules(case: Scenario) -> Iterator[tuple[Sequences, str]]:
    """The steps that it takes to break a rule, and which."""
    for name, steps in case.fixed.items():
        for count, rule in _broken_on(case, case.plant.stage(name), steps):
            yield {name: steps[:count]}, rule


def _broken_on(case: Scenario, stage: Stage, steps: Sequence[Step]) -> Iterator[tuple[int, str]]:
    plant, setup, near = case.plant, stage.running, 10 * SLACK * case.plant.horizon
    for count, (name, length) in enumerate(steps, 1):
        if (scheme := stage.schemes.get(name)) is None:
            continue
        goes_on = count == 1 and name == stage.running
        if (
            setup is not None
            and not goes_on
            and (count > 1 or name != stage.changing_to)
            and name in stage.forbidden.get(setup, ())
        ):
            yield count, f"{name} may not follow {setup}"
        if length and scheme.max_run and length > scheme.max_run + near:
            yield count, f"the max_run of {name} is {duration(plant, scheme.max_run)}"
        is_short = length and not goes_on and length < (scheme.min_run or 0.0) - near
        if is_short and (count < len(steps) or not _may_reach_horizon(case, stage, steps)):
            yield count, f"the min_run of {name} is {duration(plant, scheme.min_run or 0.0)}"
        setup = name


def _may_reach_horizon(case: Scenario, stage: Stage, steps: Sequence[Step]) -> bool:
    """A run that the horizon cuts off need not last its min_run."""
    number = case.plant.stage_names.index(stage.name)
    phases = _phases(case.scaled, {stage.name: steps})[number]
    return sum(phase.most for phase in phases) >= case.scaled.lines[number].clock(1.0) - 10 * SLACK


def _phases(scaled: ScaledPlant, starts: Sequences) -> list[Phases]:
    return [line.phases(pins) for line, pins in zip(scaled.lines, scaled.pins_from(starts), strict=True)]


def _is_impossible(scaled: ScaledPlant, starts: Sequences, effort: Effort) -> bool:
    """Tries each succession of the fixed switches and the periods' ends. Too many of them prove nothing."""
    orders, periods = _phases(scaled, starts), len(scaled.period_ends)
    waiting: list[Layout] = [()]
    entries = 0
    while waiting and entries < MOST_EFFORT:
        effort.check()
        layout = waiting.pop()
        unfinished = [stage for stage, order in enumerate(orders) if layout.count(stage) < len(order)]
        ends_to_come = [PERIOD_END] * (periods - 1 - layout.count(PERIOD_END))
        relaxed = [_then_blending(scaled, stage, order, layout) for stage, order in enumerate(orders)]
        lp = SequenceLP(scaled, relaxed, (*layout, *unfinished, *ends_to_come))
        entries += lp.program.size
        if lp.cheapest():
            if not unfinished:
                return False
            waiting += [(*layout, chain) for chain in (*ends_to_come[:1], *unfinished)]
    return not waiting


def _then_blending(scaled: ScaledPlant, stage: int, order: Phases, layout: Layout) -> Phases:
    """The phases that have begun, and a free blend after them. One that is not over may be of any length yet."""
    if not order:
        return ()
    *earlier, last = order[: layout.count(stage) + 1]
    if layout.count(stage) < len(order):
        last = last._replace(least_if_last=0.0)
    elif not scaled.lines[stage].down:
        switch = max(at for at, chain in enumerate(layout) if chain == stage)
        if layout[:switch].count(PERIOD_END) < len(scaled.period_ends) - 1:  # so the horizon does not cut it off
            last = last._replace(least_if_last=last.least)
    return (*earlier, last, Phase(ANY))
