"""Commands that look at an answer: PRFSOL and CHECK."""

from rich.text import Text

from psmp.console.answer_files import find_answer, split_sheet_options
from psmp.console.catalogue import find_solution_store, stored_file, stored_solution, stored_summary
from psmp.console.session import Session, at_most, whole_number
from psmp.console.workspace import Solution
from psmp.document import Document
from psmp.errors import NoScheduleError, PsmpError
from psmp.files.schema import Problem
from psmp.files.store import SolutionStore
from psmp.report.table import figure
from psmp.seam import AnswerFile


def print_solution(session: Session, words: list[str]) -> None:
    name, solution = choose_solution(session, at_most(2, words))
    solved = solution.result.problem
    title = f"Solution {solution.number} of {solution.name}"
    session.display.show(Text(f"{title}: {solved.name}" if solved.name else title, "bold"))
    try:
        has_changed = _problem_on_disk(session, name) != solved
    except PsmpError:
        session.say("The data file has changed since: it is gone or has mistakes. This is the plant that was solved.")
    else:
        if has_changed:
            session.say(
                "The data file has changed since, or was changed for this run; this is the plant that was solved."
            )
    session.display.show(solution.kind.solution_listing(solution.result))
    session.workspace.take_up(solution)


def _problem_on_disk(session: Session, name: str) -> Problem:
    document = session.workspace.document_named(name)
    if document is None:
        return Document.read(session.workspace.folder.find(name)).problem
    return Document.read(document.path).problem if document.path else document.problem


def choose_solution(session: Session, names: list[str]) -> tuple[str, Solution]:
    """Read `[file] [number]`, and return the file's name and its solution. The default file is the one in memory."""
    document = session.workspace.memory.document
    names_no_file = not names or (len(names) == 1 and names[0].isdecimal())
    if document and names_no_file:
        names = [document.name, *names]
    name = session.file_name(names)
    store = find_solution_store(session.workspace, name)
    number = whole_number("the solution's number", names[1]) if len(names) > 1 else _default_number(session, store)
    return name, stored_solution(store, number)


def _default_number(session: Session, store: SolutionStore) -> int:
    """Take the solution in hand if it is of this file. Otherwise ask, and with nobody to ask take the first."""
    workspace, numbers = session.workspace, store.numbers()
    current, document = workspace.solution, workspace.memory.document
    if current and current.number in numbers and document and workspace.solution_store(document) == store:
        return current.number
    if len(numbers) < 2:
        return next(iter(numbers), 1)
    costs = {number: stored_summary(store, number).cost for number in numbers}
    choices = [f"{number}: {figure(cost) if isinstance(cost, float) else '?'}" for number, cost in costs.items()]
    choice = session.respondent.choose(f"Which solution of {store.name}?", choices)
    number = numbers[choices.index(choice)] if choice else numbers[0]
    session.said.arguments.append(str(number))
    return number


def check(session: Session, words: list[str]) -> None:
    workspace = session.workspace
    words, sheet = split_sheet_options(words)
    names = at_most(2, words)
    document = Document.read(workspace.folder.find(session.file_name(names)))
    for warning in document.warnings:
        session.display.warn(warning)
    if len(names) < 2:
        session.say(f"{document.name} is valid: {document.outline}.")
        for warning in document.kind.warnings(document.problem):
            session.display.warn(warning)
        return
    file, answer = names
    if answer.isdecimal():
        label, path = f"Solution {answer}", stored_file(find_solution_store(workspace, file), int(answer))
    else:
        label, path = answer, find_answer(workspace, answer)
    claim = document.kind.read_claim(document.problem, AnswerFile(path, sheet, session.display.warn))
    summary, faults = document.kind.check(document.problem, claim)
    session.say("\n".join([f"{label} is {'broken' if faults else 'valid'}. {summary}".rstrip(), *faults]))
    if faults:
        raise NoScheduleError(f"{label}: does not pass the replay")
