"""A draft is a schedule in the planner's hands: the planner gives the sequences, and the LP finds the lengths.

This is the manual mode of section 5-3 of the thesis.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from psmp.campaign.edit.reach import Reach, reach_of, reach_of_schedule
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import IDLE, Proposal, Schedule, SequenceItem, Sequences
from psmp.campaign.scaled.plant import ScaledPlant, proposal_for


@dataclass
class _KnownReaches:
    """A draft keeps each reach that it has worked out, because each takes many LPs."""

    whole: Reach | None = None
    quick: Reach | None = None
    alone: dict[str, Reach] = field(default_factory=dict)
    after_adding: dict[tuple[str, str], Reach] = field(default_factory=dict)


@dataclass(frozen=True)
class Draft:
    """An edit gives a new draft, so that it can be undone. A draft is timed only when a reach is asked for."""

    plant: Plant
    sequences: Mapping[str, tuple[SequenceItem, ...]] = field(default_factory=dict)
    by_hand: tuple[str, ...] = ()
    """The stages whose sequence the planner gave, the latest last."""
    guess: Schedule = field(default_factory=dict)
    """The timing starts from these runs."""
    starting_cost: float | None = None
    """The cost of the schedule that the draft came from."""
    _known: _KnownReaches = field(default_factory=_KnownReaches, init=False, compare=False, repr=False)

    @classmethod
    def from_schedule(cls, plant: Plant, schedule: Schedule, cost: float | None) -> "Draft":
        scaled = ScaledPlant.of(plant)
        sequences = scaled.sequences_of(scaled.timing_from(schedule))
        return cls(plant, sequences, guess=schedule, starting_cost=cost).for_plant(plant)

    def for_plant(self, plant: Plant) -> "Draft":
        """Return the same draft for changed data, without the sequences that name a stage or scheme that is gone."""
        sequences = {}
        for stage in plant.stages:
            sequence = self.sequences.get(stage.name, ())
            if sequence and all(item.scheme in (*stage.schemes, IDLE) for item in sequence):
                sequences[stage.name] = sequence
        by_hand = tuple(name for name in self.by_hand if name in sequences)
        return replace(self, plant=plant, sequences=sequences, by_hand=by_hand)

    def with_sequence(self, stage: str, sequence: tuple[SequenceItem, ...]) -> "Draft":
        """Return the draft with a sequence given by hand. An empty one leaves the stage without a sequence."""
        by_hand = (*(name for name in self.by_hand if name != stage), stage)
        sequences = {**self.sequences, stage: sequence}
        return replace(self, sequences=sequences, by_hand=by_hand, guess=self.nearest_schedule).for_plant(self.plant)

    def completed(self, schedule: Schedule) -> "Draft":
        """Return a draft of a schedule that was solved around this one. Fixed lengths stay fixed."""
        solved = Draft.from_schedule(self.plant, schedule, self.starting_cost)
        kept = {name: _beginning_with(sequence, solved.sequences[name]) for name, sequence in self.fixed.items()}
        return replace(solved, sequences={**solved.sequences, **kept})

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
        return self._known.whole or self._known.quick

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

    @cached_property
    def _scaled(self) -> ScaledPlant:
        return ScaledPlant.of(self.plant)

    def _time_all_stages(self, thorough: bool) -> Reach:
        is_untouched = not self.by_hand and self.sequences.keys() == self.guess.keys()
        if is_untouched and (reach := reach_of_schedule(self._scaled, self.sequences, self.guess)):
            return reach
        return reach_of(self._scaled, self.sequences, list(self.plant.tanks), self.guess, thorough)

    def _time_from_stage(self, first: str, sequences: Sequences, guess: Schedule) -> Reach:
        """Time a stage and those after it, looking only at the tanks that they fill."""
        stages = self.plant.stages[self.plant.stage_names.index(first) :]
        tanks = self.plant.tanks_among([name for stage in stages for name in stage.products])
        own_sequences = {stage.name: sequences[stage.name] for stage in stages if stage.name in sequences}
        return reach_of(self._scaled, own_sequences, tanks, guess)


def _beginning_with(fixed: Sequence[SequenceItem], solved: Sequence[SequenceItem]) -> tuple[SequenceItem, ...]:
    """Put the fixed items in place of the beginning of a solved sequence, which may lack some of their idle items."""
    rest = list(solved)
    for item in fixed:
        if rest and rest[0].scheme == item.scheme:
            del rest[0]
    return (*fixed, *rest)
