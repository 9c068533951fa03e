"""The report of a tank: what RUN and PRFSOL print."""

from collections.abc import Iterator
from fractions import Fraction

from psmp.files.schema import Units
from psmp.report.blocks import Block, Report
from psmp.report.table import Table, titled
from psmp.studies.exact import exact
from psmp.studies.tank.answer import TankPlan
from psmp.studies.tank.buffer import Buffer, Flow
from psmp.studies.tank.charts import hold_up_chart, region_blocks
from psmp.studies.tank.check.plan import tightest_trial
from psmp.studies.tank.check.simulation import pumping_time
from psmp.studies.tank.check.trials import RANDOM_RUNS, Trial
from psmp.studies.tank.numbers import real, spelt
from psmp.studies.tank.problem import TankProblem

READING_THE_REGION = (
    "A surplus is the sum of the errors in the batches that came in, less those in the batches that went out."
    " The lag grows when the outflow is late or the inflow early."
)


def report(problem: TankProblem, plan: TankPlan) -> Report:
    buffer, units = problem.buffer, problem.units
    header = ["Flow", titled("Batch", units.amount), titled("Every", units.time), titled("Pumped in", units.time)]
    flows = Table("Flows", header, [_flow_row("in", buffer.inflow, buffer), _flow_row("out", buffer.outflow, buffer)])
    verdict = " ".join([_start_times(plan, units), *smaller_fails(tightest_trial(problem, plan), plan, units)])
    summary: list[Block] = [flows, _tank(plan, units), hold_up_chart({"tank": (buffer, plan)}, units), verdict]
    region = [*region_blocks("", buffer, plan, units), READING_THE_REGION]
    if problem.volume is not None:
        return Report([*summary, *region], [simulated(buffer, plan, units)])
    return Report(summary, [simulated(buffer, plan, units), *region])


def _tank(plan: TankPlan, units: Units) -> Table:
    header = [titled("Volume", units.amount), titled("Outflow lag", units.time), "Earliest", "Latest"]
    return Table("Tank", header, [list(map(real, (plan.volume, plan.lag, plan.earliest_lag, plan.latest_lag)))])


def _flow_row(name: str, flow: Flow, buffer: Buffer) -> list[object]:
    if flow.pump == buffer.rate:
        return [name, "continuous", "", ""]
    return [name, float(flow.batch), float(buffer.interval(flow)), float(pumping_time(flow, flow.batch))]


def _start_times(plan: TankPlan, units: Units) -> str:
    lag, earliest, latest = map(exact, (plan.lag, plan.earliest_lag, plan.latest_lag))
    if lag > 0:
        when = f"{spelt(lag, units.time)} after"
    elif lag < 0:
        when = f"{spelt(-lag, units.time)} before"
    else:
        when = "with"
    allowed = f"any lag from {spelt(earliest)} to {spelt(latest, units.time)}" if earliest < latest else "no other lag"
    volume = spelt(exact(plan.volume), units.amount)
    return f"The outflow starts {when} the inflow; a tank of {volume} allows {allowed}."


def smaller_fails(trial: Trial, plan: TankPlan, units: Units) -> Iterator[str]:
    """Yield a sentence on whether a smaller tank would fail. It claims only what the simulation shows."""
    peak, volume = trial.highest(), exact(plan.volume)
    subject = "At worst the hold-up" if trial.buffer.varies else "The hold-up"
    reach = f"{subject} reaches {spelt(peak, units.amount)}"
    if peak < volume:
        yield f"{reach} with a lag of {spelt(trial.lag, units.time)}: {spelt(volume - peak, units.amount)} to spare."
    elif not volume:
        yield "All that comes in passes straight through."
    elif trial.is_earliest():
        yield f"{reach} even with the shortest lag that keeps it from running dry, so any smaller tank fails."
    else:
        yield f"{reach}, so with this lag any smaller tank overflows."


def simulated(buffer: Buffer, plan: TankPlan, units: Units) -> str:
    """Return a sentence on the range of the hold-up in the simulations."""

    def between(lowest: Fraction, highest: Fraction) -> str:
        return f"between {spelt(lowest)} and {spelt(highest, units.amount)}"

    trial = Trial(buffer, exact(plan.lag))
    worst = f"Simulated over a common cycle, the hold-up stays {between(trial.lowest(), trial.highest())}"
    if not buffer.varies:
        return f"{worst}."
    return f"{worst} in the worst cases. In {RANDOM_RUNS} random runs it stayed {between(*trial.random_range())}."
