"""RUN: solve, store and print."""

from dataclasses import dataclass, replace
from pathlib import Path

from rich.text import Text

from psmp.campaign.advice import token_runs
from psmp.campaign.document import Document
from psmp.campaign.listings.solution import summary
from psmp.campaign.orders import parse_fixes
from psmp.campaign.result import Result, result_data, schedule_from
from psmp.campaign.schedule import Orders, Schedule
from psmp.console.catalogue import stored_file
from psmp.console.commands.memory import load_file
from psmp.console.run_options import RunOptions
from psmp.console.session import Session, at_most
from psmp.console.words import split_arguments
from psmp.console.workspace import Memory, Solution
from psmp.errors import CancelledError, NoScheduleError, PsmpError
from psmp.files.quoting import quote
from psmp.files.store import read_json
from psmp.report.table import Table, figure, titled
from psmp.solver.control import Control


@dataclass(frozen=True)
class Solved:
    document: Document
    result: Result
    solutions: list[Solution]
    cancelled: bool

    def raise_if_short(self) -> None:
        if self.cancelled:
            raise CancelledError("stopped early; the best schedule so far is kept" if self.solutions else "stopped")
        if not self.solutions:
            assert self.result.diagnosis
            raise NoScheduleError(f"{self.document.name}: {self.result.status}: {self.result.diagnosis.message}")


def run(session: Session, words: list[str]) -> None:
    names, assignments = split_arguments(words)
    options = RunOptions.parse(assignments)
    if at_most(1, names) or session.workspace.memory.document is None:
        load_file(session, session.file_name(names))
    solved = solve_memory(session, options)
    present(session, solved)
    solved.raise_if_short()


def solve_memory(
    session: Session, options: RunOptions, fixed: Orders | None = None, start: Schedule | None = None
) -> Solved:
    from psmp.campaign.classic.stage_search import Keep  # listing and changing data need no solver
    from psmp.campaign.solve import DEFAULT_SECONDS, Options, solve

    workspace = session.workspace
    document = workspace.document.changed(options.changes)
    fixed = {**(fixed or {}), **parse_fixes(document.plant, options.fixes)}
    method = options.method or ("classic" if options.keep else "auto")
    start = _starting_schedule(session, options.start) if options.start else start if method == "auto" else None
    settings = Options(method, Keep(*options.keep or ()), options.seed, fixed, start or {})
    control = Control(options.time_limit, options.work_limit)
    if options.began is not None:  # the limit is on the whole command, as far as that leaves time to search
        control.started -= min(control.started - options.began, (options.time_limit or DEFAULT_SECONDS) / 4)
    with session.display.watching(control):
        result = solve(document.plant, settings, control)
    solutions = store(session, [result, *result.alternatives]) if result.replay else []
    if solutions and workspace.memory.draft and not workspace.memory.draft.by_hand:
        workspace.memory = Memory(workspace.document)  # an untouched draft would hide the new solution
    for warning in token_runs(document.plant, result.schedule):
        session.display.warn(warning)
    return Solved(document, result, solutions, control.cancel.is_set())


def _starting_schedule(session: Session, name: str) -> Schedule:
    workspace = session.workspace
    path = stored_file(workspace.shelf(workspace.document), int(name)) if name.isdecimal() else Path(name)
    schedule = schedule_from(read_json(path), str(path))
    if not schedule.keys() & set(workspace.document.plant.stage_names):
        raise PsmpError(f"{path}: none of its stages is one of {workspace.document.name}")
    return schedule


def store(session: Session, results: list[Result]) -> list[Solution]:
    """Store results of the plant in memory, and make the first the current solution."""
    workspace, document = session.workspace, session.workspace.document
    solutions = [Solution(replace(result, alternatives=()), document.name, None) for result in results]
    try:
        shelf = workspace.shelf(document)
        solutions = [replace(solution, number=shelf.add(result_data(solution.result))) for solution in solutions]
    except PsmpError as error:
        session.display.warn(f"the schedule is not stored: {error}")
    workspace.solution = solutions[0]
    return solutions


def present(session: Session, solved: Solved) -> None:
    if not solved.solutions:
        return
    first, plant = solved.solutions[0], solved.document.plant
    session.display.show(Text(f"{solved.document.title} ({first.result.settings['method']} method)", "bold"))
    session.display.show(summary(first.result))
    if first.number is None:
        return
    costs = {solution.number or 0: solution.result.replay for solution in solved.solutions}
    rows = [
        (number, replay.cost, *(cost.total for cost in replay.costs.values()))
        for number, replay in costs.items()
        if replay
    ]
    header = ["Solution", "Total", *plant.stage_names]
    session.display.show(Table(titled("Stored solutions", plant.units.cost), header, rows))
    number, cheapest, *_ = min(rows, key=lambda row: round(row[1], 6))
    if number != first.number:
        totals = f"{figure(cheapest)} against {figure(rows[0][1])}"
        session.say(f"\nSolution {number} is cheaper: {totals}.")
    session.say(f"\nPRFSOL {quote(first.name)} {number} prints the stocks and charts.")
