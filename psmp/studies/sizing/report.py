"""The listing of a sized plant: the design, the three policies side by side, and the rounded cycle."""

from collections.abc import Iterator

from psmp.report.blocks import Block, Report
from psmp.report.table import Table, counted, titled, with_unit
from psmp.studies.sizing.answer import Alternative, Answer, Cycle, Design
from psmp.studies.sizing.charts import charts
from psmp.studies.sizing.check import capital_cost, stage_cost
from psmp.studies.sizing.problem import POLICIES, Sizing

FULL = 1 - 1e-6


def report(problem: Sizing, answer: Answer) -> Report:
    summary: list[Block] = [_stages(problem, answer), _products(problem, answer), *_policies(problem, answer)]
    details = list(_reasons(answer))
    if answer.pairs:
        details.append(_pairs(answer))
    if answer.cycle:
        first, *others = charts(problem, answer.cycle)
        summary += [*_rounding(problem, answer, answer.cycle), first]
        details += [f"Order: {' '.join(answer.cycle.order)}", *others]
    return Report(summary, details)


def _stages(problem: Sizing, design: Design) -> Table:
    units, rows = problem.units, []
    for at, stage in enumerate(problem.stages):
        count, volume, products = design.parallel[stage.name], design.volumes[stage.name], problem.products.items()
        busy = sum(design.batches[name] * product.times[at] for name, product in products) / count / problem.horizon
        full = [name for name, it in products if it.size_factors[at] * design.batch_sizes[name] >= FULL * volume]
        rows.append([stage.name, count, volume, stage_cost(stage, design), 100 * busy, _few(full)])
    header = ["Stage", "units", titled("volume", units.volume), titled("cost", units.cost), "busy (%)", "filled by"]
    return Table(f"Design for {POLICIES[problem.campaigns]}", header, rows)


def _few(names: list[str]) -> str:
    return ", ".join(names if len(names) <= 4 else [*names[:3], f"{len(names) - 3} more"]) or "-"


def _products(problem: Sizing, answer: Answer) -> Table:
    size, cycle = titled("size", problem.units.amount), answer.cycle
    header = ["Product", "batches", size]
    rows: list[list[object]] = [[name, answer.batches[name], answer.batch_sizes[name]] for name in problem.products]
    if cycle:
        header += ["rounded", f"rounded {size}", *["in a cycle"] * (cycle.cycles > 1)]
        for row, name in zip(rows, problem.products, strict=True):
            count = cycle.batches[name]
            row += [count * cycle.cycles, cycle.batch_sizes[name], *[count] * (cycle.cycles > 1)]
    return Table("Batches", header, rows)


def _policies(problem: Sizing, answer: Answer) -> Iterator[Block]:
    own = Alternative(campaigns=problem.campaigns, status="feasible", cost=capital_cost(problem, answer), design=answer)
    sized = {other.campaigns: other for other in (*answer.alternatives, own)}
    columns = [sized[policy] for policy in POLICIES if policy in sized]
    single, units = columns[0].cost if "single" in sized else None, problem.units
    rows: list[list[object]] = [
        [titled("cost", units.cost), *(it.cost or it.status.replace("_", " ") for it in columns)]
    ]
    if single:
        rows.append(["saving (%)", *(100 * (1 - it.cost / single) if it.cost else "-" for it in columns)])
    rows.append(["batches", *(sum(it.design.batches.values()) if it.design else "-" for it in columns)])
    for stage in problem.stage_names:
        rows.append(
            [titled(stage, units.volume), *(_vessels(it.design, stage) if it.design else "-" for it in columns)]
        )
    yield Table("The three policies", ["Campaigns", *(it.campaigns for it in columns)], rows)
    remarks = ["Storage tanks are not costed."]
    for other in (other for other in answer.alternatives if other.status == "feasible"):
        bound = with_unit(other.bound or 0.0, units.cost)
        remarks.append(f"The cost of {other.campaigns} is not proved least; its lower bound is {bound}.")
    yield " ".join(remarks)


def _vessels(design: Design, stage: str) -> object:
    count, volume = design.parallel[stage], design.volumes[stage]
    return volume if count == 1 else f"{count} × {with_unit(volume, '')}"


def _reasons(answer: Answer) -> Iterator[Block]:
    yield from (f"With {POLICIES[other.campaigns]}: {other.cause}" for other in answer.alternatives if other.cause)


def _pairs(design: Design) -> Table:
    rows = [[first, second, count] for first, row in design.pairs.items() for second, count in row.items()]
    return Table("Pairs of batches, before rounding", ["First", "second", "times"], rows)


def _rounding(problem: Sizing, answer: Answer, cycle: Cycle) -> Iterator[Block]:
    units, least = problem.units, capital_cost(problem, answer)
    if problem.campaigns != "single":
        header = ["Cycle", "batches", "cycles", titled("cost", units.cost), "extra (%)", titled("ends at", units.time)]
        rows = [
            [
                "chosen" if it is cycle else "",
                len(it.order),
                it.cycles,
                it.cost,
                100 * (it.cost / least - 1),
                it.makespan,
            ]
            for it in sorted([cycle, *answer.other_cycles], key=lambda it: -len(it.order))
        ]
        yield Table("What rounding costs", header, rows)
    yield Table(
        "Rounded design",
        ["Stage", "units", titled("volume", units.volume), titled("cost", units.cost)],
        [[it.name, cycle.parallel[it.name], cycle.volumes[it.name], stage_cost(it, cycle)] for it in problem.stages],
    )
    batches = counted(sum(cycle.batches.values()), "batch", "batches")
    made = f"{counted(cycle.cycles, 'cycle')} of {batches}"
    if problem.campaigns == "single":
        made = f"{batches} in {counted(len(cycle.order), 'campaign')}"
    extra = cycle.cost / least - 1
    yield (
        f"The rounded design costs {with_unit(cycle.cost, units.cost)}, {abs(extra):.2%} "
        f"{'less' if extra < -1e-9 else 'more'}. Its schedule fits the horizon of "
        f"{with_unit(problem.horizon, units.time)}: {made}, played through from an empty plant, the last ending at "
        f"{with_unit(cycle.makespan, units.time)}. EXPORT design.toml writes it as a flow shop."
    )
