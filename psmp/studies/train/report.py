"""What RUN and PRFSOL print for a train."""

from collections.abc import Iterator

from psmp.report.blocks import Block, Diagram, Report
from psmp.report.table import Table, titled
from psmp.studies.exact import exact
from psmp.studies.tank.charts import hold_up_chart, region_blocks
from psmp.studies.tank.check.trials import Trial
from psmp.studies.tank.numbers import real, spelt
from psmp.studies.tank.report import READING_THE_REGION, simulated, smaller_fails
from psmp.studies.train.answer import Design, Equipment, TrainDesign
from psmp.studies.train.check import buffers, cycle_time, stage_cost, tank_cost, total_cost
from psmp.studies.train.problem import Stage, TrainProblem

MOST_ITEMS_DRAWN = 6


def report(problem: TrainProblem, design: TrainDesign) -> Report:
    units = problem.units
    tanks_with_volume = {
        name: (buffer, design.tanks[name])
        for name, buffer in buffers(problem, design).items()
        if exact(design.tanks[name].volume)
    }
    summary: list[Block] = [Diagram("Train", list(_flow_diagram(problem, design))), _stage_table(problem, design)]
    if design.tanks:
        summary.append(_tank_table(problem, design))
    if tanks_with_volume:
        summary.append(hold_up_chart(tanks_with_volume, units))
    if design.alternatives:
        summary.append(_ranking(problem, design))

    details: list[Block] = []
    for name, (buffer, plan) in tanks_with_volume.items():
        details += region_blocks(name, buffer, plan, units)
        at_earliest_lag = Trial(buffer, exact(plan.earliest_lag))
        details.append(" ".join([simulated(buffer, plan, units), *smaller_fails(at_earliest_lag, plan, units)]))
    if details:
        details.append(READING_THE_REGION)
    return Report(summary, details)


def _flow_diagram(problem: TrainProblem, design: Design) -> Iterator[str]:
    """Yield a line for each stage and each tank, in the order of the flow."""
    unit = problem.units.amount
    for stage in problem.stages:
        if equipment := design.stages.get(stage.name):
            item_size = spelt(exact(equipment.item_size), unit)
            yield _diagram_line(_item_symbols(equipment.items), f"{stage.name}: {equipment.items} × {item_size}")
        else:
            yield _diagram_line("≋", f"{stage.name}: continuous")
        if tank_name := problem.tank_after.get(stage.name):
            plan = design.tanks.get(tank_name)
            if plan and exact(plan.volume):
                yield _diagram_line("├─◯", f"{tank_name}: {spelt(exact(plan.volume), unit)}")
            else:
                yield _diagram_line("│", f"{tank_name}: none needed")


def _item_symbols(items: int) -> str:
    return "■" * items if items <= MOST_ITEMS_DRAWN else "■" * (MOST_ITEMS_DRAWN - 1) + "…"


def _diagram_line(symbol: str, text: str) -> str:
    return f"  {symbol:<{MOST_ITEMS_DRAWN + 1}} {text}"


def _stage_table(problem: TrainProblem, design: Design) -> Table:
    """Return a row for each stage, without the columns that are empty in all of them."""
    units = problem.units
    header = [
        "Stage",
        "Items",
        titled("Batch", units.amount),
        titled("Item", units.amount),
        titled("Every", units.time),
        "Busy (%)",
        titled("Cost", units.cost),
    ]
    rows = [_stage_row(problem, stage, design.stages.get(stage.name)) for stage in problem.stages]
    columns = zip(header, zip(*rows, strict=True), strict=True)
    return Table.of_columns("Stages", {title: cells for title, cells in columns if any(cell != "" for cell in cells)})


def _stage_row(problem: TrainProblem, stage: Stage, equipment: Equipment | None) -> list[object]:
    cost = stage_cost(stage, equipment)
    if equipment is None:
        return [stage.name, "", "", "", "", "", cost]
    size = exact(equipment.batch_size)
    interval = size / exact(problem.rate)
    percent_busy: float | str = ""
    if stage.cycle_time:
        percent_busy = float(100 * cycle_time(stage.cycle_time, size) / interval / equipment.items)
    return [stage.name, equipment.items, float(size), real(equipment.item_size), float(interval), percent_busy, cost]


def _tank_table(problem: TrainProblem, design: Design) -> Table:
    rows = []
    for name in problem.tanks_in_order:
        if plan := design.tanks.get(name):
            numbers = map(real, (plan.volume, plan.lag, plan.earliest_lag, plan.latest_lag))
            rows.append([name, *numbers, tank_cost(problem.tanks[name].cost, plan.volume)])
    units = problem.units
    header = ["Tank", titled("Volume", units.amount), titled("Outflow lag", units.time), "Earliest", "Latest"]
    return Table("Tanks", [*header, titled("Cost", units.cost)], rows)


def _ranking(problem: TrainProblem, answer: TrainDesign) -> Table:
    """Return the best design for each count of items, as in the thesis's Table 3-5."""
    first_stages = [section[0].name for section in problem.sections if not section[0].continuous]
    tank_names = problem.tanks_in_order

    def row(design: Design) -> list[object]:
        items = " ".join(str(design.stages[stage.name].items) for stage in problem.stages if not stage.continuous)
        sizes = [real(design.stages[name].batch_size) for name in first_stages]
        volumes = [real(design.tanks[name].volume) if name in design.tanks else 0.0 for name in tank_names]
        return [items, total_cost(problem, design), *sizes, *volumes]

    batch_headings = [f"Batch {number}" for number in range(1, len(first_stages) + 1)]
    header = ["Items", titled("Cost", problem.units.cost), *batch_headings, *tank_names]
    rows = [row(design) for design in (answer, *answer.alternatives)]
    return Table("The best design for each count of items", header, rows)
