"""What RUN, WHY and COMPARE print for a plant."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rich.console import Group, RenderableType
from rich.text import Text

from psmp.campaign.check.result import Result, faults_in
from psmp.campaign.kind.plans import read_plan
from psmp.campaign.model.plant import Plant
from psmp.campaign.report.costs import solutions_table
from psmp.campaign.report.no_schedule import cause_listing, least_bad_listing
from psmp.campaign.report.solution import summary
from psmp.files.quoting import quote
from psmp.report.blocks import Block
from psmp.report.table import figure
from psmp.seam import AnswerFile, RunOutcome, StoredRun, UncheckedSide
from psmp.solver.budget import Budget

if TYPE_CHECKING:
    from psmp.campaign.report.comparison import ReplayedSchedule

COST_DECIMALS = 6  # solutions whose costs agree this far are equally cheap


def run_listing(outcome: RunOutcome, stored: StoredRun) -> list[RenderableType]:
    result = outcome.result
    assert isinstance(result, Result)
    parts: list[RenderableType] = [
        Text(f"{stored.title} ({result.settings['method']} method)", "bold"),
        summary(result),
    ]
    if outcome.remarks:
        parts.append(outcome.remarks)
    if stored.numbers:
        parts += _stored_solutions(result, stored)
    return parts


def _stored_solutions(result: Result, stored: StoredRun) -> list[RenderableType]:
    """List the stored solutions, and point to the cheapest. The classic method's first need not be that."""
    numbered = zip(stored.numbers, result.with_alternatives(), strict=True)
    replays = {number: one.replay for number, one in numbered if one.replay}
    parts: list[RenderableType] = [solutions_table(result.plant, replays)]
    first = stored.numbers[0]
    cheapest = min(replays, key=lambda number: round(replays[number].cost, COST_DECIMALS))
    if cheapest != first:
        totals = f"{figure(replays[cheapest].cost)} against {figure(replays[first].cost)}"
        parts.append(Text(f"\nSolution {cheapest} is cheaper: {totals}."))
    return [*parts, Text(f"\nPRFSOL {quote(stored.name)} {cheapest} prints the stocks and charts.")]


def failure_listing(result: Result, remedy_commands: Sequence[str]) -> RenderableType:
    return Group(*least_bad_listing(result), cause_listing(result, remedy_commands))


def why(result: Result, budget: Budget) -> RenderableType:
    from psmp.campaign.kind import explaining

    return explaining.why(result, budget)


def comparison(first: "Result | ReplayedSchedule", second: "Result | ReplayedSchedule") -> list[Block]:
    from psmp.campaign.report.comparison import ReplayedSchedule, comparison

    assert first.replay and second.replay
    return comparison(
        ReplayedSchedule(first.plant, first.schedule, first.replay),
        ReplayedSchedule(second.plant, second.schedule, second.replay),
    )


def unchecked_side(plant: Plant, file: AnswerFile) -> UncheckedSide:
    from psmp.campaign.report.comparison import ReplayedSchedule

    plan = read_plan(plant, file)
    replayed, faults = faults_in(plant, plan)
    verdict = f"BROKEN: {faults[0]}" if faults else "valid"
    if len(faults) > 1:
        verdict += f", and {len(faults) - 1} more (CHECK lists them)"
    return UncheckedSide(f"Total {figure(replayed.cost)}; {verdict}", ReplayedSchedule(plant, plan.schedule, replayed))
