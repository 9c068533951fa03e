"""The schedule that the search is at: how much it differs from the old one, and what is wrong with it."""

from bisect import bisect_left, insort
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

from psmp.campaign.edit.replan.repair.limits import (
    Curve,
    Event,
    TankLimits,
    Trouble,
    counts_of,
    off_events,
    overloads,
    store_troubles,
)
from psmp.campaign.edit.replan.repair.old_plan import OldPlan
from psmp.campaign.edit.replan.repair.stage_rules import Link, StageRules, TimedRun, links_of
from psmp.campaign.scaled.plant import ScaledPlant

LEAST_EXCESS = 0.6
"""A limit that is passed at all counts this much, since it takes a change to mend however little that is."""
POWER_OF_LACK = 0.65
"""Beyond that it counts what it lacks, in the output of usual runs, to this power."""
EXCESS_OF_A_FAULT = 3.0
"""A broken rule of a stage counts this much."""

TANK, STORE, RESOURCE, STAGE = "tank", "store", "resource", "stage"
Limit = tuple[str, int]
"""One of those four words, and a number."""
Edit = Mapping[int, Sequence[TimedRun]]
"""The new runs of some stages."""


class Standing(NamedTuple):
    """How a tank, a store or a resource fares."""

    events: list[Event]
    troubles: list[Trouble]
    curve: Curve = Curve([], [])
    cost: float = 0.0


@dataclass
class Trial:
    """What an edit would change."""

    edit: Edit
    removed: list[TimedRun] = field(default_factory=list)
    added: list[TimedRun] = field(default_factory=list)
    events: defaultdict[Limit, list[tuple[int, Event]]] = field(default_factory=lambda: defaultdict(list))
    """The events that come, with 1, and those that go, with -1."""
    faults: dict[int, list[Link]] = field(default_factory=dict)
    standings: dict[Limit, Standing] = field(default_factory=dict)
    excesses: dict[Limit, float] = field(default_factory=dict)
    changes: int = 0
    shift: float = 0.0
    cost: float = 0.0


class State:
    def __init__(self, scaled: ScaledPlant, rules: Sequence[StageRules], old: OldPlan) -> None:
        """It begins with no runs."""
        self.scaled = scaled
        self.rules = rules
        self.old = old
        self.runs: list[Sequence[TimedRun]] = [[] for _ in rules]
        self.runs_at: list[dict[TimedRun, None]] = [{} for _ in scaled.tanks]
        """For each tank, the runs that fill it or draw from it. These dictionaries are sets that keep their order."""
        self.new: dict[TimedRun, None] = {}
        """The runs that the old plan does not have."""
        self.lost = dict.fromkeys(old.runs)
        self.changes = old.changes_with_no_runs
        self.shift = self.cost = 0.0
        self.faults = [[link for link in links_of([]) if not each.allows(link)] for each in rules]
        self.standings: dict[Limit, Standing] = {}
        self.excesses: dict[Limit, float] = {}
        """The limits that are passed, each with how badly."""
        self._new_count: Counter[tuple[int, int]] = Counter()
        self._lost_count = Counter(old.count)
        self._tanks = [TankLimits(scaled, tank) for tank in scaled.tanks]
        self._counts = counts_of(scaled)
        self._usual_amounts = old.usual_amounts(scaled)
        first = Trial({})
        for tank, limits in enumerate(self._tanks):
            self._judge(first, (TANK, tank), limits.events)
        for number, resource in enumerate(scaled.resources):
            self._judge(first, (RESOURCE, number), off_events(resource))
        for store in range(len(scaled.stores)):
            self._judge(first, (STORE, store), [])
        first.excesses |= {(STAGE, stage): EXCESS_OF_A_FAULT * len(links) for stage, links in enumerate(self.faults)}
        self.take(first)

    def go_to(self, runs: Sequence[Sequence[TimedRun]]) -> None:
        trial = self.trial(dict(enumerate(runs)))
        self.judge(trial, defaultdict(float), inf)
        self.take(trial)

    def trial(self, edit: Edit) -> Trial:
        """Count the runs that an edit changes. That is quick, and often enough to refuse it."""
        trial = Trial(edit)
        new: Counter[tuple[int, int]] = Counter()
        lost: Counter[tuple[int, int]] = Counter()
        for stage, runs in edit.items():
            before, after = set(self.runs[stage]), set(runs)
            trial.removed += [run for run in self.runs[stage] if run not in after]
            trial.added += [run for run in runs if run not in before]
        for sign, runs in ((-1, trial.removed), (1, trial.added)):
            for run in runs:
                is_old = run in self.old.runs
                lost[run.stage, run.scheme] -= sign * is_old
                new[run.stage, run.scheme] += sign * (not is_old)
                if not is_old:
                    trial.shift += sign * self.old.shift_of(run)
        for key in new:  # a run that is lost and one that is new make one that has moved
            new_now, lost_now = self._new_count[key], self._lost_count[key]
            trial.changes += max(new_now + new[key], lost_now + lost[key]) - max(new_now, lost_now)
        return trial

    def judge(self, trial: Trial, weights: Mapping[Limit, float], allowance: float) -> bool:
        """Say whether the weighted excess grows by no more than an allowance. Stop as soon as it is sure to."""
        for stage, runs in trial.edit.items():
            self._note_links(trial, stage, runs)
        for sign, runs in ((-1, trial.removed), (1, trial.added)):
            for run in runs:
                self._note_flows(trial, run, sign)
        tanks = {number for kind, number in trial.events if kind == TANK}
        stores = [(STORE, number) for number, shares in enumerate(self.scaled.stores) if not tanks.isdisjoint(shares)]
        limits = [*trial.excesses, *sorted(trial.events, key=lambda limit: limit not in self.excesses), *stores]
        allowance += sum(weights[limit] * self.excesses[limit] for limit in limits if limit in self.excesses)
        for limit in limits:
            if allowance < 0:
                return False
            if limit not in trial.excesses:
                self._judge(trial, limit, _edited(self.standings[limit].events, trial.events.get(limit, ())))
            if excess := trial.excesses[limit]:
                allowance -= weights[limit] * excess
        return allowance >= 0

    def take(self, trial: Trial) -> None:
        for stage, runs in trial.edit.items():
            self.runs[stage], self.faults[stage] = runs, trial.faults[stage]
        for sign, runs in ((-1, trial.removed), (1, trial.added)):
            for run in runs:
                self._count(run, sign)
        self.standings |= trial.standings
        self.excesses = {limit: excess for limit, excess in (self.excesses | trial.excesses).items() if excess}
        self.changes += trial.changes
        self.shift += trial.shift
        self.cost += trial.cost

    def _count(self, run: TimedRun, sign: int) -> None:
        for tank in self.scaled.stages[run.stage].rates[run.scheme]:
            _mark(self.runs_at[tank], run, is_member=sign > 0)
        if run in self.old.runs:
            self._lost_count[run.stage, run.scheme] -= sign
            _mark(self.lost, run, is_member=sign < 0)
        else:
            self._new_count[run.stage, run.scheme] += sign
            _mark(self.new, run, is_member=sign > 0)

    def _note_links(self, trial: Trial, number: int, runs: Sequence[TimedRun]) -> None:
        rules, stage = self.rules[number], self.scaled.stages[number]
        gone, come = _differing(links_of(self.runs[number]), links_of(runs))
        faults = [link for link in self.faults[number] if link not in gone]
        trial.faults[number] = faults = faults + [link for link in come if not rules.allows(link)]
        trial.excesses[STAGE, number] = EXCESS_OF_A_FAULT * len(faults)
        for sign, links in ((-1, gone), (1, come)):
            for link in links:
                if (run := link[1]) and (setup := rules.setup_before(link)) is not None:
                    trial.cost += sign * stage.changeover_cost[setup][run.scheme]
                    for resource, amount in stage.changeover_uses.items():
                        spans = rules.real_spans(run.start - stage.changeover_time[setup][run.scheme], run.start)
                        trial.events[RESOURCE, resource] += _events(sign, spans, amount)

    def _note_flows(self, trial: Trial, run: TimedRun, sign: int) -> None:
        stage = self.scaled.stages[run.stage]
        trial.cost += sign * stage.running_cost[run.scheme] * run.level * run.length
        for tank, rate in stage.rates[run.scheme].items():
            events = trial.events[TANK, tank]
            for _, start, end, level in run.pieces:
                events += (sign, (start, rate * level, 0.0)), (sign, (end, -rate * level, 0.0))
        for resource, amount in stage.uses.get(run.scheme, {}).items():
            trial.events[RESOURCE, resource] += _events(sign, (piece[1:3] for piece in run.pieces), amount)

    def _judge(self, trial: Trial, limit: Limit, events: list[Event]) -> None:
        kind, number = limit
        if kind == TANK:
            tank, curve = self._tanks[number], Curve.of(events)
            standing = Standing(events, tank.troubles(curve), curve, tank.cost(curve))
            trial.cost += standing.cost - (self.standings[limit].cost if self.standings else 0.0)
            usual = self._usual_amounts[number]
        elif kind == RESOURCE:
            standing = Standing(events, overloads(self.scaled.resources[number], events))
            usual = self.old.usual_length
        else:
            shares = self.scaled.stores[number]
            standings = (trial.standings.get((TANK, tank)) or self.standings[TANK, tank] for tank in shares)
            members = zip(shares.values(), (each.curve for each in standings), strict=True)
            standing = Standing(events, store_troubles(members, self._counts))
            usual = sum(share * self._usual_amounts[tank] for tank, share in shares.items()) / (len(shares) or 1)
        trial.standings[limit] = standing
        lack = sum(abs(trouble.lack) for trouble in standing.troubles)
        trial.excesses[limit] = LEAST_EXCESS + (lack / usual) ** POWER_OF_LACK if lack else 0.0


def _differing(before: list[Link], after: list[Link]) -> tuple[list[Link], list[Link]]:
    """Return the links that go and those that come, in order."""
    both = set(before).intersection(after)
    return [link for link in before if link not in both], [link for link in after if link not in both]


def _events(sign: int, spans: Iterable[tuple[float, float]], rate: float) -> Iterator[tuple[int, Event]]:
    for start, end in spans:
        yield sign, (start, rate, 0.0)
        yield sign, (end, -rate, 0.0)


def _edited(events: list[Event], changes: Iterable[tuple[int, Event]]) -> list[Event]:
    events = list(events)
    for sign, event in changes:
        if sign > 0:
            insort(events, event)
        else:
            del events[bisect_left(events, event)]
    return events


def _mark(members: dict[TimedRun, None], run: TimedRun, *, is_member: bool) -> None:
    if is_member:
        members[run] = None
    else:
        del members[run]
