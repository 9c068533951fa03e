"""The course of a diagnosis. Each step keeps what it has when time runs out."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain, islice

from psmp.campaign.check.replay import replay
from psmp.campaign.explain.diagnosis.adjustments import Trouble, levers_for
from psmp.campaign.explain.diagnosis.effort import GIVING_UP, Effort
from psmp.campaign.explain.diagnosis.findings import Findings
from psmp.campaign.explain.diagnosis.late_remedy import is_about_lateness, late_schedules, lateness_for, may_be_late
from psmp.campaign.explain.diagnosis.least_bad import (
    excesses,
    least_bad,
    retimed_cycles,
    roomier_cases,
    tighter_case,
    widened,
)
from psmp.campaign.explain.diagnosis.remedies import (
    Ladder,
    guessed_ladder,
    remedies_on,
    sized_ladders,
    unfixing_ladders,
)
from psmp.campaign.explain.diagnosis.rules import all_eased, rules_of
from psmp.campaign.explain.diagnosis.trial import RefutedError, Trials
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.explain.wording import listed
from psmp.campaign.model.schedule import Diagnosis, Outcome, Remedy, Schedule
from psmp.campaign.model.size import seconds_to_store
from psmp.solver.budget import Budget
from psmp.solver.lp import stopping_when

NOT_FOUND = "The search found no schedule, but one may exist."
MOST_REMEDIES = 4
MOST_LADDERS = 12
MOST_CHANGES_FOR_ROOM = 4
TIGHTER = (0.5, 0.7)
SECONDS_FOR_CAUSE, SECONDS_FOR_LARGE_CAUSE = 3.0, 6.0
LEAST_SECONDS_FOR_CAUSE = 0.3  # however short the time limit: a verdict without its cause is of no use
SECONDS_FOR_FIRST_REMEDY = 5.0
SECONDS_PER_SCHEME = 0.15
SECONDS_FOR_REMEDIES = 2.0
STORINGS_PER_TRIAL = 4  # a trial builds a changed plant and replays a schedule, and the least bad one is printed
SHARE_FOR_SIZING = 0.25
PLACE_OF_LATENESS = 2  # among the remedies: after a smaller and a later order


def diagnose(case: Scenario, outcome: Outcome, seed: int, budget: Budget, with_remedies: bool = True) -> Diagnosis:
    """For an outcome without a schedule."""
    findings, storing = Findings(case), seconds_to_store(case.plant)
    if outcome.proved_infeasible:
        seconds = SECONDS_FOR_LARGE_CAUSE if case.is_large else SECONDS_FOR_CAUSE
        effort = Effort(budget, "no schedule; finding the cause", seconds, LEAST_SECONDS_FOR_CAUSE, storing)
        with suppress(*GIVING_UP), stopping_when(effort.is_over):
            findings.find_cause(effort)
    inquiry = _Inquiry(findings, outcome)
    if with_remedies:
        seconds = max(SECONDS_FOR_FIRST_REMEDY, SECONDS_PER_SCHEME * case.scheme_count)
        activity = "no schedule; trying remedies"
        inquiry.size_remedies(Effort(budget, activity, seconds, reserve=storing))
        inquiry.try_remedies(Trials(Effort(budget, activity, seconds, reserve=STORINGS_PER_TRIAL * storing), seed))
    return inquiry.conclusion()


class _Inquiry:
    def __init__(self, findings: Findings, outcome: Outcome) -> None:
        self.case, self.is_proved = findings.case, outcome.proved_infeasible
        self.cause, self.at_fault, self.troubles = findings.cause, findings.at_fault, findings.troubles
        self.starts, self.rules = findings.starts, findings.rules
        self.sized: list[Ladder] = []
        """Of a large plant, the remedies that remove the cause. There may be no time to try them."""
        self.remedies: dict[str, Remedy] = {}
        self.room: Remedy | None = None
        """The remedy that lets the least bad schedule run as it is."""
        self.late: Remedy | None = None
        """A verified remedy that lets a schedule which was found be as late as it is."""
        self.nearest: Schedule | None = outcome.closest

    def size_remedies(self, effort: Effort) -> None:
        """Trials of a large plant are slow, so its remedies are all sized first."""
        if self.troubles and self.case.is_large:
            part = effort.part(SHARE_FOR_SIZING)
            with suppress(*GIVING_UP), stopping_when(part.is_over):
                for ladder in islice(sized_ladders(self.case, self.troubles, part), MOST_REMEDIES):
                    self.sized.append(ladder)
            if not self.troubles[0].stores:  # lateness is the likeliest to have a schedule, so it is tried first
                self.sized.sort(key=lambda ladder: not is_about_lateness(ladder.rungs[0].changes))

    def try_remedies(self, trials: Trials) -> None:
        ladders = self._ladders(trials.effort)
        one, all_ = (partial(self._climb, ladders, most=most) for most in (1, MOST_REMEDIES))
        steps: list[Callable[[Trials], None]]
        if self.case.is_large:  # the search that allows lateness gives a least bad schedule too
            first = partial(self._climb, islice(ladders, bool(self.sized)), most=1)
            steps = [first, self._allow_lateness, all_, self._find_least_bad, self._make_room]
        else:
            steps = [one] if self.troubles or self.starts else []  # its schedule may well be the least bad
            steps += [self._find_least_bad, self._make_room, all_, self._tighten, self._choose_least_bad]
            steps += [self._make_room, self._allow_lateness]
        for step in steps:
            with suppress(*GIVING_UP), stopping_when(trials.effort.is_over):
                if self.case.is_large:  # even the steps that solve nothing take time
                    trials.effort.check()
                step(trials)

    def _ladders(self, effort: Effort) -> Iterator[Ladder]:
        if not self.troubles:
            return self._guesses()
        return iter(self.sized) if self.case.is_large else sized_ladders(self.case, self.troubles, effort)

    def _has_verified(self) -> bool:
        return bool(self.late) or any(remedy.verified for remedy in self.remedies.values())

    def _climb(self, ladders: Iterable[Ladder], trials: Trials, most: int) -> None:
        for ladder in islice(ladders, MOST_LADDERS):
            if self.late and is_about_lateness(ladder.rungs[0].changes):
                continue
            for remedy in remedies_on(ladder, self.case, trials):
                self.remedies[ladder.description] = remedy
            self.sized = [other for other in self.sized if other is not ladder]
            if self._has_verified() and self.nearest and not self.case.is_large:
                trials.effort.shorten(SECONDS_FOR_REMEDIES)
            if sum(remedy.verified for remedy in self.remedies.values()) >= most:
                return

    def _choose_least_bad(self, trials: Trials) -> None:
        schedules, trials.found = [*trials.found, *filter(None, [self.nearest])], []
        self.nearest = least_bad(self.case, schedules, self.at_fault, trials.effort)

    def _find_least_bad(self, trials: Trials) -> None:
        trials.found += retimed_cycles(self.case, trials.effort)
        self._choose_least_bad(trials)
        if self.nearest and not any(fault.stage for fault in replay(self.case.plant, self.nearest).faults):
            return
        for roomier in roomier_cases(self.case, self.at_fault):
            with suppress(RefutedError):
                if trials.schedule_for(roomier):
                    self._choose_least_bad(trials)
                    return

    def _tighten(self, trials: Trials) -> None:
        """Ask for a schedule with less of the room that the least bad one needs."""
        for share in TIGHTER if not self.troubles else ():
            self._choose_least_bad(trials)
            with suppress(RefutedError):
                if self.nearest:
                    trials.schedule_for(tighter_case(self.case, self.nearest, share))

    def _make_room(self, trials: Trials) -> None:
        case = self.case
        trials.effort.check()
        if not self.nearest or not any(passed := excesses(case.plant, replayed := replay(case.plant, self.nearest))):
            return
        roomier, places = widened(case, passed), [*passed.tanks, *(f"store {name}" for name in passed.stores)]
        what = "more stock and room" if any(under for under, _ in passed.tanks.values()) else "more room"
        with suppress(RefutedError):
            if not any(f.stage for f in replayed.faults) and trials.schedule_for(roomier, False, self.nearest):
                self.room = Remedy(f"{what} in {listed(places)}", roomier.changes, verified=True)

    def _allow_lateness(self, trials: Trials) -> None:
        """Unless that remedy is verified already. A schedule shows which tanks need it, which no LP can."""
        case = self.case
        if any(remedy.verified and is_about_lateness(remedy.changes) for remedy in self.remedies.values()):
            return
        trials.effort.check()
        faults = replay(case.plant, self.nearest).faults if self.nearest else []
        dry = [name for trouble in self.troubles for name in trouble.dry]
        dry = dry or [fault.tank for fault in faults if fault.tank and fault.rule == "shortage"]
        if not may_be_late(case.plant, dry):
            return
        for schedule in chain(filter(None, [self.nearest]), late_schedules(case, dry, trials)):
            if remedy := lateness_for(case, schedule, trials):
                self.late = remedy
                return

    def _guesses(self) -> Iterator[Ladder]:
        """Where a blend would do, only solving tells what helps."""
        case, plant = self.case, self.case.plant
        if case.fixed:
            yield from unfixing_ladders(case, self.starts)
        yield from (guessed_ladder(rule.lever) for rule in (self.rules or ())[:MOST_REMEDIES])
        stages = {rule.stage for rule in self.rules or () if rule.stage}
        if len(rules := [rule for rule in rules_of(case) if rule.stage in stages]) > 1 and not self.remedies:
            yield guessed_ladder(all_eased(rules))
        faults = [fault for fault in replay(plant, self.nearest).faults if not fault.stage] if self.nearest else []
        if faults and not self.starts:
            full = plant.tanks_among([fault.tank or "" for fault in faults if fault.rule == "overflow"])
            dry = plant.tanks_among([fault.tank or "" for fault in faults if fault.rule != "overflow"])
            stores = list(dict.fromkeys(fault.store for fault in faults if fault.store))
            trouble = Trouble(dry, full, self.at_fault or plant.tanks_among([*dry, *full]), faults[-1].time, stores)
            yield from (guessed_ladder(lever) for lever in levers_for(case, trouble))
        if self.rules is None:
            yield from (guessed_ladder(rule.lever) for rule in rules_of(case))

    def conclusion(self) -> Diagnosis:
        is_modest = self.room and not self.troubles and len(self.room.changes) <= MOST_CHANGES_FOR_ROOM
        needs_room = is_modest or not self._has_verified()
        found = [*self.remedies.values(), *([self.room] if self.room and needs_room else [])]
        untried = (ladder for ladder in self.sized if ladder.description not in self.remedies)
        found += [ladder.remedy(ladder.rungs[-1], verified=False) for ladder in untried]
        if self.late:
            found = [remedy for remedy in found if not is_about_lateness(remedy.changes)]
            found.insert(PLACE_OF_LATENESS, self.late)
        remedies = sorted(found, key=lambda remedy: not remedy.verified)[:MOST_REMEDIES]
        faults = replay(self.case.plant, self.nearest).faults if self.nearest else []
        nearest = f"In the least bad schedule, {faults[0].message}." if faults else ""
        if self.cause:
            return replace(self.cause, remedies=tuple(remedies), least_bad=self.nearest)
        parts = ["No schedule keeps all the limits and rules." if self.is_proved else NOT_FOUND, nearest]
        if any(remedy.fixed == {} and remedy.verified for remedy in remedies):
            orders = listed(f"stage {name}" for name in self.case.fixed)
            parts.append(f"Without the runs fixed by hand on {orders} there is one.")
        if not self.is_proved:
            parts.append(f"Try more time or another seed{', or fix fewer runs' * bool(self.case.fixed)}.")
        tanks = self.case.plant.tanks_among([fault.tank for fault in faults if fault.tank])
        return Diagnosis(" ".join(filter(None, parts)), tuple(tanks), tuple(remedies), self.nearest)
