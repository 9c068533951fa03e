"""This module proves quickly that the stages cannot start with the runs that were fixed by hand, and says why."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from psmp.campaign.check.replay import TOLERANCE
from psmp.campaign.explain.broken_rules import broken_rules
from psmp.campaign.explain.diagnosis.narrowing import minimal_subset
from psmp.campaign.explain.diagnosis.relaxation import with_stores
from psmp.campaign.explain.diagnosis.time_limits import check_budget
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.explain.wording import listed, moment
from psmp.campaign.model.schedule import Diagnosis, Sequences
from psmp.campaign.model.sequences import spell_sequence
from psmp.campaign.scaled.constants import ANY
from psmp.campaign.scaled.known_rules import exact_search_holds
from psmp.campaign.scaled.phases import Phase, Phases, phases_of
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.search.lp.events import PERIOD_END, EventOrder
from psmp.campaign.search.lp.retime import retime
from psmp.campaign.search.lp.sequence_lp import SequenceLP
from psmp.solver.budget import Budget

MOST_MATRIX_ENTRIES = 25_000
"""A proof is given up when its LPs have had so many entries in all."""
SLACK = 1e-7
"""A run is cut short if it lacks more than this share of the horizon."""


class ExplainedStarts(NamedTuple):
    starts: Sequences
    diagnosis: Diagnosis


def impossible_starts(scenario: Scenario, budget: Budget) -> Sequences:
    """Return fixed sequences that are impossible together, or none if there is no quick proof."""
    if broken := _start_that_breaks_a_rule(scenario):
        return broken.starts
    if scenario.is_large or not exact_search_holds(scenario.plant):
        return {}
    suspects: list[Sequences] = [{name: sequence} for name, sequence in scenario.fixed.items()]
    if len(suspects) > 1:
        suspects.append(scenario.fixed)
    return next((starts for starts in suspects if _is_impossible(scenario.scaled, starts, budget)), {})


def explain_starts(scenario: Scenario, starts: Sequences, budget: Budget) -> ExplainedStarts:
    """Return the shortest beginnings of these sequences that are impossible, and why they are."""
    if broken := _start_that_breaks_a_rule(scenario):
        return broken
    plant, scaled = scenario.plant, scenario.scaled
    starts = shortest_starts(starts, lambda shorter: _is_impossible(scaled, shorter, budget))
    last_schemes = [plant.stage(name).schemes.get(sequence[-1].scheme) for name, sequence in starts.items()]
    filled = {name for scheme in last_schemes if scheme for name in scheme.produces}
    filled_last = sorted(scaled.tanks, key=lambda tank: scaled.tank_name(tank) in filled)
    tanks = sorted(minimal_subset(filled_last, lambda some: _is_impossible(scaled.watching(some), starts, budget)))
    names = tuple(map(scaled.tank_name, tanks))
    if tanks:
        reason = _limits_in_the_way(scaled.watching(tanks), starts, names, budget)
    else:
        reason = "with change-overs and down time, that outlasts the horizon"
    return ExplainedStarts(starts, Diagnosis(f"{blame(starts)}: {reason}.", names))


def shortest_starts(starts: Sequences, is_impossible: Callable[[Sequences], bool]) -> Sequences:
    """Shorten each stage's sequence in turn, as far as the sequences stay impossible together."""
    for name, sequence in list(starts.items()):
        shorter = ({**starts, name: sequence[:count]} for count in range(len(sequence)))
        starts = next(filter(is_impossible, shorter), starts)
    return {name: sequence for name, sequence in starts.items() if sequence}


def blame(starts: Sequences) -> str:
    """Say that these starts are impossible, in a sentence that lacks its full stop."""
    (stage, first), *others = starts.items()
    meanwhile = listed(f"stage {name} starts with {spell_sequence(sequence)}" for name, sequence in others)
    condition = f" while {meanwhile}" if others else ""
    return f"Stage {stage} cannot start with {spell_sequence(first)}{condition}, as fixed by hand"


def _start_that_breaks_a_rule(scenario: Scenario) -> ExplainedStarts | None:
    for name, sequence in scenario.fixed.items():
        for broken in broken_rules(scenario.plant, scenario.plant.stage(name), sequence):
            if not (broken.is_open or (broken.is_excused_at_horizon and _may_reach_horizon(scenario, name))):
                starts = {name: sequence[: broken.item_count]}
                return ExplainedStarts(starts, Diagnosis(f"{blame(starts)}: {broken.requirement}."))
    return None


def _may_reach_horizon(scenario: Scenario, stage: str) -> bool:
    number = scenario.plant.stage_names.index(stage)
    phases = _phases(scenario.scaled, {stage: scenario.fixed[stage]})[number]
    return sum(phase.most for phase in phases) >= scenario.scaled.stages[number].uptime - TOLERANCE


def _limits_in_the_way(scaled: ScaledPlant, starts: Sequences, tanks: Sequence[str], budget: Budget) -> str:
    """Say how these tanks, which are the only ones that the scaled plant watches, make the starts impossible."""
    stores = list(scaled.plant.stores)
    full = minimal_subset(range(len(stores)), lambda some: _is_impossible(with_stores(scaled, some), starts, budget))
    if not full and (event := _limit_met_during(scaled, starts, tanks)):
        return event
    places = listed([*tanks, *(f"store {stores[store]}" for store in full)])
    return f"whatever follows, {places} cannot be kept within limits"


def _limit_met_during(scaled: ScaledPlant, starts: Sequences, tanks: Sequence[str]) -> str | None:
    """Name the limit that is met before the fixed runs are over, if there is one."""
    phases = _phases(scaled, starts)
    retimed = retime(scaled, phases, {}, thorough=False)
    longest = retimed.solution
    is_cut_short = any(
        len(timing.schemes) < len(phases[stage]) or longest.end - timing.moments[-2] < phases[stage][-1].least - SLACK
        for stage, timing in longest.timing.items()
    )
    if longest.reaches_horizon or not longest.limit or not is_cut_short:
        return None
    tank = scaled.tank_name(longest.limit.tank)
    verb = "overflows" if longest.limit.is_upper else "runs dry"
    by = "by" if retimed.exhaustive else "around"
    event = f"{tank} {verb} {by} {moment(scaled.plant, longest.end * scaled.horizon)}"
    others = listed((other for other in tanks if other != tank), "or")
    return f"{event}, unless {others} passes a limit first" if others else event


def _phases(scaled: ScaledPlant, starts: Sequences) -> list[Phases]:
    return [phases_of(stage, fixed) for stage, fixed in zip(scaled.stages, scaled.fixed_from(starts), strict=True)]


def _is_impossible(scaled: ScaledPlant, starts: Sequences, budget: Budget) -> bool:
    """Search depth first through the event orders of the fixed switches and the ends of periods.

    Each beginning of an event order is tested by an LP, in which a stage may mix its schemes after its last switch.
    """
    phases = _phases(scaled, starts)
    waiting: list[EventOrder] = [()]
    entries = 0
    while waiting and entries < MOST_MATRIX_ENTRIES:
        check_budget(budget)
        events = waiting.pop()
        unfinished = [stage for stage, own in enumerate(phases) if events.count(stage) < len(own)]
        ends_to_come = [PERIOD_END] * (len(scaled.period_ends) - 1 - events.count(PERIOD_END))
        relaxed = [_begun_then_mixing(scaled, stage, own, events) for stage, own in enumerate(phases)]
        lp = SequenceLP(scaled, relaxed, (*events, *unfinished, *ends_to_come))
        entries += lp.program.size
        if lp.cheapest():
            if not unfinished:
                return False
            waiting += [(*events, event) for event in (*ends_to_come[:1], *unfinished)]
    return not waiting


def _begun_then_mixing(scaled: ScaledPlant, stage: int, phases: Phases, events: EventOrder) -> Phases:
    """Return the phases that have begun after these events, followed by a free mix of schemes."""
    if not phases:
        return ()
    switches = events.count(stage)
    *earlier, last = phases[: switches + 1]
    if switches < len(phases):  # the last phase is not over, so it may be of any length yet
        last = last._replace(least_if_last=0.0)
    elif not scaled.stages[stage].down:
        last_switch = max(index for index, event in enumerate(events) if event == stage)
        if events[:last_switch].count(PERIOD_END) < len(scaled.period_ends) - 1:  # the horizon does not cut it off
            last = last._replace(least_if_last=last.least)
    return (*earlier, last, Phase(ANY))
