"""This module leads the search for remedies and for the least bad schedule, which feed each other."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice
from typing import NamedTuple

from psmp.campaign.check.replay import Fault, replay
from psmp.campaign.explain.diagnosis.causes.finder import Cause
from psmp.campaign.explain.diagnosis.floor.easings import dropping, easings, lifting, name_of
from psmp.campaign.explain.diagnosis.floor.restriction import FloorRule
from psmp.campaign.explain.diagnosis.orders.offers import offers_for
from psmp.campaign.explain.diagnosis.remedies.candidates import Candidate, fixing_less, guessed_candidate, try_variants
from psmp.campaign.explain.diagnosis.remedies.culprits import ever_fewer_culprits
from psmp.campaign.explain.diagnosis.remedies.for_tanks import adjustments_for
from psmp.campaign.explain.diagnosis.remedies.lateness import (
    is_about_lateness,
    late_schedules,
    lateness_remedy,
    may_be_late,
)
from psmp.campaign.explain.diagnosis.remedies.least_bad import least_bad_of, retimed_cycles
from psmp.campaign.explain.diagnosis.remedies.room import ever_roomier, excesses_in, with_room_for
from psmp.campaign.explain.diagnosis.remedies.sizing import sized_candidates
from psmp.campaign.explain.diagnosis.remedies.trials import MOST_SEARCHES, MOST_SEARCHES_WITH_FLOOR_RULES, Trials
from psmp.campaign.explain.diagnosis.rules import all_eased, rules_of, stages_with
from psmp.campaign.explain.diagnosis.time_limits import check_budget, giving_up, shorten, step_budget
from psmp.campaign.explain.diagnosis.trouble import Trouble
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.explain.wording import listed
from psmp.campaign.model.schedule import Remedy, Schedule
from psmp.campaign.model.size import seconds_to_store
from psmp.solver.budget import Budget

ACTIVITY = "no schedule; trying remedies"
MOST_REMEDIES = 4
MOST_CANDIDATES = 12
"""One step tries at most so many candidates."""
MOST_CHANGES_FOR_ROOM = 4
"""Room for the least bad schedule that takes more changes is offered only if nothing else is verified."""
PLACE_OF_LATENESS = 2
"""Allowing lateness is listed after so many remedies, which are usually a smaller and a later order."""
TIGHTER_SHARES = (0.5, 0.7)
"""Schedules are sought with these shares of the room that the least bad one needs."""
LEAST_SECONDS = 5.0
SECONDS_PER_SCHEME = 0.15
SECONDS_ONCE_VERIFIED = 2.0
"""A small plant gets no more in all, once it has a verified remedy and a least bad schedule."""
SHARE_FOR_SIZING = 0.25
SHARE_FOR_OFFERS = 0.85
"""Offers for orders get that share of the time, but only the share for sizing where a rule is at fault."""
MOST_SEARCHES_FOR_OFFERS = 24
STORINGS_PER_TRIAL = 4
"""Finishing a trial and printing the least bad schedule take as long as storing the plant so many times."""


class Advice(NamedTuple):
    remedies: tuple[Remedy, ...]
    least_bad: Schedule | None
    culprits: Sequence[FloorRule]
    """The rules without which the search found a schedule, where no cause is proved."""


class _Step(NamedTuple):
    task: str
    """This names the step in the log."""
    run: Callable[[Trials], None]


class RemedyFinder:
    """It works in steps, each of which keeps what it has found if it must give up."""

    def __init__(self, scenario: Scenario, cause: Cause, least_bad: Schedule | None) -> None:
        self.scenario = scenario
        self.cause = cause
        self.least_bad = least_bad
        self.untried: list[Candidate] = []
        """The candidates of a large plant that remove the cause. There may be no time to try them."""
        self.remedies: dict[str, Remedy] = {}
        """What trying each candidate gave, by its description."""
        self.offers: dict[str, Remedy] = {}
        """The offers for the orders that cannot be met, by the set of alternatives that each settles."""
        self.room: Remedy | None = None
        """The remedy that gives the least bad schedule the room that it needs."""
        self.lateness: Remedy | None = None
        """The remedy that lets some schedule be as late as it is."""
        self.culprits: Sequence[FloorRule] = ()
        self.settled: set[str] = set()
        """The sets of alternatives of which one is verified."""
        self.stand_ins: dict[str, str] = {}
        """For some of those sets, the description of a sweeping remedy that stands until one of them is verified."""

    def find(self, seed: int, budget: Budget) -> Advice:
        scenario = self.scenario
        seconds = max(LEAST_SECONDS, SECONDS_PER_SCHEME * scenario.scheme_count)
        storing = seconds_to_store(scenario.plant)
        if scenario.plant.orders:
            self._make_offers(seed, step_budget(budget, ACTIVITY, seconds, reserve=STORINGS_PER_TRIAL * storing))
        if scenario.is_large and self.cause.troubles:
            self._size_all(step_budget(budget, ACTIVITY, seconds, reserve=storing).part(SHARE_FOR_SIZING))
        most_searches = MOST_SEARCHES_WITH_FLOOR_RULES if scenario.floor_rules else MOST_SEARCHES
        trials = Trials(
            step_budget(budget, ACTIVITY, seconds, reserve=STORINGS_PER_TRIAL * storing), seed, most_searches
        )
        for step in self._steps(trials.budget):
            with giving_up(trials.budget, step.task):
                if scenario.is_large:  # even the steps that solve nothing take time
                    check_budget(trials.budget)
                step.run(trials)
        return Advice(self._best_remedies(), self.least_bad, self.culprits)

    def _make_offers(self, seed: int, budget: Budget) -> None:
        """Offer less of the orders that cannot be met, and all of them later."""
        troubles = self.cause.troubles
        if not troubles and self.scenario.is_slow_to_search and not (self.scenario.floor_rules or self.cause.diagnosis):
            troubles = list(filter(None, [self._trouble_of_least_bad()]))
        if not troubles or any(trouble.stores or trouble.too_small for trouble in troubles):
            return
        has_rules = any(rule.kind != "change-over" for trouble in troubles for rule in trouble.rules)
        if not budget.is_paced_by_work:
            budget = budget.part(SHARE_FOR_SIZING if has_rules else SHARE_FOR_OFFERS)
        in_hand = [self.least_bad] if self.least_bad else []
        trials = Trials(budget, seed, MOST_SEARCHES_FOR_OFFERS, in_hand, are_alike=True)
        offers = offers_for(self.scenario, troubles, trials)
        self.offers = {name: offer.remedy for name, offer in offers.items()}
        self.settled.update(self.offers)
        if self.scenario.is_slow_to_search and not self.least_bad:  # there may be no time to look for a better one
            self.least_bad = next((offer.schedule for offer in offers.values()), None)

    def _steps(self, budget: Budget) -> list[_Step]:
        """Return the steps in order. They share one stream of candidates."""
        candidates = self._candidates(budget)
        try_others = _Step("trying remedies", partial(self._try_candidates, candidates, wanted=MOST_REMEDIES))
        find_least_bad = _Step("looking for the least bad schedule", self._find_least_bad)
        make_room = _Step("making room for the least bad schedule", self._make_room)
        allow_lateness = _Step("allowing lateness", self._allow_lateness)
        if self.scenario.floor_rules and not (self.cause.troubles or self.cause.starts):
            find_culprits = _Step("looking for the rule at fault", self._find_culprits)
            return [find_culprits, try_others, find_least_bad, make_room, allow_lateness]
        if any(trouble.rules for trouble in self.cause.troubles):  # a roomier plant may have no schedule either
            return [try_others, allow_lateness, find_least_bad, make_room]
        if self.scenario.is_large:  # the search that allows lateness gives a least bad schedule too
            first = islice(candidates, 1 if self.untried else 0)
            try_first = _Step("trying a first remedy", partial(self._try_candidates, first, wanted=1))
            return [try_first, allow_lateness, try_others, find_least_bad, make_room]
        tighten = _Step("tightening the least bad schedule", self._tighten)
        choose = _Step("choosing the least bad schedule", self._choose_least_bad)
        steps = [find_least_bad, make_room, try_others, tighten, choose, make_room, allow_lateness]
        if self.cause.troubles or self.cause.starts:  # the first remedy's schedule may well be the least bad
            return [_Step("trying a first remedy", partial(self._try_candidates, candidates, wanted=1)), *steps]
        return steps

    def _size_all(self, budget: Budget) -> None:
        """Size a large plant's remedies before any is tried, because its trials are slow."""
        with giving_up(budget, "sizing remedies"):
            for candidate in islice(
                sized_candidates(self.scenario, self.cause.troubles, budget, self.settled), MOST_REMEDIES
            ):
                self.untried.append(candidate)
        if not (
            self.cause.troubles[0].stores or self.cause.troubles[0].rules
        ):  # lateness is the likeliest to have a schedule
            self.untried.sort(key=lambda candidate: not candidate.is_about_lateness)

    def _candidates(self, budget: Budget) -> Iterator[Candidate]:
        if not self.cause.troubles:
            return self._guesses()
        if self.scenario.is_large:
            return iter(self.untried)
        return sized_candidates(self.scenario, self.cause.troubles, budget, self.settled)

    def _guesses(self) -> Iterator[Candidate]:
        """Yield candidates for a plant whose relaxation is feasible, where only solving tells what helps.

        Each is made when it is asked for, from what the steps have found by then.
        """
        scenario, blamed = self.scenario, self.cause.rules or ()
        if scenario.fixed:
            yield from fixing_less(scenario, self.cause.starts)
        of_floor = [*self.culprits, *(rule.of_floor for rule in blamed if rule.of_floor)]
        for rule in list(dict.fromkeys(of_floor))[:MOST_REMEDIES] if len(self.culprits) < 2 else ():
            yield from map(guessed_candidate, easings(scenario, rule, self._time_of_trouble()))
        yield from (guessed_candidate(rule.easing) for rule in blamed[:MOST_REMEDIES] if not rule.of_floor)
        blamed_stages = stages_with(blamed)
        rules_of_those = [rule for rule in rules_of(scenario) if rule.stage in blamed_stages]
        if len(rules_of_those) > 1 and not self.remedies:
            yield guessed_candidate(all_eased(scenario, rules_of_those))
        if not self.cause.starts and (trouble := self._trouble_of_least_bad()):
            yield from map(guessed_candidate, adjustments_for(scenario, trouble))
        if self.cause.rules is None:
            yield from (guessed_candidate(rule.easing) for rule in rules_of(scenario) if not rule.of_floor)

    def _find_culprits(self, trials: Trials) -> None:
        if self.cause.rules is not None:
            return
        scenario, description = self.scenario, ""
        for culprits in ever_fewer_culprits(scenario, self.least_bad, trials):
            self.culprits = culprits
            self.remedies.pop(description, None)
            description = f"do without {listed(name_of(scenario.plant, rule) for rule in self.culprits)}"
            if len(self.culprits) == 1:
                switch = dropping(scenario, culprits[0])
                description = self.stand_ins[switch.one_of] = switch.description
            self.remedies[description] = Remedy(description, tuple(lifting(scenario, self.culprits)), verified=True)

    def _time_of_trouble(self) -> float:
        faults = self._faults_of_least_bad()
        return faults[0].time if faults else self.scenario.plant.horizon

    def _trouble_of_least_bad(self) -> Trouble | None:
        plant = self.scenario.plant
        faults = [fault for fault in self._faults_of_least_bad() if not fault.stage]
        if not faults:
            return None
        full = plant.tanks_among([fault.tank for fault in faults if fault.tank and fault.rule == "overflow"])
        dry = plant.tanks_among([fault.tank for fault in faults if fault.tank and fault.rule != "overflow"])
        return Trouble(
            dry=dry,
            full=full,
            at_fault=self.cause.tanks_at_fault or plant.tanks_among([*dry, *full]),
            time=faults[-1].time,
            stores=list(dict.fromkeys(fault.store for fault in faults if fault.store)),
        )

    def _faults_of_least_bad(self) -> list[Fault]:
        return replay(self.scenario.plant, self.least_bad).faults if self.least_bad else []

    def _has_verified(self) -> bool:
        return bool(self.lateness or self.offers) or any(remedy.verified for remedy in self.remedies.values())

    def _try_candidates(self, candidates: Iterable[Candidate], trials: Trials, wanted: int) -> None:
        """Try candidates until so many remedies are verified."""
        for candidate in islice(candidates, MOST_CANDIDATES):
            if (self.lateness and candidate.is_about_lateness) or candidate.one_of in self.settled:
                continue
            for remedy in try_variants(candidate, self.scenario, trials):
                if remedy.verified and candidate.one_of:
                    self.settled.add(candidate.one_of)
                    self.remedies.pop(self.stand_ins.pop(candidate.one_of, ""), None)
                self.remedies[candidate.description] = remedy
            self.untried = [other for other in self.untried if other is not candidate]
            if self._has_verified() and self.least_bad and not self.scenario.is_large:
                shorten(trials.budget, SECONDS_ONCE_VERIFIED)
            if sum(remedy.verified for remedy in self.remedies.values()) >= wanted - len(self.offers) * (wanted > 1):
                return

    def _choose_least_bad(self, trials: Trials) -> None:
        """Let the schedules of the latest trials compete with the least bad one so far."""
        schedules, trials.schedules = trials.schedules, []
        if self.least_bad:
            schedules.append(self.least_bad)
        self.least_bad = least_bad_of(self.scenario, schedules, self.cause.tanks_at_fault, trials.budget)

    def _find_least_bad(self, trials: Trials) -> None:
        """Get a schedule that keeps the stages' rules, by solving a roomier plant if need be."""
        trials.schedules += retimed_cycles(self.scenario, trials.budget)
        self._choose_least_bad(trials)
        if self.least_bad and not any(fault.stage for fault in self._faults_of_least_bad()):
            return
        for roomier in ever_roomier(self.scenario, self.cause.tanks_at_fault):
            if trials.verdict_on(roomier) == "solved":
                self._choose_least_bad(trials)
                return

    def _tighten(self, trials: Trials) -> None:
        """Ask for a schedule with less of the room that the least bad one needs."""
        if self.cause.troubles:
            return
        plant = self.scenario.plant
        for share in TIGHTER_SHARES:
            self._choose_least_bad(trials)
            if self.least_bad:
                excesses = excesses_in(plant, replay(plant, self.least_bad))
                trials.verdict_on(with_room_for(self.scenario, excesses.times(share)))

    def _make_room(self, trials: Trials) -> None:
        check_budget(trials.budget)
        if not self.least_bad:
            return
        replayed = replay(self.scenario.plant, self.least_bad)
        excesses = excesses_in(self.scenario.plant, replayed)
        places = [*excesses.tanks, *(f"store {name}" for name in excesses.stores)]
        if not places or any(fault.stage for fault in replayed.faults):
            return
        roomier = with_room_for(self.scenario, excesses)
        if trials.verdict_on(roomier, start=self.least_bad, may_search=False) == "solved":
            what = "more stock and room" if any(excess.below for excess in excesses.tanks.values()) else "more room"
            self.room = Remedy(f"{what} in {listed(places)}", roomier.changes, verified=True)

    def _allow_lateness(self, trials: Trials) -> None:
        """Find the tanks that need a backlog. A schedule shows which they are, and no LP can."""
        if any(remedy.verified and is_about_lateness(remedy.changes) for remedy in self.remedies.values()):
            return
        check_budget(trials.budget)
        dry = [name for trouble in self.cause.troubles for name in trouble.dry]
        if not dry:
            dry = [fault.tank for fault in self._faults_of_least_bad() if fault.tank and fault.rule == "shortage"]
        if not may_be_late(self.scenario.plant, dry):
            return
        in_hand = [self.least_bad] if self.least_bad else []
        for schedule in chain(in_hand, late_schedules(self.scenario, dry, trials)):
            if remedy := lateness_remedy(self.scenario, schedule, trials):
                self.lateness = remedy
                return

    def _best_remedies(self) -> tuple[Remedy, ...]:
        found = list(self.remedies.values())
        of_rules = max(len(trouble.rules) for trouble in self.cause.troubles) if self.cause.troubles else 0
        place = min(of_rules, MOST_REMEDIES - len(self.offers))  # easing the rule at fault comes first
        found[place:place] = self.offers.values()
        if self.room:
            is_modest = not self.cause.troubles and len(self.room.changes) <= MOST_CHANGES_FOR_ROOM
            if is_modest or not self._has_verified():
                found.append(self.room)
        for candidate in self.untried:
            if candidate.description not in self.remedies:
                found.append(candidate.remedy(candidate.variants[-1], verified=False))
        if self.lateness:
            found = [remedy for remedy in found if not is_about_lateness(remedy.changes)]
            found.insert(PLACE_OF_LATENESS, self.lateness)
        return tuple(sorted(found, key=lambda remedy: not remedy.verified)[:MOST_REMEDIES])
