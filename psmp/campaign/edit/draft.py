"""A draft is a schedule in the planner's hands.

It either keeps the times of its runs, which `board/` edits, or it has only sequences, whose lengths the LP finds. The
latter is the manual mode of section 5-3 of the thesis.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from psmp.campaign.check.replay import TOLERANCE, Facts, Replay, WholeRun, replay
from psmp.campaign.check.timeline import is_playable
from psmp.campaign.edit.reach import Reach, items_as_timed, reach_as_timed, reach_of
from psmp.campaign.edit.settled import NO_PAST, Past
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import IDLE, Proposal, Schedule, SequenceItem, Sequences
from psmp.campaign.scaled.plant import ScaledPlant, proposal_for

MOST_RUNS_IF_SMALL = 32
MOST_EVENTS_IF_SMALL = 60
"""With no more runs, and no more ends of periods, shipments and down times, the LP times a whole plan at once."""


class RunNumber(NamedTuple):
    stage: str
    number: int
    """It counts from 1, as in the tables of runs."""


@dataclass
class _KnownReaches:
    """A draft keeps each reach that it has worked out, because each takes many LPs."""

    as_timed: Reach | None = None
    whole: Reach | None = None
    quick: Reach | None = None
    alone: dict[str, Reach] = field(default_factory=dict)
    after_adding: dict[tuple[str, str], Reach] = field(default_factory=dict)


@dataclass
class _LastScaled:
    """The drafts that follow from one another share their scaled plant, which is large."""

    pair: tuple[Plant, ScaledPlant] | None = None

    def of(self, plant: Plant) -> ScaledPlant:
        pair = self.pair
        if pair is None or pair[0] is not plant:
            pair = self.pair = plant, ScaledPlant.of(plant)
        return pair[1]


@dataclass(frozen=True)
class Draft:
    """An edit gives a new draft, so that it can be undone. A draft is timed only when a reach is asked for."""

    plant: Plant
    sequences: Mapping[str, tuple[SequenceItem, ...]] = field(default_factory=dict)
    by_hand: tuple[str, ...] = ()
    """The stages whose sequence the planner gave, the latest last."""
    guess: Schedule = field(default_factory=dict)
    """The timing starts from these runs. If the draft keeps its times, they are the timing."""
    starting_cost: float | None = None
    """The cost of the schedule that the draft came from."""
    past: Past = NO_PAST
    keeps_times: bool = False
    is_large: bool = False
    """It came from a schedule that is too large to be timed anew at every edit."""
    has_edits: bool = False
    """It holds work by hand that is not stored."""
    subject: RunNumber | None = None
    """The run that the last edit was about."""
    previous: "Draft | None" = field(default=None, compare=False, repr=False)
    """The draft before the last edit, which the reverse edit gives back."""
    is_retimed: bool = False
    """The last edit gave other times to the same sequences, so only an edit of times can be its reverse."""
    _scaled: _LastScaled = field(default_factory=_LastScaled, compare=False, repr=False)
    _known: _KnownReaches = field(default_factory=_KnownReaches, init=False, compare=False, repr=False)

    @classmethod
    def from_schedule(cls, plant: Plant, schedule: Schedule, cost: float | None, past: Past = NO_PAST) -> "Draft":
        draft = cls(plant, starting_cost=cost, past=past)
        runs = _playable(plant, schedule)
        replayed = replay(plant, runs, facts=past.facts)
        run_count = sum(len(line.runs) for line in replayed.timelines.values())
        is_large = run_count > MOST_RUNS_IF_SMALL or len(draft.scaled.period_ends) > MOST_EVENTS_IF_SMALL
        return replace(draft, is_large=is_large).with_times(runs, replayed=replayed)

    def with_times(
        self, schedule: Schedule, fixed: Collection[RunNumber] = (), replayed: Replay | None = None
    ) -> "Draft":
        """Return the draft with these runs, which keep their times. The lengths of the `fixed` ones are given."""
        reach = reach_as_timed(self.plant, schedule, replayed or replay(self.plant, schedule, facts=self.facts))
        sequences = {}
        for name in schedule:
            stage, runs = self.plant.stage(name), reach.replay.timelines[name].runs
            items, number = [], 0
            for scheme, span in items_as_timed(self.plant, stage, runs):
                number += scheme in stage.schemes
                is_fixed = scheme in stage.schemes and (name, number) in fixed
                items.append(SequenceItem(scheme, span.length if is_fixed else None))
            sequences[name] = tuple(items)
        draft = replace(self, sequences=sequences, guess=schedule, keeps_times=True)
        draft._known.as_timed = reach
        return draft

    def for_plant(self, plant: Plant) -> "Draft":
        """Return the same draft for changed data, without what names a stage or scheme that is gone."""
        sequences = {}
        for stage in plant.stages:
            sequence = self.sequences.get(stage.name, ())
            if sequence and all(item.scheme in (*stage.schemes, IDLE) for item in sequence):
                sequences[stage.name] = sequence
        if self.keeps_times:
            runs = _playable(plant, self.guess)
            draft = replace(self, plant=plant, by_hand=tuple(name for name in self.by_hand if name in runs))
            return draft.with_times(runs, [run for run in self.fixed_runs if run.stage in sequences])
        by_hand = tuple(name for name in self.by_hand if name in sequences)
        return replace(self, plant=plant, sequences=sequences, by_hand=by_hand, guess=self.nearest_schedule)

    def edited_on(self, *stages: str) -> "Draft":
        """Return the draft that an edit of these stages starts from."""
        by_hand = (*(name for name in self.by_hand if name not in stages), *stages)
        return replace(self, by_hand=by_hand, has_edits=True, previous=self, is_retimed=False, subject=None)

    def with_sequence(self, stage: str, sequence: tuple[SequenceItem, ...]) -> "Draft":
        """Return the draft with a sequence for the LP to time. An empty one leaves the stage without a sequence."""
        sequences = {**self.sequences, stage: sequence}
        draft = replace(self.edited_on(stage), sequences=sequences, guess=self.nearest_schedule, keeps_times=False)
        return draft.for_plant(self.plant)

    def noting(self, **notes: Any) -> "Draft":
        """Return the draft with other values of fields that do not bear on its timing, which is kept."""
        draft = replace(self, **notes)
        vars(draft._known).update(vars(self._known))
        return draft

    def completed(self, schedule: Schedule, past: Past = NO_PAST) -> "Draft":
        """Return a draft of a schedule that was solved around this one. Fixed lengths stay fixed."""
        solved = Draft.from_schedule(self.plant, schedule, self.starting_cost, past)
        if past:  # the fixed runs follow the past, so they are not the beginning of the sequences
            return solved
        kept = {name: _beginning_with(sequence, solved.sequences[name]) for name, sequence in self.fixed.items()}
        return solved.noting(sequences={**solved.sequences, **kept})

    @property
    def facts(self) -> Facts:
        return self.past.facts

    @property
    def edits_locally(self) -> bool:
        """Whether a sequence given by hand leaves the other runs where they are. The LP knows of no past."""
        return self.is_large or bool(self.past)

    def runs(self, stage: str) -> Sequence[WholeRun]:
        """Return a stage's runs as they are timed."""
        return self.whole.replay.timelines[stage].runs

    def run_items(self, stage: str) -> tuple[SequenceItem, ...]:
        """Return a stage's sequence without its pauses."""
        schemes = self.plant.stage(stage).schemes
        return tuple(item for item in self.sequences.get(stage, ()) if item.scheme in schemes)

    @property
    def fixed_runs(self) -> list[RunNumber]:
        """The runs whose length the planner gave."""
        numbered = ((name, enumerate(self.run_items(name), 1)) for name in self.sequences)
        return [RunNumber(name, number) for name, items in numbered for number, item in items if item.length]

    @property
    def edited_runs(self) -> list[RunNumber]:
        """The runs whose length the planner gave, and the one that the last edit was about."""
        runs = dict.fromkeys([*self.fixed_runs, *filter(None, [self.subject])])
        return [run for run in runs if run.number <= len(self.runs(run.stage))]

    @property
    def nearest_schedule(self) -> Schedule:
        """The runs of the latest timing that fitted the horizon."""
        reach = self.known_reach
        return {**self.guess, **reach.runs} if reach and reach.fits else self.guess

    @property
    def fixed(self) -> Sequences:
        """What the planner has settled: each sequence given by hand, and any other as far as its last fixed length."""
        fixed = {}
        for name, sequence in self.sequences.items():
            if name in self.by_hand:
                fixed[name] = sequence
            elif counts := [count for count, item in enumerate(sequence, 1) if item.length is not None]:
                fixed[name] = sequence[: counts[-1]]
        return fixed

    @property
    def has_every_stage(self) -> bool:
        """Whether every stage has a sequence."""
        return len(self.sequences) == len(self.plant.stages)

    @property
    def is_schedule(self) -> bool:
        """Whether every stage has a sequence, and together they make a valid schedule."""
        return self.has_every_stage and self.whole.is_valid

    @property
    def proposal(self) -> Proposal:
        """The runs of a draft that `is_schedule`, with their cost as the solvers work it out."""
        return proposal_for(self.plant, self.whole.runs)

    @property
    def whole(self) -> Reach:
        """How far all stages get together. A stage with no sequence yet is taken to do the best that any could."""
        if self._known.whole is None:
            self._known.whole = self._time_all_stages(thorough=True)
        return self._known.whole

    @property
    def known_reach(self) -> Reach | None:
        """The best that is known of `whole` without solving anything."""
        return self.whole if self.keeps_times else self._known.whole or self._known.quick

    def quick_reach(self) -> Reach:
        """Try for `whole` quickly enough for a key press. The answer is final if it fits."""
        if known := self.known_reach:
            return known
        reach = self._time_all_stages(thorough=False)
        if reach.fits or reach.exhaustive:
            self._known.whole = reach
        else:
            self._known.quick = reach
        return reach

    def alone(self, stage: str) -> Reach:
        """Return how long the tanks that a stage fills let it last, whatever the stages before it do."""
        if stage not in self._known.alone:
            self._known.alone[stage] = self._time_from_stage(stage, self.sequences, self.guess)
        return self._known.alone[stage]

    def after_adding(self, stage: str, scheme: str) -> Reach:
        """Return what `alone` would be with one more run."""
        if (stage, scheme) not in self._known.after_adding:
            longer = {**self.sequences, stage: (*self.sequences.get(stage, ()), SequenceItem(scheme))}
            guess = self.alone(stage).runs if stage in self.sequences else self.guess
            self._known.after_adding[stage, scheme] = self._time_from_stage(stage, longer, guess)
        return self._known.after_adding[stage, scheme]

    def could_follow(self, stage: str) -> list[str]:
        """Return the schemes that the rules allow as a stage's next run."""
        rules = self.plant.stage(stage)
        names = [item.scheme for item in self.sequences.get(stage, ())]
        setup = next((name for name in reversed(names) if name in rules.schemes), rules.running)
        barred = set(rules.forbidden.get(setup, ())) if setup else set()
        if names:
            barred.add(names[-1])  # it would be the same run
        elif setup:
            barred.discard(setup)  # the run in progress may go on
        return [scheme for scheme in rules.schemes if scheme not in barred]

    @property
    def scaled(self) -> ScaledPlant:
        return self._scaled.of(self.plant)

    def _time_all_stages(self, thorough: bool) -> Reach:
        if not self.keeps_times:
            reach = reach_of(self.scaled, self.sequences, list(self.plant.tanks), self.guess, thorough)
            return replace(reach, exhaustive=True) if self._can_go_no_further(reach) else reach
        as_timed = self._known.as_timed or self.with_times(self.guess).whole
        if as_timed.is_valid or self.edits_locally or self.by_hand:
            return as_timed
        # A small schedule that was rounded, or made for other data, gets valid times if its sequences have any.
        timed_anew = reach_of(self.scaled, self.sequences, list(self.plant.tanks), self.guess)
        return timed_anew if timed_anew.is_valid else as_timed

    def _can_go_no_further(self, reach: Reach) -> bool:
        """Whether a search that gave up has got as far as the last stage provably gets on its own."""
        last, horizon = self.plant.stage_names[-1], self.plant.horizon
        if not (reach.has_given_up and last in self.sequences and len(self.plant.stages) > 1):
            return False
        alone = self.alone(last)
        return alone.exhaustive and alone.time < horizon and alone.time <= reach.time + TOLERANCE * horizon

    def _time_from_stage(self, first: str, sequences: Sequences, guess: Schedule) -> Reach:
        """Time a stage and those after it, looking only at the tanks that they fill."""
        stages = self.plant.stages[self.plant.stage_names.index(first) :]
        tanks = self.plant.tanks_among([name for stage in stages for name in stage.products])
        own_sequences = {stage.name: sequences[stage.name] for stage in stages if stage.name in sequences}
        return reach_of(self.scaled, own_sequences, tanks, guess)


def _playable(plant: Plant, schedule: Schedule) -> Schedule:
    """Return a schedule without the stages and schemes that the plant lacks, and without runs of no length."""
    return {
        stage.name: [
            run
            for run in schedule[stage.name]
            if run.scheme in stage.schemes and is_playable(run, plant.horizon) and run.length > 0
        ]
        for stage in plant.stages
        if stage.name in schedule
    }


def _beginning_with(fixed: Sequence[SequenceItem], solved: Sequence[SequenceItem]) -> tuple[SequenceItem, ...]:
    """Put the fixed items in place of the beginning of a solved sequence, which may lack some of their idle items."""
    rest = list(solved)
    for item in fixed:
        if rest and rest[0].scheme == item.scheme:
            del rest[0]
    return (*fixed, *rest)
