"""Commands that look at a schedule: PRFSOL and CHECK."""

from rich.text import Text

from psmp.campaign.report.solution import verdict
from psmp.console.catalogue import find_solution_store, stored_file, stored_solution, stored_summary
from psmp.console.plans import located, read_plan, without_sheet_options
from psmp.console.session import Session, at_most, whole_number
from psmp.console.workspace import Solution
from psmp.document import Document
from psmp.errors import NoScheduleError, PsmpError
from psmp.files.schema import Problem
from psmp.files.store import SolutionStore, read_json
from psmp.kinds import kind_named
from psmp.report.table import figure
from psmp.studies.kind import StudyKind


def print_solution(session: Session, words: list[str]) -> None:
    name, solution = choose_solution(session, at_most(2, words))
    result = solution.result
    title = f"Solution {solution.number} of {solution.name}" + (
        f": {result.problem.name}" if result.problem.name else ""
    )
    session.display.show(Text(title, "bold"))
    if (now := _problem_now(session, name)) and now != result.problem:
        session.say("The data file has changed since, or was changed for this run; this is the plant that was solved.")
    session.display.show(kind_named(result.problem.kind).solution_listing(result))
    session.workspace.take_up(solution)


def choose_solution(session: Session, names: list[str]) -> tuple[str, Solution]:
    """From `[file] [number]`. With no file, the one in memory; with no number, see `_default_number`."""
    document = session.workspace.memory.document
    if document and (not names or (len(names) == 1 and names[0].isdecimal())):
        names = [document.name, *names]
    name = session.file_name(names)
    solution_store = find_solution_store(session.workspace, name)
    number = whole_number("the solution's number", names[1]) if names[1:] else _default_number(session, solution_store)
    return name, stored_solution(solution_store, number)


def _default_number(session: Session, solution_store: SolutionStore) -> int:
    """The solution in hand if it is of this file. Otherwise ask, and with nobody to ask take the first."""
    workspace, numbers = session.workspace, solution_store.numbers()
    current, document = workspace.solution, workspace.memory.document
    if current and current.number in numbers and document and workspace.solution_store(document) == solution_store:
        return current.number
    if len(numbers) < 2:
        return next(iter(numbers), 1)
    costs = {number: stored_summary(solution_store, number)[0] for number in numbers}
    choices = [f"{number}: {figure(cost) if isinstance(cost, float) else '?'}" for number, cost in costs.items()]
    choice = session.respondent.choose(f"Which solution of {solution_store.name}?", choices)
    number = numbers[choices.index(choice)] if choice else numbers[0]
    session.said.arguments.append(str(number))
    return number


def _problem_now(session: Session, name: str) -> Problem | None:
    document = session.workspace.memory.document
    try:
        if document and document.name.casefold() == name.casefold():
            return Document.read(document.path).problem if document.path else document.problem
        return Document.read(session.workspace.folder.find(name)).problem
    except PsmpError:
        session.say("The data file has changed since: it is gone or has mistakes. This is the plant that was solved.")
        return None


def check(session: Session, words: list[str]) -> None:
    words, sheet = without_sheet_options(words)
    names = at_most(2, words)
    document = Document.read(session.workspace.folder.find(session.file_name(names)))
    if len(names) < 2:
        session.say(f"{document.name} is valid: {document.kind.outline(document.problem)}.")
        return
    is_stored = names[1].isdecimal()
    path = (
        stored_file(find_solution_store(session.workspace, names[0]), int(names[1]))
        if is_stored
        else located(session.workspace, names[1])
    )
    if isinstance(document.kind, StudyKind):
        objective, faults = document.kind.judge(document.problem, read_json(path), str(path))
    else:
        objective, faults = verdict(document.plant, read_plan(document.plant, path, sheet))
    names[1] = f"Solution {names[1]}" if is_stored else names[1]
    session.say("\n".join([f"{names[1]} is {'broken' if faults else 'valid'}. {objective}".rstrip(), *faults]))
    if faults:
        raise NoScheduleError(f"{names[1]}: does not pass the replay")
