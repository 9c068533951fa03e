"""The thesis's ten steps for one stage."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from psmp.campaign.scaled.phases import continuations
from psmp.campaign.search.lp.line import INSTANT, RunSequence, Timed
from psmp.campaign.search.lp.scaled_plant import ScaledPlant
from psmp.campaign.search.lp.sequence_lp import SequenceLP
from psmp.campaign.search.lp.timing import PERIOD_END, Layout, Limit, Timing

SWITCH = 0
LEAST_HEADWAY = 0.02  # of what is left of the period, over two turns through the schemes; less is a stall


class Keep(NamedTuple):
    """The thesis's Q, R and W."""

    considered: int = 4
    longest: int = 2
    dominant: int = 3


@dataclass(frozen=True)
class Sequence:
    order: RunSequence
    lp: SequenceLP
    reach: Timing

    @property
    def is_changing_over(self) -> bool:
        """Whether the last run is still to start."""
        return self.lp.layout.count(SWITCH) < len(self.lp.orders[0]) - 1


@dataclass
class StageSearch:
    scaled: ScaledPlant
    """The stage alone, with the later stages' runs as its demand."""
    keep: Keep
    fixed: RunSequence
    on_lp: Callable[[float], None]
    """Told how far the search has come before each LP. It may raise to end the search."""
    reached: float = 0.0
    limit: Limit | None = None
    stalled: bool = False
    _headway: list[float] = field(default_factory=list)

    def candidates(self) -> list[Timed]:
        """The stage's schedules, cheapest first. With none, `reached` and `limit` say where it ended."""
        sequences = self._extended((), ())  # step 1
        for period, period_end in enumerate(self.scaled.period_ends, 1):
            last = period == len(self.scaled.period_ends)
            self._headway = []
            while not (through := self._through(sequences, period_end, last)):  # step 2
                if not sequences or self._stalls(sequences, period_end):
                    return []
                dominant = self._dominant(sequences)  # steps 3 and 4
                sequences = [new for old in dominant for new in self._onward(old)]  # steps 5 and 6
            cheapest = self._by_cost(through, period_end, break_ties=last)[: self.keep.dominant]  # step 7
            if not last:  # steps 8 and 9
                onward = (self._measured(old.order, (*old.lp.layout, PERIOD_END)) for old, _ in cheapest)
                sequences = list(filter(None, onward))
        return [timing.stages[0] for _, timing in cheapest]  # step 10

    def _onward(self, old: Sequence) -> list[Sequence]:
        if old.is_changing_over:
            return list(filter(None, [self._measured(old.order, (*old.lp.layout, SWITCH))]))
        return self._extended(old.order, (*old.lp.layout, SWITCH))

    def _extended(self, order: RunSequence, layout: Layout) -> list[Sequence]:
        """With one more run. A change-over before it is finished within the period, if that is possible."""
        line, sequences = self.scaled.lines[0], []
        for longer in continuations(line, order, self.fixed):
            takes_time = len(line.phases(longer)) > layout.count(SWITCH) + 1
            finished = self._measured(longer, (*layout, SWITCH)) if takes_time else None
            sequence = finished or self._measured(longer, layout)
            if sequence and (not sequence.is_changing_over or self._ends_period(sequence)):
                sequences.append(sequence)
        return sequences

    def _ends_period(self, sequence: Sequence) -> bool:
        return sequence.reach.end >= self.scaled.period_ends[sequence.lp.layout.count(PERIOD_END)] - INSTANT

    def _measured(self, order: RunSequence, layout: Layout) -> Sequence | None:
        self.on_lp(self.reached)
        lp = SequenceLP(self.scaled, [self.scaled.lines[0].phases(order)], layout)
        if (reach := lp.longest()) and reach.end > self.reached - INSTANT:
            self.reached, self.limit = reach.end, reach.limit or self.limit
        return Sequence(order, lp, reach) if reach else None

    def _through(self, sequences: list[Sequence], period_end: float, last: bool) -> list[Sequence]:
        return [
            sequence
            for sequence in sequences
            if sequence.reach.end >= period_end - INSTANT
            and not (last and (len(sequence.order) < len(self.fixed) or sequence.is_changing_over))
        ]

    def _stalls(self, sequences: list[Sequence], period_end: float) -> bool:
        """Two tanks that near their limits together make each new run gain less than the one before."""
        if len(sequences[0].order) <= len(self.fixed):
            return False
        self._headway.append(max(sequence.reach.end for sequence in sequences))
        patience = 2 * len(self.scaled.lines[0].rates) + 2
        if len(self._headway) > patience:
            earlier, now = self._headway[-patience - 1], self._headway[-1]
            self.stalled = now - earlier < LEAST_HEADWAY * (period_end - now) or len(self._headway) > 50 * patience
        return self.stalled

    def _dominant(self, sequences: list[Sequence]) -> list[Sequence]:
        considered, longest, dominant = self.keep
        ranked = sorted(sequences, key=lambda sequence: -round(sequence.reach.end, 9))[:considered]
        if len(ranked) <= dominant:
            return ranked
        cheapest = self._by_cost(ranked[longest:], ranked[-1].reach.end)
        return ranked[:longest] + [sequence for sequence, _ in cheapest[: dominant - longest]]

    def _by_cost(
        self, sequences: list[Sequence], until: float, break_ties: bool = False
    ) -> list[tuple[Sequence, Timing]]:
        costed = []
        for sequence in sequences:
            self.on_lp(self.reached)
            if timing := sequence.lp.cheapest(until, break_ties):
                costed.append((sequence, timing))
        return sorted(costed, key=lambda pair: round(self.scaled.cost_of(pair[1].stages), 9))
