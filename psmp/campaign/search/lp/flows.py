"""What flows between the moments of a sequence LP, and which tanks each event makes it look at."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from psmp.campaign.scaled.constants import ANY, Rates
from psmp.campaign.search.lp.balances import Balances
from psmp.solver.lp import Terms


class LevelMix(NamedTuple):
    """How a stage that has a choice of levels spends the time from one moment to the next."""

    moment: int
    levels: Mapping[int, float]
    """The level that each column gives time to."""


class Flows:
    """Follows the stages from event to event, and has a tank settled wherever its flow changes.

    A stage's flows are *firm* if its phase leaves it no choice. Otherwise it *mixes* modes, with a column for each.
    """

    def __init__(self, balances: Balances, operating_cost: Terms, has_loose_events: bool) -> None:
        self._scaled = balances.scaled
        self._balances = balances
        self._operating_cost = operating_cost
        self._has_loose_events = has_loose_events
        self._firm: defaultdict[int, Rates] = defaultdict(dict)
        self._mixing: dict[int, int] = {}
        """The scheme, or `ANY`, of each stage that mixes modes."""
        self.level_mixes: defaultdict[int, list[LevelMix]] = defaultdict(list)
        """By stage."""

    def switch(self, moment: int, number: int, scheme: int, is_loose: bool = False) -> None:
        """Let a stage go on to a scheme."""
        self._change(moment, {number: scheme}, {}, [], is_loose)

    def begin_period(self, moment: int, period: int, schemes: Mapping[int, int]) -> None:
        """Go on to a period. `schemes` has what each stage does whose down time starts or ends here."""
        scaled = self._scaled
        shifts = _difference(scaled.outside[period - 1], scaled.outside[period])
        self._change(moment, schemes, shifts, [*self._balances.postponed, *scaled.jumps[period]], is_loose=False)

    def end(self, moment: int) -> None:
        scaled = self._scaled
        tanks = [*self._balances.touched_tanks, *scaled.jumps[-1], *scaled.final, *scaled.prices]
        self._settle(moment, tanks, slowing=tanks)

    def _change(
        self, moment: int, schemes: Mapping[int, int], shifts: dict[int, float], due: list[int], is_loose: bool
    ) -> None:
        """`shifts` are the changes of the outside flows. The `due` tanks are settled even if their flows stay."""
        begin_mixing = {}
        for number, scheme in schemes.items():
            stage = self._scaled.stages[number]
            flows = stage.firm_flows.get(scheme)
            if flows is None:
                flows = {}
                begin_mixing[number] = scheme
                due += stage.tanks if scheme == ANY else stage.rates[scheme]
            for tank, shift in _difference(self._firm[number], flows).items():
                shifts[tank] = shifts.get(tank, 0.0) + shift
            self._firm[number] = flows
        if moment:
            self._settle_changed(moment, shifts, due, is_loose)
        inflow = self._balances.inflow
        for tank, shift in shifts.items():
            inflow[tank] += shift
        if self._mixing or begin_mixing:
            still_mixing = {number: scheme for number, scheme in self._mixing.items() if number not in schemes}
            self._mixing = still_mixing | begin_mixing

    def _settle_changed(self, moment: int, shifts: Mapping[int, float], due: list[int], is_loose: bool) -> None:
        scaled = self._scaled
        balances = self._balances
        # The place of a loose switch among those of other stages is open, so tanks between stages wait.
        postponed = scaled.shared_tanks.intersection(shifts) if is_loose else set()
        for tank in postponed:
            balances.postponed[tank][moment] = -shifts[tank]
        unchecked = []
        if not (self._mixing or due or balances.excess is not None):
            # A stock that goes on rising or falling is not at its extreme.
            inflow = balances.inflow
            unchecked = [tank for tank, shift in shifts.items() if inflow[tank] * (inflow[tank] + shift) > 0]
            if self._has_loose_events:
                unchecked = [tank for tank in unchecked if tank not in scaled.shared_tanks]
        slowing = [tank for tank, shift in shifts.items() if shift < 0] + due if scaled.stores else []
        tanks = [tank for tank in shifts if tank not in postponed] + due
        self._settle(moment, tanks, slowing, unchecked, postponed, is_loose)

    def _settle(
        self,
        moment: int,
        tanks: Sequence[int],
        slowing: Sequence[int],
        unchecked: Collection[int] = (),
        postponed: Collection[int] = (),
        is_loose: bool = False,
    ) -> None:
        scaled = self._scaled
        balances = self._balances
        mixed = self._mix(moment) if self._mixing else {}
        balances.settle(moment, tanks, mixed, unchecked)
        if scaled.counted is None:
            if scaled.stores:
                balances.check_stores(moment, {*tanks, *mixed, *postponed}, {*slowing, *mixed}, is_loose)
        elif balances.ends_period(moment) and balances.periods[moment] in scaled.counted:
            balances.count_stock(moment, scaled.counted[balances.periods[moment]])

    def _mix(self, moment: int) -> dict[int, Terms]:
        """Share the time since the last moment among each mixing stage's modes. Return what flows into each tank."""
        program = self._balances.program
        amounts: dict[int, Terms] = {}
        for number, phase_scheme in self._mixing.items():
            stage = self._scaled.stages[number]
            if phase_scheme == ANY and not any(stage.rates):
                continue
            modes = {program.column(): mode for mode in stage.modes(phase_scheme)}
            # The modes' times add up to the time between the two moments.
            program.row([moment, moment - 1, *modes], [-1.0, 1.0] + [1.0] * len(modes), 0.0, 0.0)
            self._balances.precedences.add((moment - 1, moment))
            for column, (scheme, level) in modes.items():
                self._operating_cost[column] = stage.running_cost[scheme] * level
                for tank, rate in stage.flows(scheme, level).items():
                    amounts.setdefault(tank, {})[column] = rate
            if phase_scheme != ANY:
                levels = {column: level for column, (_, level) in modes.items()}
                self.level_mixes[number].append(LevelMix(moment - 1, levels))
        return amounts


def _difference(before: Rates, after: Rates) -> dict[int, float]:
    """Return by how much each tank's flow changes, for the tanks whose flow does."""
    if before is after:
        return {}
    shifts = {tank: -rate for tank, rate in before.items() if rate != after.get(tank)}
    for tank, rate in after.items():
        if rate != before.get(tank):
            shifts[tank] = shifts.get(tank, 0.0) + rate
    return shifts
