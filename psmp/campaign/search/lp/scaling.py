"""The parts of a plant, converted to the solvers' units."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from math import inf

from psmp.campaign.model.plant import SHORTEST_RUN, Plant, Scheme, Shipment, Stage, Store, Tank
from psmp.campaign.search.lp.line import INSTANT, REST, UNNOTICED, Line, Rates
from psmp.campaign.search.lp.opening import opened
from psmp.campaign.search.lp.stock_costs import StockPrices
from psmp.campaign.search.lp.units import amount_units, cost_unit

SLIVER = 1e-9  # the room of a store that has none, in shares of a tank: far below what the replay can notice


class Scaling:
    def __init__(self, plant: Plant) -> None:
        self.horizon, self.amount_units, self.cost_unit = plant.horizon, amount_units(plant), cost_unit(plant)
        self.index = {name: number for number, name in enumerate(plant.tanks)}

    def rates(self, into: Mapping[str, float], out_of: Mapping[str, float]) -> Rates:
        net = {name: into.get(name, 0.0) - out_of.get(name, 0.0) for name in [*into, *out_of] if name in self.index}
        return {self.index[name]: rate * self.horizon / self.amount_units[name] for name, rate in net.items() if rate}

    def jumps(self, ends: Sequence[float], deliveries: Iterable[Shipment], orders: Iterable[Shipment]) -> list[Rates]:
        """Deliveries less orders, at time 0 and at each of these ends."""
        starts = [0.0, *ends]
        jumps: list[dict[int, float]] = [{} for _ in starts]
        for sign, shipments in ((1, deliveries), (-1, orders)):
            for shipment in shipments:
                jump = jumps[bisect_left(starts, min(shipment.time / self.horizon, 1.0) - INSTANT)]
                tank = self.index[shipment.tank]
                jump[tank] = jump.get(tank, 0.0) + sign * shipment.amount / self.amount_units[shipment.tank]
        return list(jumps)

    def prices(self, name: str, tank: Tank) -> StockPrices:
        unit = self.amount_units[name]
        once, throughout = unit / self.cost_unit, unit * self.horizon / self.cost_unit
        return StockPrices(
            holding=tank.holding_cost * throughout,
            backlog=(tank.backlog_cost or 0.0) * throughout,
            safety_stock=tank.safety_stock / unit,
            safety=tank.safety_cost * throughout,
            wished_final=(tank.final or 0.0) / unit,
            shortfall=(tank.shortfall_cost or 0.0) * once,
        )

    def shares(self, store: Store) -> Rates:
        """The share of the store's room that a unit of each of its tanks takes."""
        taken = {name: store.space_of(name) * self.amount_units[name] for name in store.tanks if store.space_of(name)}
        room = store.max or SLIVER * max(taken.values(), default=1.0)
        return {self.index[name]: space / room for name, space in taken.items()}

    def line(self, stage: Stage) -> Line:
        horizon, schemes = self.horizon, list(stage.schemes.values())
        numbers = {name: number for number, name in enumerate(stage.schemes)}

        def matrix(table: Mapping[str, Mapping[str, float]], unit: float) -> list[list[float]]:
            rows = [[0.0] * len(numbers) for _ in range(len(numbers) + 1)]
            for before, entries in table.items():
                row = rows[numbers[before]]
                for after, entry in entries.items():
                    row[numbers[after]] = entry / unit
            return rows

        def run_limits(scheme: Scheme) -> tuple[float, float]:
            least = SHORTEST_RUN if scheme.min_run is None else max(scheme.min_run / horizon, 2 * UNNOTICED)
            return least, (scheme.max_run or inf) / horizon

        line = Line(
            rates=[self.rates(scheme.produces, scheme.consumes) for scheme in schemes],
            running_cost=[scheme.cost * horizon / self.cost_unit for scheme in schemes],
            levels=[(scheme.level[0], scheme.level[1]) for scheme in schemes],
            run_limits=list(map(run_limits, schemes)),
            changeover_cost=matrix(stage.changeover_cost, self.cost_unit),
            changeover_time=matrix(stage.changeover_time, horizon),
            forbidden=frozenset((numbers[a], numbers[b]) for a, barred in stage.forbidden.items() for b in barred),
            running=REST if stage.running is None else numbers[stage.running],
            idle=stage.idle,
            down=sorted((start / horizon, min(end / horizon, 1.0)) for start, end in stage.down),
        )
        return opened(line, stage, horizon)


def distinct(times: Iterable[float]) -> list[float]:
    """These times after 0 in order, with only the last of any that are an instant apart."""
    return [time for time, after in pairwise([*sorted(times), 2.0]) if min(time, after - time) > INSTANT]


def counted_spans(ends: Sequence[float], counted: Iterable[tuple[float, float]], horizon: float) -> dict[int, float]:
    """Which of the ends are counted ones, and the time that each of those stands for."""
    spans: defaultdict[int, float] = defaultdict(float)
    for end, length in counted:
        spans[min(bisect_left(ends, end / horizon - INSTANT), len(ends) - 1)] += length / horizon
    return dict(spans)
