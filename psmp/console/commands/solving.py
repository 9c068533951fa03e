"""RUN: solve, store and print."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from time import monotonic
from typing import TYPE_CHECKING

from rich.console import Group, RenderableType
from rich.text import Text

from psmp.campaign.check.result import Result, fix_options
from psmp.campaign.explain.advice import ineffective_keys, token_runs
from psmp.campaign.model.schedule import Remedy, Schedule, Sequences
from psmp.campaign.model.sequences import parse_fixes
from psmp.campaign.report.costs import solutions_table
from psmp.campaign.report.no_schedule import cause_listing, least_bad_listing
from psmp.campaign.report.solution import against_start, summary
from psmp.console.commands.memory import load_file
from psmp.console.plans import plan_for_memory
from psmp.console.run_options import RunOptions
from psmp.console.session import Session, at_most
from psmp.console.words import split_arguments
from psmp.console.workspace import FailedRun, Memory, Solution
from psmp.document import Document
from psmp.errors import CancelledError, NoScheduleError, PsmpError
from psmp.files.edits import split_assignment
from psmp.files.quoting import quote
from psmp.files.spreadsheet import SheetOptions
from psmp.report.table import figure
from psmp.solver.budget import Budget

if TYPE_CHECKING:
    from psmp.kinds import AnyResult


@dataclass(frozen=True)
class Solved:
    document: Document
    result: "AnyResult"
    solutions: list[Solution]
    cancelled: bool
    remarks: RenderableType | None = None
    """What follows the schedule when it is printed."""

    def raise_if_short(self, is_presented: bool = True) -> None:
        if self.cancelled:
            raise CancelledError("stopped early; the best schedule so far is kept" if self.solutions else "stopped")
        if not self.solutions:
            message = FailedRun(self.result, self.result.problem, ()).cause
            if is_presented and _is_diagnosed(self.result):
                message = re.split(r"[:.]\s", message)[0]
            raise NoScheduleError(f"{self.document.name}: {self.result.status}: {message}")


def _is_diagnosed(result: "AnyResult") -> bool:
    """Whether there is more to say than fits an error's line."""
    diagnosis = result.diagnosis if isinstance(result, Result) else None
    return bool(diagnosis and (diagnosis.remedies or diagnosis.least_bad))


def run(session: Session, words: list[str]) -> None:
    began, (names, assignments) = monotonic(), split_arguments(words)
    if at_most(1, names) or session.workspace.memory.document is None:
        load_file(session, session.file_name(names))
    options = RunOptions.parse(assignments, session.workspace.document.kind.model.model_fields)
    solved = solve_memory(session, replace(options, began=began) if names else options)
    present(session, solved)
    solved.raise_if_short()


def changed_for_run(session: Session, options: RunOptions) -> Document:
    document = session.workspace.document.for_one_run()
    if options.demand is None and options.sheet == SheetOptions():
        return document.changed(options.changes)
    from psmp.console.imported import with_run_options  # most runs read no sheet

    return with_run_options(document, options, session)


def solve_memory(
    session: Session, options: RunOptions, fixed: Sequences | None = None, start: Schedule | None = None
) -> Solved:
    from psmp.campaign.search.classic.stage_search import Keep  # listing and changing data need no solver
    from psmp.campaign.solve import Options, solve

    budget = options.budget()
    document = changed_for_run(session, options)
    if document.is_study:
        return _solve_study(session, document, options, budget)
    fixed = {**(fixed or {}), **parse_fixes(document.plant, options.fixes)}
    method = options.method or ("classic" if options.keep else "auto")
    plan = plan_for_memory(session.workspace, options.start, options.sheet) if options.start else None
    start = plan.schedule if plan else start if method == "auto" else None
    settings = Options(method, Keep(*options.keep or ()), options.seed, fixed, start or {})
    with session.display.watching(budget):
        result = solve(document.plant, settings, budget)
    solved = concluded(session, document, result, budget.cancel.is_set(), options, ["RUN"], fixed)
    return replace(solved, remarks=Text(against_start(result, plan))) if plan and result.replay else solved


def concluded(
    session: Session,
    document: Document,
    result: Result,
    cancelled: bool,
    options: RunOptions,
    again: list[str],
    fixed: Sequences,
) -> Solved:
    """Store a plant's result, or keep its remedies, each with the command that tries `again`."""
    workspace = session.workspace
    solutions = store(session, [replace(result, alternatives=()), *result.alternatives]) if result.replay else []
    if result.diagnosis and (result.status == "infeasible" or not cancelled):
        remedies = [_commands_for(remedy, options, again, fixed) for remedy in result.diagnosis.remedies]
        workspace.last_impasse = FailedRun(result, workspace.document.plant, remedies)
    if solutions and workspace.memory.draft and not workspace.memory.draft.by_hand:
        workspace.memory = Memory(workspace.document)  # an untouched draft would hide the new solution
    for warning in (*ineffective_keys(document.plant), *token_runs(document.plant, result.schedule)):
        session.display.warn(warning)
    return Solved(document, result, solutions, cancelled)


def _solve_study(session: Session, document: Document, options: RunOptions, budget: Budget) -> Solved:
    from psmp.console.commands.studying import solve_study, with_fixes

    as_given, document = document.problem, with_fixes(document, options.fixes)
    with session.display.watching(budget):
        result = solve_study(session, document, options, budget)
    if result.answer is None and not budget.cancel.is_set():
        session.workspace.last_impasse = FailedRun(result, session.workspace.document.problem, ())
    solutions = store(session, [result]) if result.answer else []
    if solutions:
        session.workspace.take_up(replace(solutions[0], fixed_on=as_given))
    return Solved(document, result, solutions, budget.cancel.is_set())


def _commands_for(remedy: Remedy, options: RunOptions, command: list[str], fixed: Sequences) -> list[str]:
    """The changes that were made for this run only come first, since the remedy builds on them."""
    limits = {"time": options.time_limit, "work": options.work_limit, "seed": options.seed != 1 and options.seed}
    again = [*command, *(f"{name}={limit:.15g}" for name, limit in limits.items() if limit)]
    again += [f"demand={quote(options.demand)}", *options.sheet.words()] if options.demand else []
    if remedy.fixed is not None:
        return [" ".join([*again, *options.changes, *fix_options(remedy.fixed)])]
    replaced = {split_assignment(change)[0] for change in remedy.changes if ".+=" not in change}
    kept = [change for change in options.changes if split_assignment(change)[0] not in replaced]
    if options.demand:  # the remedy is for the sheet's periods, which memory does not hold
        return [" ".join([*again, *kept, *remedy.changes, *fix_options(fixed)])]
    return [" ".join(["CGMDAT", *kept, *remedy.changes]), " ".join([*again, *fix_options(fixed)])]


def store(session: Session, results: Sequence["AnyResult"]) -> list[Solution]:
    """Store results of the plant in memory, and make the first the current solution."""
    workspace, document = session.workspace, session.workspace.document
    solutions = [Solution(result, document.name, None) for result in results]
    try:
        solution_store = workspace.solution_store(document)
        solutions = [
            replace(solution, number=solution_store.add(document.kind.result_data(solution.result)))
            for solution in solutions
        ]
    except PsmpError as error:
        session.display.warn(f"the schedule is not stored: {error}")
    workspace.take_up(solutions[0])
    return solutions


def present_impasse(session: Session, failed_run: FailedRun) -> None:
    if session.workspace.document.is_study:
        session.say(failed_run.cause)
        return
    result = failed_run.campaign
    session.display.show(Group(*least_bad_listing(result), cause_listing(result, failed_run.commands)))


def present(session: Session, solved: Solved) -> None:
    if not solved.solutions:
        failed_run = session.workspace.failed_run
        if failed_run and failed_run.result is solved.result and (solved.cancelled or _is_diagnosed(solved.result)):
            present_impasse(session, failed_run)
        return
    if solved.document.is_study:
        from psmp.console.commands.studying import present_study

        present_study(session, solved.document, solved.solutions[0])
        return
    first, plant = solved.solutions[0], solved.document.plant
    session.display.show(Text(f"{solved.document.title} ({first.result.settings['method']} method)", "bold"))
    session.display.show(summary(first.campaign))
    if solved.remarks:
        session.display.show(solved.remarks)
    if first.number is None:
        return
    replays = {one.number or 0: one.campaign.replay for one in solved.solutions if one.campaign.replay}
    session.display.show(solutions_table(plant, replays))
    number = min(replays, key=lambda number: round(replays[number].cost, 6))
    if number != first.number:
        totals = f"{figure(replays[number].cost)} against {figure(replays[first.number].cost)}"
        session.say(f"\nSolution {number} is cheaper: {totals}.")
    session.say(f"\nPRFSOL {quote(first.name)} {number} prints the stocks and charts.")
