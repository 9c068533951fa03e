"""A plant is laid out here in the arrays that all chains of the kernel share."""

from collections import defaultdict
from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from psmp.campaign.scaled.constants import REST, Rates
from psmp.campaign.scaled.phases import RunSequence
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.stage import ScaledStage
from psmp.campaign.scaled.stock_costs import StockPrices
from psmp.campaign.search.annealing.changeovers import changeover_table
from psmp.campaign.search.annealing.idle_curves import store_curve, tank_curves
from psmp.campaign.search.annealing.kernel.arrays import (
    AFTER_ALL,
    BEFORE_ALL,
    NO_PAUSE,
    NONE,
    WAIVED,
    Changeover,
    DownTime,
    FixedRun,
    Flow,
    Membership,
    Scheme,
    Stage,
    StockCount,
    Tank,
)
from psmp.campaign.search.annealing.length_units import length_unit
from psmp.campaign.search.annealing.resources import kernel_resources
from psmp.solver.compiled.records import joined, rows_of, spans, zeros

NO_LENGTH_LIMIT = AFTER_ALL
EVEN_GRID = 1e-14
"""A grid is even if no step is longer or shorter than it should be by more than this."""


class _Store(NamedTuple):
    """A store in a unit like that of its tanks, so that its penalty is like theirs too."""

    number: int
    """Its place among the kernel's tanks."""
    room: float
    shares: Rates


class PlantArrays:
    """The arrays are those of `State`.

    Each stage has one scheme more than it really has, which stands for no set-up. Stores come after the tanks,
    and resources after the stores.
    """

    def __init__(self, scaled: ScaledPlant, fixed: Sequence[RunSequence]) -> None:
        self.scaled = scaled
        self.fixed = fixed
        self._first_scheme: list[int] = spans(len(stage.rates) + 1 for stage in scaled.stages).starts.tolist()
        self._rates = [rates for stage in scaled.stages for rates in (*stage.rates, {})]
        self._stores = _stores_that_can_fill(scaled)
        self._resources = kernel_resources(scaled)
        self.has_shared_resources = not all(resource.is_pin for resource in self._resources)
        self.stop = zeros(bool, 1)
        self._lay_out_stages()
        self._lay_out_schemes()
        self._lay_out_alternatives()
        self._lay_out_tanks()
        self._lay_out_flows()
        self._lay_out_stores()
        self._lay_out_resources()

    def scheme_number(self, stage_number: int, scheme: int) -> int:
        """Return the kernel's number for a stage's scheme, or for REST."""
        if scheme == REST:
            scheme = len(self.scaled.stages[stage_number].rates)
        return self._first_scheme[stage_number] + scheme

    def _lay_out_stages(self) -> None:
        scaled_stages = self.scaled.stages
        self.stages = stages = zeros(
            Stage,
            len(scaled_stages),
            uptime=[stage.uptime for stage in scaled_stages],
            first_run_least=[stage.still_to_run.least for stage in scaled_stages],
            first_run_most=[min(stage.still_to_run.most, NO_LENGTH_LIMIT) for stage in scaled_stages],
            batches_begun=[WAIVED if stage.batches_begun is None else stage.batches_begun for stage in scaled_stages],
            step=[stage.step for stage in scaled_stages],
            head=range(0, 2 * len(scaled_stages), 2),
            tail=range(1, 2 * len(scaled_stages), 2),
            first_scheme=self._first_scheme,
            scheme_count=[len(stage.rates) for stage in scaled_stages],
            may_idle=[stage.idle for stage in scaled_stages],
            has_length_units=[bool(stage.step or stage.batch_times) for stage in scaled_stages],
        )
        stages["needs_aligning"] = list(map(_needs_aligning, scaled_stages, self.fixed))
        down_times = [_down_times(stage) for stage in scaled_stages]
        self.down_times, stages["down_times_from"], stages["down_times_to"] = joined(DownTime, down_times)
        self.grid, stages["grid_from"], stages["grid_to"] = joined(float, [stage.grid for stage in scaled_stages])
        fixed_runs = [self._fixed_runs(number) for number in range(len(scaled_stages))]
        self.fixed_runs, stages["fixed_runs_from"], stages["fixed_runs_to"] = joined(FixedRun, fixed_runs)
        self.changeovers = rows_of(Changeover, np.concatenate([changeover_table(stage) for stage in scaled_stages]))
        self.cheapest_barred = float(self.changeovers["cost"][self.changeovers["is_barred"]].min(initial=inf))

    def _fixed_runs(self, stage_number: int) -> list[FixedRun]:
        runs, pause = [], NO_PAUSE
        for scheme, length in self.fixed[stage_number]:
            if scheme == REST:
                pause = length or 0.0
            else:
                runs.append(FixedRun(length or 0.0, pause, self.scheme_number(stage_number, scheme)))
                pause = NO_PAUSE
        if pause != NO_PAUSE:
            runs.append(FixedRun(length=0.0, pause=pause, scheme=NONE))
        return runs

    def _lay_out_schemes(self) -> None:
        self.schemes = zeros(Scheme, len(self._rates))
        first_changeover = 0
        for number, (stage, first) in enumerate(zip(self.scaled.stages, self._first_scheme, strict=True)):
            count = len(stage.rates)
            real = self.schemes[first : first + count]
            real["running_cost"] = stage.running_cost
            real["lowest_level"], real["highest_level"] = np.transpose(stage.levels)
            real["least_length"] = [least for least, _ in stage.run_limits]
            real["most_length"] = [min(most, NO_LENGTH_LIMIT) for _, most in stage.run_limits]
            real["batch_time"] = [stage.batch_times.get(scheme, 0.0) for scheme in stage.schemes]
            real["length_unit"] = [length_unit(stage, scheme) for scheme in stage.schemes]
            setups = self.schemes[first : first + count + 1]
            setups["stage"] = number
            setups["changeover_row"] = first_changeover - first + count * np.arange(count + 1)
            first_changeover += count * (count + 1)

    def _lay_out_alternatives(self) -> None:
        """Find each scheme's main product, and gather the schemes that make the same products into families."""
        schemes = self.schemes
        families: dict[object, list[int]] = defaultdict(list)
        for number, rates in enumerate(self._rates):
            # A scheme that makes nothing goes by what it uses.
            made = {tank: rate for tank, rate in rates.items() if rate > 0} or rates
            amounts = {tank: abs(rate) * self.scaled.amount_units[tank] for tank, rate in made.items()}
            product = max(amounts, key=amounts.__getitem__, default=NONE)
            schemes["product"][number] = product
            schemes["output_rate"][number] = abs(rates.get(product, 1.0))
            family_key = (product, rates[product] > 0, frozenset(made)) if rates else number
            families[family_key].append(number)
        self.alternatives, starts, ends = joined(int, list(families.values()))
        for family, start, end in zip(families.values(), starts, ends, strict=True):
            schemes["alternatives_from"][family] = start
            schemes["alternatives_to"][family] = end

    def _lay_out_tanks(self) -> None:
        scaled, count = self.scaled, len(self.scaled.low)
        with_others = count + len(self._stores) + len(self._resources)
        self.tanks = tanks = zeros(Tank, with_others, low=-inf, final=-inf, pinned_scheme=NONE)
        initial = np.array(scaled.initial)
        tanks["low"][:count] = initial + scaled.low
        tanks["high"][:count] = initial + scaled.high
        tanks["final"][:count] = initial + [scaled.final.get(tank, low) for tank, low in enumerate(scaled.low)]
        for tank, prices in scaled.prices.items():
            tanks["is_priced"][tank] = True
            for name in StockPrices._fields:
                tanks[name][tank] = getattr(prices, name)
        self.idle_curves = tank_curves(scaled)
        self.stock_counts = rows_of(StockCount, _stock_counts(scaled))

    def _lay_out_flows(self) -> None:
        schemes, tanks = self.schemes, self.tanks
        by_scheme: list[list[Flow]] = []
        by_tank: list[list[Flow]] = [[] for _ in range(len(tanks))]
        for scheme, rates in enumerate(self._rates):
            flows = [Flow(rate, scheme, tank) for tank, rate in rates.items()]
            for flow in flows:
                by_tank[flow.tank].append(flow)
            if self.scaled.counted is None:  # a flow of nothing gives a store's curve a point at each end of the run
                flows += [Flow(0.0, scheme, store.number) for store in self._stores if store.shares.keys() & rates]
            by_scheme.append(flows)
        self.flows, schemes["flows_from"], schemes["flows_to"] = joined(Flow, by_scheme)
        self.tank_flows, tanks["tank_flows_from"], tanks["tank_flows_to"] = joined(Flow, by_tank)

        running_costs = schemes["running_cost"].tolist()
        for tank, flows in enumerate(by_tank):
            inflows = [flow for flow in flows if flow.rate > 0]
            tanks["is_intermediate"][tank] = 0 < len(inflows) < len(flows)
            tanks["worth"][tank] = min((running_costs[flow.scheme] / flow.rate for flow in inflows), default=0.0)
        tanks["worth"] += tanks["holding"] + tanks["backlog"] + tanks["safety"] + tanks["shortfall"]

    def _lay_out_stores(self) -> None:
        tanks = self.tanks
        memberships: list[list[Membership]] = [[] for _ in range(len(tanks))]
        for number, room, shares in self._stores:
            tanks["is_store"][number] = True
            tanks["high"][number] = room
            tanks["worth"][number] = max(tanks["worth"][tank] / share for tank, share in shares.items())
            self.idle_curves.append(store_curve(self.scaled, shares, self.idle_curves))
            for tank, share in shares.items():
                memberships[tank].append(Membership(share, other=number))
                memberships[number].append(Membership(share, other=tank))
        self.memberships, tanks["memberships_from"], tanks["memberships_to"] = joined(Membership, memberships)

    def _lay_out_resources(self) -> None:
        """List the uses after the flows. Those of a stage's change-overs stand under its scheme for no set-up."""
        tanks, schemes = self.tanks, self.schemes
        by_scheme: list[list[Flow]] = [[] for _ in self._rates]
        for number, resource in enumerate(self._resources, len(tanks) - len(self._resources)):
            tanks["is_resource"][number] = True
            tanks["high"][number] = resource.capacity
            self.idle_curves.append(resource.idle_curve)
            for user, amount in resource.uses.items():
                scheme = self.scheme_number(*user)
                by_scheme[scheme].append(Flow(amount, scheme, number))
                gain = sum(abs(rate) * tanks["worth"][tank] for tank, rate in self._rates[scheme].items())
                tanks["worth"][number] = max(tanks["worth"][number], gain + schemes["running_cost"][scheme])
                if resource.is_pin:
                    tanks["pinned_scheme"][number] = scheme
        uses, starts, ends = joined(Flow, by_scheme)
        schemes["uses_from"], schemes["uses_to"] = starts + len(self.flows), ends + len(self.flows)
        self.flows = rows_of(Flow, np.concatenate([self.flows, uses]))
        no_setups = schemes[self.stages["first_scheme"] + self.stages["scheme_count"]]
        self.stages["uses_from"], self.stages["uses_to"] = no_setups["uses_from"], no_setups["uses_to"]


def _needs_aligning(stage: ScaledStage, fixed: RunSequence) -> bool:
    is_uneven = bool((abs(np.diff(stage.grid) - stage.step) > EVEN_GRID).any())
    return is_uneven or bool(stage.step and any(item.length for item in fixed))


def _down_times(stage: ScaledStage) -> list[DownTime]:
    down_times, time_lost = [DownTime(clock=BEFORE_ALL, shift=0.0)], 0.0
    for start, end in stage.down:
        time_lost += end - start
        down_times.append(DownTime(clock=end - time_lost, shift=time_lost))
    return [*down_times, DownTime(clock=inf, shift=0.0)]


def _stock_counts(scaled: ScaledPlant) -> list[StockCount]:
    spans_by_period = scaled.counted or {}
    counts, span_left, held_before = [], sum(spans_by_period.values()), 0.0
    for period, span in sorted(spans_by_period.items()):
        time = scaled.period_ends[period]
        counts.append(StockCount(time, span_left, held_before))
        span_left, held_before = span_left - span, held_before + time * span
    return [*counts, StockCount(AFTER_ALL, 0.0, held_before)]


def _stores_that_can_fill(scaled: ScaledPlant) -> list[_Store]:
    """Return the stores that limit anything. One that has room for all its tanks when they are full does not."""
    stores: list[_Store] = []
    for shares in scaled.stores:
        if sum(share * (scaled.initial[tank] + scaled.high[tank]) for tank, share in shares.items()) > 1:
            unit = float(np.median(list(shares.values())))
            in_tank_units = {tank: share / unit for tank, share in shares.items()}
            stores.append(_Store(number=len(scaled.low) + len(stores), room=1 / unit, shares=in_tank_units))
    return stores
