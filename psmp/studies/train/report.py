"""What RUN and PRFSOL print for a train."""

from collections.abc import Iterator

from psmp.report.blocks import Block, Diagram, Report
from psmp.report.table import Table, titled
from psmp.studies.exact import exact
from psmp.studies.tank.check.trials import Trial
from psmp.studies.tank.numbers import real, spelt
from psmp.studies.tank.pictures import hold_up_chart, region_blocks
from psmp.studies.tank.report import READING_THE_REGION, simulated, smaller_fails
from psmp.studies.train.answer import Design, TrainDesign
from psmp.studies.train.check import buffers, cycle_time, stage_cost, tank_cost, total_cost
from psmp.studies.train.problem import Stage, TrainProblem

MOST_ITEMS_DRAWN = 6


def report(problem: TrainProblem, design: TrainDesign) -> Report:
    units = problem.units
    tanks = {name: (buffer, design.tanks[name]) for name, buffer in buffers(problem, design).items()}
    summary: list[Block] = [Diagram("Train", list(_flowsheet(problem, design))), _stages(problem, design)]
    if tanks:
        summary.append(_tanks(problem, design))
    if holding := {name: tank for name, tank in tanks.items() if exact(design.tanks[name].volume)}:
        summary.append(hold_up_chart(holding, units))
    if design.alternatives:
        summary.append(_ranking(problem, design))
    details: list[Block] = []
    for name, (buffer, plan) in holding.items():
        details += region_blocks(name, buffer, plan, units)
        tightest = Trial(buffer, exact(plan.earliest_lag))
        details.append(" ".join([simulated(buffer, plan, units), *smaller_fails(tightest, plan, units)]))
    return Report(summary, [*details, READING_THE_REGION] if details else [])


def _flowsheet(problem: TrainProblem, design: Design) -> Iterator[str]:
    tank_after, unit = {tank.after: name for name, tank in problem.tanks.items()}, problem.units.amount
    for stage in problem.stages:
        if equipment := design.stages.get(stage.name):
            drawn = "■" * equipment.items if equipment.items <= MOST_ITEMS_DRAWN else "■■■■■…"
            yield f"  {drawn:<7} {stage.name}: {equipment.items} × {spelt(exact(equipment.item_size), unit)}"
        else:
            yield f"  {'≋':<7} {stage.name}: continuous"
        if (name := tank_after.get(stage.name)) is not None:
            plan = design.tanks.get(name)
            volume = exact(plan.volume) if plan else 0
            yield f"  {'├─◯' if volume else '│':<7} {name}: {spelt(volume, unit) if volume else 'none needed'}"


def _stages(problem: TrainProblem, design: Design) -> Table:
    def row(stage: Stage) -> list[object]:
        equipment = design.stages.get(stage.name)
        if equipment is None:
            return [stage.name, "", "", "", "", "", stage_cost(stage, None)]
        size = exact(equipment.batch_size)
        interval = size / exact(problem.rate)
        busy = float(100 * cycle_time(stage.cycle_time, size) / interval / equipment.items) if stage.cycle_time else ""
        sizes = float(size), real(equipment.item_size)
        return [stage.name, equipment.items, *sizes, float(interval), busy, stage_cost(stage, equipment)]

    units = problem.units
    header = ["Stage", "Items", titled("Batch", units.amount), titled("Item", units.amount)]
    header += [titled("Every", units.time), "Busy (%)", titled("Cost", units.cost)]
    rows = list(map(row, problem.stages))
    shown = [at for at in range(len(header)) if any(cells[at] != "" for cells in rows)]
    return Table("Stages", [header[at] for at in shown], [[cells[at] for at in shown] for cells in rows])


def _tanks(problem: TrainProblem, design: Design) -> Table:
    units, rows = problem.units, []
    for name in filter(design.tanks.__contains__, problem.tanks_in_order):
        plan = design.tanks[name]
        numbers = map(real, (plan.volume, plan.lag, plan.earliest_lag, plan.latest_lag))
        rows.append([name, *numbers, tank_cost(problem.tanks[name].cost, plan.volume)])
    header = ["Tank", titled("Volume", units.amount), titled("Outflow lag", units.time), "Earliest", "Latest"]
    return Table("Tanks", [*header, titled("Cost", units.cost)], rows)


def _ranking(problem: TrainProblem, answer: TrainDesign) -> Table:
    """The thesis's Table 3-5."""
    firsts = [section[0].name for section in problem.sections if not section[0].continuous]
    tanks = problem.tanks_in_order

    def row(design: Design) -> list[object]:
        items = " ".join(str(design.stages[stage.name].items) for stage in problem.stages if not stage.continuous)
        sizes = (real(design.stages[name].batch_size) for name in firsts)
        volumes = (real(design.tanks[name].volume) if name in design.tanks else 0.0 for name in tanks)
        return [items, total_cost(problem, design), *sizes, *volumes]

    header = ["Items", titled("Cost", problem.units.cost), *(f"Batch {at}" for at in range(1, len(firsts) + 1)), *tanks]
    return Table("The best design for each count of items", header, list(map(row, [answer, *answer.alternatives])))
