"""The edits that the search tries. Most are aimed at a trouble, and sized to end it exactly."""

from collections.abc import Callable, Collection
from random import Random
from typing import TypeVar

from psmp.campaign.edit.replan.repair.limits import Trouble
from psmp.campaign.edit.replan.repair.placing import Placer
from psmp.campaign.edit.replan.repair.stage_rules import SLACK, Link, TimedRun, links_of
from psmp.campaign.edit.replan.repair.state import RESOURCE, STAGE, STORE, Edit, Limit, State

T = TypeVar("T")

SHARE_OF_NEW_RUNS = 0.25
"""So many of the edits for a tank add a run."""
SHARE_ON_CHANGED_RUNS = 0.35
"""So many of the others go to a run that has been changed already, since that costs nothing more."""
SHARE_RESIZED = 0.25
"""So many of them go for more or less than the amount that is lacking."""
MEAN_RANK = 1.5
"""Of runs or gaps that are ranked by their distance from a trouble, the one at this place is drawn on average."""


class Moves:
    """Each public method draws one edit of the state, which may be empty."""

    def __init__(self, state: State, random: Random) -> None:
        self.state = state
        self.stages = state.scaled.stages
        self.rules = state.rules
        self.random = random
        self._placers: dict[int, Placer] = {}
        self._schemes_at: list[list[tuple[int, int, float]]] = [[] for _ in state.scaled.tanks]
        """For each tank, the stage, the scheme and the rate of all that fills it or draws from it."""
        for number, stage in enumerate(self.stages):
            for scheme, rates in enumerate(stage.rates):
                for tank, rate in rates.items():
                    self._schemes_at[tank].append((number, scheme, rate))

    def against(self, limit: Limit) -> Edit:
        """Aim an edit at a limit that is passed."""
        kind, number = limit
        if kind == STAGE:
            self._mend_link(number, self.random.choice(self.state.faults[number]))
            return self._edit()
        trouble = self.random.choice(self.state.standings[limit].troubles)
        if kind == RESOURCE:
            self._clear_resource(number, trouble)
        elif kind == STORE:
            tank, share = self.random.choice(list(self.state.scaled.stores[number].items()))
            self._supply(tank, trouble._replace(lack=trouble.lack / share))
        else:
            self._supply(number, trouble)
        return self._edit()

    def towards_old(self) -> Edit:
        """Put an old run back, or drop a new run, or bring one nearer to its old times."""
        state, draw = self.state, self.random.random()
        if state.lost and (draw < 0.45 or not state.new):
            self._put_back(self.random.choice(list(state.lost)))
        elif state.new:
            run = self.random.choice(list(state.new))
            if draw < 0.55:
                self._on(run.stage).remove(run)
            elif draw < 0.8:
                self._nudge(run)
            else:
                self._shake(run)
        return self._edit()

    def _on(self, stage: int) -> Placer:
        if stage not in self._placers:
            self._placers[stage] = Placer(self.rules[stage], self.state.runs[stage], self.random)
        return self._placers[stage]

    def _edit(self) -> Edit:
        placers, self._placers = self._placers, {}
        same_as = self.state.old.same_as
        edit = {}
        for stage, placer in placers.items():
            present = set(self.state.runs[stage])
            edit[stage] = [run if run in present else same_as(run) for run in placer.runs if run.pieces]
        return edit

    def _near(self, choices: Collection[T], distance: Callable[[T], float]) -> T:
        return sorted(choices, key=distance)[int(self.random.expovariate(1 / MEAN_RANK)) % len(choices)]

    def _supply(self, tank: int, trouble: Trouble) -> None:
        """Bring what a tank lacks by some time, or take away what is too much."""
        random, runs = self.random, self.state.runs_at[tank]
        lack = trouble.lack * (random.uniform(0.2, 2.0) if random.random() < SHARE_RESIZED else 1.0)
        time = trouble.since if random.random() < 0.2 else trouble.time
        if not runs or random.random() < SHARE_OF_NEW_RUNS:
            self._add_run(tank, lack, time)
            return
        changed = [run for run in runs if run in self.state.new] if random.random() < SHARE_ON_CHANGED_RUNS else []
        run = self._near(changed or runs, lambda run: max(time - run.pieces[-1].end, 2 * (run.pieces[0].start - time)))
        stage = self.stages[run.stage]
        gain = lack / stage.rates[run.scheme][tank]  # the running time at level 1 that is to come before the trouble
        due = stage.clock(time)
        if stage.is_flexible(run.scheme) and run.start < due - SLACK and random.random() < 0.4:
            self._retime(run, run.start, run.end, level=run.level + gain / (min(run.end, due) - run.start))
            return
        length = self.rules[run.stage].in_whole_units(run.scheme, abs(gain) / (run.level or 1.0))
        if gain > 0:
            self._run_more_before(run, due, length, tank)
        elif run.start < due:
            self._run_less_before(run, due, length, tank)

    def _run_more_before(self, run: TimedRun, due: float, length: float, tank: int) -> None:
        draw, start = self.random.random(), min(run.start, due) - length
        if run.end <= due:
            start, end = self.random.choice([(start, run.end), (run.start, run.end + length)])
            self._retime(run, start, end)
        elif draw < 0.5:
            self._retime(run, start, start + run.length)
        elif draw < 0.65:
            self._retime(run, start, run.end)
        else:
            self._hand_over(run, run.length if draw < 0.85 else length, tank, self._time(run.stage, start + length))

    def _run_less_before(self, run: TimedRun, due: float, length: float, tank: int) -> None:
        draw, end = self.random.random(), min(run.end, due) - length
        if draw < 0.35:
            start = due - (end - run.start)
            self._retime(run, start, start + run.length)
        elif draw < 0.55:
            self._retime(run, run.start, end)
        elif draw < 0.75:
            self._retime(run, run.start + length, run.end)
        else:
            moved = run.length if draw < 0.85 else run.end - end
            self._hand_over(run, moved, tank, self._time(run.stage, due), is_after=True)

    def _time(self, stage: int, clock: float) -> float:
        return self.stages[stage].time_at(max(clock, 0.0))

    def _retime(self, run: TimedRun, start: float, end: float, level: float | None = None) -> None:
        """Give a run about these times. One that would be far too short is dropped."""
        placer, rules = self._on(run.stage), self.rules[run.stage]
        if run not in placer.runs:
            return
        if end - start < rules.lengths(run.scheme, start).least / 2 or start >= rules.stage.uptime - SLACK:
            placer.remove(run)
            return
        level = run.level if level is None else level
        if end == run.end and start != run.start and start > 0:
            end = rules.nearest_moment(end)
            new = rules.run(run.scheme, max(rules.far_end(run.scheme, end, start, -1), 0.0), end, level)
        else:
            new = self._sized(run.stage, run.scheme, start, end - start, level)
        if (new.start < run.end and run.start < new.end) or self.random.random() < 0.3:
            placer.replace(run, new)
        else:
            placer.remove(run)
            placer.insert(new)

    def _sized(self, stage: int, scheme: int, start: float, length: float, level: float) -> TimedRun:
        rules = self.rules[stage]
        start = rules.nearest_moment(start)
        return rules.run(scheme, start, rules.far_end(scheme, start, start + length, 1), level)

    def _hand_over(self, run: TimedRun, length: float, tank: int, time: float, *, is_after: bool = False) -> None:
        """Let a new run, on any stage, do what the last part of a run does to a tank."""
        amount = self.stages[run.stage].rates[run.scheme][tank] * run.level * min(length, run.length)
        self._retime(run, run.start, run.end - length)
        self._add_run(tank, amount, time, is_after=is_after)

    def _add_run(self, tank: int, amount: float, time: float, *, is_after: bool = False) -> None:
        """Add a run that brings an amount to a tank, or takes a negative one, before a time or after it."""
        able = [entry for entry in self._schemes_at[tank] if entry[2] * amount > 0]
        if not able:
            return
        number, scheme, rate = self.random.choice(able)
        rules, stage = self.rules[number], self.stages[number]
        level = stage.levels[scheme].most
        length = rules.in_whole_units(scheme, max(amount / rate / level, stage.run_limits[scheme].least))
        start = stage.clock(time) - (0.0 if is_after else length)
        if self.random.random() < 0.85:
            start = self._start_in_a_gap(number, scheme, start, length, is_after=is_after)
        self._on(number).insert(self._sized(number, scheme, start, length, level))

    def _start_in_a_gap(self, number: int, scheme: int, wished: float, length: float, *, is_after: bool) -> float:
        """Choose a start between two runs. Gaps that are wide enough, and near the wished start, are preferred."""
        gaps, uptime = self.stages[number].least_gaps, self.stages[number].uptime
        starts = []
        for before, after in links_of(self._on(number).runs):
            first = before.end + gaps[before.scheme][scheme] if before else gaps[self.stages[number].running][scheme]
            last = (after.start - gaps[scheme][after.scheme] if after else uptime) - length
            if last >= wished - length if is_after else first <= wished + length:
                starts.append((first, last))
        if not starts:
            return wished
        first, last = self._near(
            starts, lambda gap: max(gap[0] - wished, wished - gap[1], 0) + 5 * max(gap[0] - gap[1], 0)
        )
        return self.random.choice([first, last, min(max(wished, first), last)])

    def _mend_link(self, stage: int, link: Link) -> None:
        """Set one of two runs anew, so that the other gives way, or drop it, or put a third between them."""
        rules, placer, draw = self.rules[stage], self._on(stage), self.random.random()
        before, after = link
        runs = [run for run in link if run]
        if (pin := rules.broken_pin(link)) and draw < 0.6:
            level = rules.stage.levels[pin.scheme].most
            start = rules.moment_until(pin.start)
            length = rules.in_whole_units(pin.scheme, rules.moment_from(pin.end) - start)
            placer.insert(self._sized(stage, pin.scheme, start, length, level))
        elif not runs or draw < 0.15:
            scheme = self.random.choice(rules.stage.schemes)
            start = 0.0 if not before and scheme == rules.stage.running else rules.earliest_start(before, scheme)
            length = (after.start if after else rules.stage.uptime) - start if self.random.random() < 0.5 else 0.0
            placer.insert(self._sized(stage, scheme, start, length, rules.stage.levels[scheme].most))
        elif draw < 0.7:
            run = self.random.choice(runs)
            placer.replace(run, self._sized(stage, run.scheme, run.start, run.length, run.level))
        elif draw < 0.8:
            placer.remove(self.random.choice(runs))
        else:
            self._shake(self.random.choice(runs))

    def _clear_resource(self, resource: int, trouble: Trouble) -> None:
        """Move a run, or cut it short, so that it or its change-over keeps clear of an overload."""
        users = []
        for rules, runs in zip(self.rules, self.state.runs, strict=True):
            stage = rules.stage
            since, until = stage.clock(trouble.since), stage.clock(trouble.time)
            for link in links_of(runs) if until > since else ():
                if (run := link[1]) is None or run.end <= since:
                    continue
                setup = rules.setup_before(link) if resource in stage.changeover_uses else None
                first = run.start - (0.0 if setup is None else stage.changeover_time[setup][run.scheme])
                last = run.end if resource in stage.uses.get(run.scheme, ()) else run.start
                if first >= until:
                    break
                if first < last > since:
                    users.append((run, until - first, since - last))
        if users:
            run, later, earlier = self.random.choice(users)
            rules, draw = self.rules[run.stage], self.random.random()
            shift = rules.moment_from(run.start + later) if draw < 0.5 else rules.moment_until(run.start + earlier)
            shift -= run.start
            moved = [(shift, shift), (shift, shift), (shift, 0.0), (0.0, shift)]
            at_start, at_end = self.random.choice(moved)
            self._retime(run, run.start + at_start, run.end + at_end)

    def _put_back(self, old: TimedRun) -> None:
        """The new run that has taken its place, if there is one, goes."""
        rates = self.stages[old.stage].rates[old.scheme]
        alike = [run for run in self.state.new if self.stages[run.stage].rates[run.scheme].keys() == rates.keys()]
        if alike and self.random.random() < 0.9:
            run = self._near(alike, lambda run: abs(run.pieces[0].start - old.pieces[0].start))
            if run.stage == old.stage and run.start < old.end and old.start < run.end:
                self._on(old.stage).replace(run, old)
                return
            self._on(run.stage).remove(run)
        self._on(old.stage).insert(old)

    def _nudge(self, run: TimedRun) -> None:
        """Move a run's start, its end or both some of the way to the old ones."""
        old = self.state.old.nearest(run)
        start, end, level = (old.start, old.end, old.level) if old else (run.end, run.start, run.level)
        share = self.random.choice([1.0, self.random.random(), self.random.random() ** 3])
        at_start, at_end = share * (start - run.start), share * (end - run.end)
        shifts = [(at_start, 0.0), (0.0, at_end), (at_start, at_start), (at_end, at_end), (at_start, at_end)]
        at_start, at_end = self.random.choice(shifts)
        level = self.random.choice([run.level, run.level + share * (level - run.level)])
        self._retime(run, run.start + at_start, run.end + at_end, level)

    def _shake(self, run: TimedRun) -> None:
        """Move a run, or one of its ends, at random, or give its work to another run."""
        random, rates = self.random, self.stages[run.stage].rates[run.scheme]
        if rates and random.random() < 0.25:
            self._hand_over(run, run.length, random.choice(list(rates)), run.pieces[-1].end)
            return
        size = self.rules[run.stage].in_whole_units(run.scheme, self.state.old.usual_length * random.random() ** 3)
        shift = random.choice([-size, size])
        at_start, at_end = random.choice([(shift, shift), (shift, 0.0), (0.0, shift)])
        self._retime(run, run.start + at_start, run.end + at_end)
