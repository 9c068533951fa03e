"""The course of a diagnosis. Each step keeps what it has when time runs out."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from math import inf

from psmp.campaign.diagnosis.case import Case
from psmp.campaign.diagnosis.causes import describe
from psmp.campaign.diagnosis.conflict import Conflict, conflicts
from psmp.campaign.diagnosis.effort import Effort, OutOfTimeError
from psmp.campaign.diagnosis.fixed_runs import bad_start, blame, explain_start
from psmp.campaign.diagnosis.least_bad import excesses, least_bad, retimed_cycles, roomier_cases, tighter_case, widened
from psmp.campaign.diagnosis.levers import Trouble, levers_for
from psmp.campaign.diagnosis.long_runs import run_too_short
from psmp.campaign.diagnosis.relaxation import has_blend
from psmp.campaign.diagnosis.remedies import Ladder, guessed_ladder, remedies_on, sized_ladders, unfixing_ladders
from psmp.campaign.diagnosis.rules import Rule, all_eased, deadlock, rules_of
from psmp.campaign.diagnosis.trial import RefutedError, Trials
from psmp.campaign.diagnosis.wording import listed
from psmp.campaign.replay import replay
from psmp.campaign.schedule import Diagnosis, Orders, Outcome, Remedy, Schedule
from psmp.errors import PsmpError
from psmp.solver.control import Control
from psmp.solver.lp import UndecidedError, stopping_when

NOT_FOUND = "The search found no schedule, but one may exist."
MOST_REMEDIES = 4
MOST_LADDERS = 12
MOST_CHANGES_FOR_ROOM = 4
TIGHTER = (0.5, 0.7)
SECONDS_BEFORE_SEARCH = 0.3
SECONDS_FOR_CAUSE = 3.0
LEAST_SECONDS_FOR_CAUSE = 0.3  # however short the time limit: a verdict without its cause is of no use
SECONDS_FOR_FIRST_REMEDY = 5.0
SECONDS_PER_SCHEME = 0.15
SECONDS_FOR_REMEDIES = 2.0
GIVING_UP = (OutOfTimeError, UndecidedError, PsmpError)  # the last for a trial plant with numbers out of all range


def is_hopeless(case: Case, control: Control, ask_blend: bool) -> bool:
    """Whether a quick proof shows that there is no schedule."""
    effort = Effort(control, "looking for a quick proof", min(SECONDS_BEFORE_SEARCH, (control.time_limit or inf) / 10))
    with suppress(*GIVING_UP), stopping_when(effort.is_over):
        return bool(
            (ask_blend and not has_blend(case.scaled))
            or (case.fixed and bad_start(case, effort))
            or run_too_short(case.scaled, effort)
        )
    return False


def diagnose(case: Case, outcome: Outcome, seed: int, control: Control, with_remedies: bool = True) -> Diagnosis:
    """For an outcome without a schedule."""
    inquiry = _Inquiry(case, outcome)
    if outcome.proved_infeasible:
        effort = Effort(control, "no schedule; finding the cause", SECONDS_FOR_CAUSE, LEAST_SECONDS_FOR_CAUSE)
        with suppress(*GIVING_UP), stopping_when(effort.is_over):
            inquiry.find_cause(effort)
    if with_remedies:
        seconds = max(SECONDS_FOR_FIRST_REMEDY, SECONDS_PER_SCHEME * case.scheme_count)
        inquiry.find_remedies(Trials(Effort(control, "no schedule; trying remedies", seconds), seed))
    return inquiry.conclusion()


class _Inquiry:
    def __init__(self, case: Case, outcome: Outcome) -> None:
        self.case, self.is_proved = case, outcome.proved_infeasible
        self.cause: Diagnosis | None = None
        self.troubles: list[Trouble] = []
        """Those that the blending LP proves."""
        self.starts: Orders = {}
        self.rules: Sequence[Rule] | None = None
        self.remedies: dict[str, Remedy] = {}
        self.room: Remedy | None = None
        """The remedy that lets the least bad schedule run as it is."""
        self.nearest: Schedule | None = outcome.closest

    @property
    def at_fault(self) -> tuple[str, ...]:
        return self.cause.tanks if self.cause else ()

    def find_cause(self, effort: Effort) -> None:
        case = self.case
        for conflict in conflicts(case.scaled, effort):
            self.troubles.append(trouble := _trouble(case, conflict))
            message = "\n".join([*([self.cause.message] if self.cause else []), describe(case.scaled, conflict)])
            self.cause = Diagnosis(message, (*self.at_fault, *trouble.at_fault))
        if self.cause:
            return
        if starts := bad_start(case, effort):
            self.starts, self.rules, self.cause = starts, (), Diagnosis(f"{blame(starts)}.")
            self.starts, self.cause = explain_start(case, starts, effort)
        elif found := deadlock(case, effort):
            self.starts, self.rules, self.cause = found.starts, found.rules, found.diagnosis

    def find_remedies(self, trials: Trials) -> None:
        ladders = sized_ladders(self.case, self.troubles, trials.effort) if self.troubles else self._guesses()
        steps: list[Callable[[], None]] = [
            lambda: self._climb(ladders, trials, most=1),  # its schedule may well be the least bad
            lambda: self._find_least_bad(trials),
            lambda: self._make_room(trials),
            lambda: self._climb(ladders, trials, MOST_REMEDIES),
            lambda: self._tighten(trials),
            lambda: self._choose_least_bad(trials),
            lambda: self._make_room(trials),
        ]
        for step in steps[not (self.troubles or self.starts) :]:
            with suppress(*GIVING_UP), stopping_when(trials.effort.is_over):
                step()

    def _has_verified(self) -> bool:
        return any(remedy.verified for remedy in self.remedies.values())

    def _climb(self, ladders: Iterable[Ladder], trials: Trials, most: int) -> None:
        for ladder in islice(ladders, MOST_LADDERS):
            for remedy in remedies_on(ladder, self.case, trials):
                self.remedies[ladder.description] = remedy
            if self._has_verified() and self.nearest:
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
        if not self.nearest or not (passed := excesses(case.plant, replayed := replay(case.plant, self.nearest))):
            return
        roomier = widened(case, passed)
        what = "more stock and room" if any(under for under, _ in passed.values()) else "more room"
        with suppress(RefutedError):
            if not any(f.stage for f in replayed.faults) and trials.schedule_for(roomier, False, self.nearest):
                self.room = Remedy(f"{what} in {listed(passed)}", roomier.changes, verified=True)

    def _guesses(self) -> Iterator[Ladder]:
        """Where a blend would do, only solving tells what helps."""
        case, plant = self.case, self.case.plant
        if case.fixed:
            yield from unfixing_ladders(case, self.starts)
        yield from (guessed_ladder(case, rule.lever) for rule in (self.rules or ())[:MOST_REMEDIES])
        stages = {rule.stage for rule in self.rules or ()}
        if len(rules := [rule for rule in rules_of(case) if rule.stage in stages]) > 1 and not self.remedies:
            yield guessed_ladder(case, all_eased(rules))
        faults = [fault for fault in replay(plant, self.nearest).faults if fault.tank] if self.nearest else []
        if faults and not self.starts:
            full = plant.tanks_among([fault.tank or "" for fault in faults if fault.rule == "overflow"])
            dry = plant.tanks_among([fault.tank or "" for fault in faults if fault.rule != "overflow"])
            trouble = Trouble(dry, full, self.at_fault or plant.tanks_among([*dry, *full]), faults[-1].time)
            yield from (guessed_ladder(case, lever) for lever in levers_for(case, trouble))
        if self.rules is None:
            yield from (guessed_ladder(case, rule.lever) for rule in rules_of(case))

    def conclusion(self) -> Diagnosis:
        is_modest = self.room and not self.troubles and len(self.room.changes) <= MOST_CHANGES_FOR_ROOM
        needs_room = is_modest or not self._has_verified()
        found = [*self.remedies.values(), *([self.room] if self.room and needs_room else [])]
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


def _trouble(case: Case, conflict: Conflict) -> Trouble:
    name = case.scaled.tank_name
    dry, full = ([name(bound.tank) for bound in conflict.bounds if bound.full == side] for side in (False, True))
    return Trouble(dry, full, [name(bound.tank) for bound in conflict.at_fault], conflict.time * case.plant.horizon)
