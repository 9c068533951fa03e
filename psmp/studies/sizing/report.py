"""The report of a sized plant: the design, the three policies side by side, and the rounded cycle."""

from collections.abc import Iterator

from psmp.report.blocks import Block, Report
from psmp.report.table import Table, counted, titled, with_unit
from psmp.studies.sizing.answer import Alternative, Answer, Cycle, Design
from psmp.studies.sizing.charts import charts
from psmp.studies.sizing.check.equipment import capital_cost, stage_cost
from psmp.studies.sizing.problem import POLICIES, Sizing

FULL = 1 - 1e-6
"""A batch fills a vessel if it takes up this share of it."""
MOST_PRODUCTS_NAMED = 4
SAME_COST = 1e-9
"""Costs that differ by less than this share are equal."""


def report(problem: Sizing, answer: Answer) -> Report:
    summary: list[Block] = [
        _stages(problem, answer),
        _products(problem, answer),
        _policies(problem, answer),
        _remarks_on_policies(problem, answer),
    ]
    details: list[Block] = [
        f"With {POLICIES[other.campaigns]}: {other.cause}" for other in answer.alternatives if other.cause
    ]
    if answer.pairs:
        details.append(_pairs(answer))
    if answer.cycle:
        first_chart, *other_charts = charts(problem, answer.cycle)
        summary += [*_rounding(problem, answer, answer.cycle), first_chart]
        details += [f"Order: {' '.join(answer.cycle.order)}", *other_charts]
    return Report(summary, details)


def _stages(problem: Sizing, design: Design) -> Table:
    units, products, rows = problem.units, problem.products.items(), []
    for number, stage in enumerate(problem.stages):
        count, volume = design.parallel[stage.name], design.volumes[stage.name]
        work = sum(design.batches[name] * product.times[number] for name, product in products)
        busy = work / count / problem.horizon
        filling = [
            name
            for name, product in products
            if product.size_factors[number] * design.batch_sizes[name] >= FULL * volume
        ]
        rows.append([stage.name, count, volume, stage_cost(stage, design), 100 * busy, _first_few(filling)])
    header = ["Stage", "units", titled("volume", units.volume), titled("cost", units.cost), "busy (%)", "filled by"]
    return Table(f"Design for {POLICIES[problem.campaigns]}", header, rows)


def _first_few(names: list[str]) -> str:
    if len(names) > MOST_PRODUCTS_NAMED:
        named = names[: MOST_PRODUCTS_NAMED - 1]
        names = [*named, f"{len(names) - len(named)} more"]
    return ", ".join(names) or "-"


def _products(problem: Sizing, answer: Answer) -> Table:
    size, cycle, names = titled("size", problem.units.amount), answer.cycle, list(problem.products)
    columns: dict[str, list[object]] = {
        "Product": [*names],
        "batches": [answer.batches[name] for name in names],
        size: [answer.batch_sizes[name] for name in names],
    }
    if cycle:
        columns["rounded"] = [cycle.batches[name] * cycle.cycles for name in names]
        columns[f"rounded {size}"] = [cycle.batch_sizes[name] for name in names]
        if cycle.cycles > 1:
            columns["in a cycle"] = [cycle.batches[name] for name in names]
    return Table.of_columns("Batches", columns)


def _policies(problem: Sizing, answer: Answer) -> Table:
    own = Alternative(campaigns=problem.campaigns, status="feasible", cost=capital_cost(problem, answer), design=answer)
    by_policy = {result.campaigns: result for result in (*answer.alternatives, own)}
    results = [by_policy[policy] for policy in POLICIES if policy in by_policy]
    designs = [result.design for result in results]
    costs = [result.cost or result.status.replace("_", " ") for result in results]
    rows: list[list[object]] = [[titled("cost", problem.units.cost), *costs]]
    if "single" in by_policy and (single_cost := by_policy["single"].cost):
        savings = [100 * (1 - result.cost / single_cost) if result.cost else "-" for result in results]
        rows.append(["saving (%)", *savings])
    rows.append(["batches", *(sum(design.batches.values()) if design else "-" for design in designs)])
    for stage in problem.stage_names:
        rows.append([titled(stage, problem.units.volume), *(_vessels(design, stage) for design in designs)])
    return Table("The three policies", ["Campaigns", *(result.campaigns for result in results)], rows)


def _vessels(design: Design | None, stage: str) -> object:
    if design is None:
        return "-"
    count, volume = design.parallel[stage], design.volumes[stage]
    return volume if count == 1 else f"{count} × {with_unit(volume, '')}"


def _remarks_on_policies(problem: Sizing, answer: Answer) -> str:
    remarks = ["Storage tanks are not costed."]
    for other in answer.alternatives:
        if other.status == "feasible":
            bound = with_unit(other.bound or 0.0, problem.units.cost)
            remarks.append(f"The cost of {other.campaigns} is not proved least; its lower bound is {bound}.")
    return " ".join(remarks)


def _pairs(design: Design) -> Table:
    rows = [[first, second, count] for first, row in design.pairs.items() for second, count in row.items()]
    return Table("Pairs of batches, before rounding", ["First", "second", "times"], rows)


def _rounding(problem: Sizing, answer: Answer, cycle: Cycle) -> Iterator[Block]:
    units, unrounded_cost = problem.units, capital_cost(problem, answer)
    batches = counted(sum(cycle.batches.values()), "batch", "batches")
    if problem.campaigns == "single":
        made = f"{batches} in {counted(len(cycle.order), 'campaign')}"
    else:
        made = f"{counted(cycle.cycles, 'cycle')} of {batches}"
        yield _cycles(problem, answer, unrounded_cost)
    rows = [
        [stage.name, cycle.parallel[stage.name], cycle.volumes[stage.name], stage_cost(stage, cycle)]
        for stage in problem.stages
    ]
    yield Table("Rounded design", ["Stage", "units", titled("volume", units.volume), titled("cost", units.cost)], rows)
    extra = cycle.cost / unrounded_cost - 1
    yield (
        f"The rounded design costs {with_unit(cycle.cost, units.cost)}, {abs(extra):.2%} "
        f"{'less' if extra < -SAME_COST else 'more'}. Its schedule fits the horizon of "
        f"{with_unit(problem.horizon, units.time)}: {made}, played through from an empty plant, the last ending at "
        f"{with_unit(cycle.makespan, units.time)}. EXPORT design.toml writes it as a flow shop."
    )


def _cycles(problem: Sizing, answer: Answer, unrounded_cost: float) -> Table:
    units, rows = problem.units, []
    for cycle in sorted(answer.all_cycles, key=lambda cycle: -len(cycle.order)):
        mark, extra = "chosen" if cycle is answer.cycle else "", 100 * (cycle.cost / unrounded_cost - 1)
        rows.append([mark, len(cycle.order), cycle.cycles, cycle.cost, extra, cycle.makespan])
    header = ["Cycle", "batches", "cycles", titled("cost", units.cost), "extra (%)", titled("ends at", units.time)]
    return Table("What rounding costs", header, rows)
