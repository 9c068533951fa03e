"""The columns and rows of the sequence LP (Hasebe's Eqs. 6-1 to 6-7), for one stage or for all together.

The unknowns are the times of the moments. Once the event order is given, every stock is linear in them. A tank has
rows only at the moments that change its own flow, and only those moments are held in succession.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import pairwise

from psmp.campaign.scaled.constants import ANY, REST
from psmp.campaign.scaled.phases import Phases
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.search.lp.balances import Balances
from psmp.campaign.search.lp.events import PERIOD_END, EventOrder, periods_of_moments
from psmp.campaign.search.lp.flows import Flows
from psmp.solver.lp import LinearProgram, Terms


class Formulation:
    """A sequence LP without an objective. `SequenceLP` says what the options mean. Column k is moment k."""

    def __init__(
        self,
        scaled: ScaledPlant,
        phases: Sequence[Phases],
        event_order: EventOrder,
        *,
        may_skip: bool,
        elastic: bool,
        loose: Collection[int] | None,
        traced: Collection[int],
    ) -> None:
        self.scaled = scaled
        self.phases = phases
        self.event_order = event_order
        self.periods = periods_of_moments(event_order)
        self.program = LinearProgram()
        self.moments = [self.program.column(0.0, 1.0) for _ in range(len(event_order) + 2)]
        self.end = self.moments[-1]
        self.program.high[0] = 0.0
        self.program.high[self.end] = scaled.period_ends[self.periods[self.end]]
        self.switches = {number: [0] for number, of_stage in enumerate(phases) if of_stage}
        """For each stage that has phases, the moments at which they begin, followed by the end."""
        self.operating_cost: defaultdict[int, float] = defaultdict(float)
        self.constant_cost = 0.0
        """The part of the operating cost that no column stands for."""
        self.precedence_rows: dict[int, tuple[int, int]] = {}
        """The earlier and the later moment of each row that holds two in succession."""
        self.balances = Balances(scaled, self.program, self.periods, elastic=elastic, traced=traced)
        self.flows = Flows(self.balances, self.operating_cost, has_loose_events=bool(loose))
        self._precedences = self.balances.precedences
        self._closing_lows: dict[int, float] = {}
        """The rows of the stages' last phases, each with the lower bound that it gets if no phase follows."""
        self._is_closed = False

        self._add_balances(loose or ())
        if loose is not None:
            self._keep_in_periods(loose)
        for number in self.switches:
            self._add_lengths(number, may_skip)
        if scaled.has_shop_floor_rules:
            self._add_lags()
        self._add_precedences()

    @property
    def cost(self) -> Terms:
        """The operating cost, and the cost of stock as far as it is linear."""
        return self.operating_cost | self.balances.cost

    @property
    def switch_moments(self) -> list[int]:
        return [moment for moment, event in enumerate(self.event_order, 1) if event != PERIOD_END]

    def require_horizon(self) -> None:
        """Make the end reach the horizon, with the stocks that are due there."""
        self.program.low[self.end] = 1.0
        if not self._is_closed:
            self._is_closed = True
            self.balances.close(self.end)
            self._add_precedences()

    def require_whole_schedule(self) -> None:
        """Make the end reach the horizon, and each stage's last phase have its length."""
        self.require_horizon()
        for row, low in self._closing_lows.items():
            self.program.row_low[row] = low

    def _add_balances(self, loose: Collection[int]) -> None:
        scaled = self.scaled
        for number in range(len(self.phases)):
            self.flows.switch(0, number, self._scheme_of(number, period=0))
        period = 0
        period_start = 0
        for moment, event in enumerate(self.event_order, 1):
            if event == PERIOD_END:
                self.program.low[moment] = self.program.high[moment] = scaled.period_ends[period]
                period += 1
                period_start = moment
                stopping_or_resuming = scaled.down[period - 1] ^ scaled.down[period]
                schemes = {number: self._scheme_of(number, period) for number in stopping_or_resuming}
                self.flows.begin_period(moment, period, schemes)
            else:
                self.switches[event].append(moment)
                self.flows.switch(moment, event, self._scheme_of(event, period), is_loose=moment in loose)
        self.flows.end(self.end)
        self._precedences.add((period_start, self.end))

    def _scheme_of(self, number: int, period: int) -> int:
        """Return what a stage does after the switches that it has made so far."""
        if number in self.scaled.down[period]:
            return REST
        if not self.phases[number]:
            return ANY
        return self.phases[number][len(self.switches[number]) - 1].scheme

    def _add_lags(self) -> None:
        """Add a row for each lag before a phase that is reached. A switch that is not comes after the end."""
        for number, switches in self.switches.items():
            for phase, moment in zip(self.phases[number], switches[:-1], strict=False):
                for (other, position), _, least in phase.lags:
                    earlier = self.switches[other][min(position, len(self.switches[other]) - 1)]
                    weights, offset = self._reading(number, moment)
                    earlier_weights, earlier_offset = self._reading(other, earlier, sign=-1.0)
                    # Moment 0 is left out, since it may be on both sides.
                    weights = {column: weight for column, weight in (weights | earlier_weights).items() if column}
                    self.program.row(weights, weights.values(), low=least - offset - earlier_offset)

    def _keep_in_periods(self, loose: Collection[int]) -> None:
        """Hold all other moments in succession, and each loose one between its two neighbours among them."""
        for start, end in pairwise(moment for moment in self.moments if moment not in loose):
            self._precedences.add((start, end))
            for moment in range(start + 1, end):
                self._precedences.update([(start, moment), (moment, end)])

    def _add_lengths(self, number: int, may_skip: bool) -> None:
        """Add a row for the length of each of a stage's phases, and the cost of its runs."""
        stage = self.scaled.stages[number]
        switches = self.switches[number]
        switches.append(self.end)
        if stage.down:
            self._keep_between_stops(number)
        phases = [phase for phase in self.phases[number][: len(switches) - 1] if phase.scheme != ANY]
        for count, (phase, (start, end)) in enumerate(zip(phases, pairwise(switches), strict=False), 1):
            weights, offset = self._uptime_between(number, start, end)
            # The last phase may go on beyond the last event, so it is held to its length only at the horizon.
            is_last = count == len(phases)
            least = 0.0 if is_last or (may_skip and phase.is_free) else phase.least
            row = self.program.row(weights, weights.values(), least - offset, phase.most - offset)
            if is_last:
                self._closing_lows[row] = phase.least_if_last - offset
            if not stage.down:
                self._precedences.discard((start, end))  # the length's row sees to that
            if phase.scheme != REST and not stage.is_flexible(phase.scheme):
                cost = stage.running_cost[phase.scheme] * stage.levels[phase.scheme].most
                self.constant_cost += cost * offset
                for moment, weight in weights.items():
                    self.operating_cost[moment] += cost * weight

    def _uptime_between(self, number: int, start: int, end: int) -> tuple[Terms, float]:
        """Return the time on a stage's clock between two moments, as weighted moments and a constant."""
        if not self.scaled.stages[number].down:
            return {start: -1.0, end: 1.0}, 0.0
        start_weights, start_offset = self._reading(number, start, sign=-1.0)
        end_weights, end_offset = self._reading(number, end)
        return start_weights | end_weights, start_offset + end_offset

    def _reading(self, number: int, moment: int, sign: float = 1.0) -> tuple[Terms, float]:
        """Return what a stage's clock shows at a moment, in the same form."""
        period = self.periods[moment]
        period_end = self.scaled.period_ends[period]
        reading = self.scaled.stages[number].clock(period_end)
        if number in self.scaled.down[period]:  # the clock stands still
            return {}, sign * reading
        return {moment: sign}, sign * (reading - period_end)

    def _keep_between_stops(self, number: int) -> None:
        """Hold a stage's switches in succession with the starts and ends of its down times."""
        is_down = [number in self.scaled.down[period] for period in self.periods]
        edges = [moment for moment in self.moments if is_down[moment] != is_down[moment + 1]]
        self._precedences.update(pairwise(sorted([*edges, *self.switches[number]])))

    def _add_precedences(self) -> None:
        low, high = self.program.low, self.program.high
        for earlier, later in sorted(self._precedences):
            can_move = low[earlier] < high[earlier] or low[later] < high[later]
            if can_move:
                row = self.program.row((earlier, later), (-1.0, 1.0), low=0.0)
                self.precedence_rows[row] = earlier, later
        self._precedences.clear()
