"""A tank's stock must stay within its limits, and close at its final stock or above."""

from collections.abc import Iterator, Sequence
from math import isinf
from typing import NamedTuple

from psmp.campaign.check.excess import breaches, spell_amount, waive
from psmp.campaign.check.facts import Measurement
from psmp.campaign.check.fault import Fault
from psmp.campaign.check.stocks import StockHistory, stock_slack
from psmp.campaign.model.plant import Plant, Tank


class Limit(NamedTuple):
    """A tank has an upper and a lower limit, which differ only in sign and in words."""

    sign: int
    rule: str
    verb: str
    side: str


UPPER = Limit(sign=1, rule="overflow", verb="overflows", side="above its max")
LOWER = Limit(sign=-1, rule="shortage", verb="runs dry", side="below its min")


class Waiver(NamedTuple):
    """A limit does not hold from `start` until `end`."""

    limit: Limit
    start: float
    end: float


def waivers_of(tank: Tank, measured: Sequence[Measurement], excused_until: float) -> list[Waiver]:
    """List when the limits do not hold: in the excused past, and while a stock found beyond one recovers."""
    findings = [(0.0, tank.initial, tank.recover_by)]
    findings += [(measurement.time, measurement.amount, measurement.recover_by) for measurement in measured]
    waivers = []
    for time, stock, recover_by in findings:
        if recover_by is not None and not tank.floor <= stock <= tank.max:
            waivers.append(Waiver(UPPER if stock > tank.max else LOWER, time, recover_by))
    if excused_until:
        waivers += [Waiver(limit, 0.0, excused_until) for limit in (UPPER, LOWER)]
    return waivers


def limit_faults(plant: Plant, name: str, history: StockHistory, waivers: Sequence[Waiver]) -> Iterator[Fault]:
    """Yield a fault for each stretch of time that the tank spends beyond a limit."""
    tank = plant.tanks[name]
    for limit, level in ((UPPER, tank.max), (LOWER, tank.floor)):
        if isinf(level):
            continue
        excess = [limit.sign * (stock - level) for stock in history.stock]
        for waiver in waivers:
            if waiver.limit == limit:
                waive(excess, history.times, waiver.start, waiver.end)
        for breach in breaches(history.times, excess, stock_slack(tank, history)):
            event = f"tank {name} {limit.verb} at {plant.spell_time(breach.time)}"
            extent = f"up to {spell_amount(excess[breach.worst])} {limit.side} of {level:g}"
            yield Fault(limit.rule, breach.time, f"{event}, {extent}", tank=name)


def final_stock_faults(name: str, tank: Tank, history: StockHistory) -> Iterator[Fault]:
    closing, least = history.stock[-1], tank.least_final
    if least > tank.floor and closing < least - stock_slack(tank, history):
        cause = f"ends at {closing:.2f}, {spell_amount(least - closing)} below its final stock of {least:g}"
        yield Fault("final stock", history.times[-1], f"tank {name} {cause}", tank=name)
