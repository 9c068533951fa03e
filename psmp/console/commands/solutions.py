"""Commands that look at a schedule: PRFSOL and CHECK."""

from pathlib import Path

from rich.console import Group
from rich.text import Text

from psmp.campaign.document import Document
from psmp.campaign.listings.data import outline
from psmp.campaign.listings.solution import cost_split, figures, tables, total
from psmp.campaign.plant import Plant
from psmp.campaign.replay import replay
from psmp.campaign.result import CLOSED_GAP, schedule_from
from psmp.console.catalogue import find_shelf, stored_solution, stored_summary
from psmp.console.session import Session, at_most, whole_number
from psmp.console.workspace import Solution
from psmp.errors import NoScheduleError, PsmpError
from psmp.files.store import Shelf, read_json
from psmp.report.table import figure


def print_solution(session: Session, words: list[str]) -> None:
    name, solution = choose_solution(session, at_most(2, words))
    result = solution.result
    title = f"Solution {solution.number} of {solution.name}" + (f": {result.plant.name}" if result.plant.name else "")
    session.display.show(Text(title, "bold"))
    if (now := _plant_now(session, name)) and now != result.plant:
        session.say("The data file has changed since, or was changed for this run; this is the plant that was solved.")
    session.display.show(Group(total(result), tables(result), figures(result)))
    session.workspace.take_up(solution)


def choose_solution(session: Session, names: list[str]) -> tuple[str, Solution]:
    """From `[file] [number]`. With no file, the one in memory; with no number, see `_default_number`."""
    document = session.workspace.memory.document
    if document and (not names or (len(names) == 1 and names[0].isdecimal())):
        names = [document.name, *names]
    name = session.file_name(names)
    shelf = find_shelf(session.workspace, name)
    number = whole_number("the solution's number", names[1]) if names[1:] else _default_number(session, shelf)
    return name, stored_solution(shelf, number)


def _default_number(session: Session, shelf: Shelf) -> int:
    """The solution in hand if it is of this file. Otherwise ask, and with nobody to ask take the first."""
    workspace, numbers = session.workspace, shelf.numbers()
    current, document = workspace.solution, workspace.memory.document
    if current and current.number in numbers and document and workspace.shelf(document) == shelf:
        return current.number
    if len(numbers) < 2:
        return next(iter(numbers), 1)
    costs = {number: stored_summary(shelf, number)[0] for number in numbers}
    choices = [f"{number}: {figure(cost) if isinstance(cost, float) else '?'}" for number, cost in costs.items()]
    choice = session.respondent.choose(f"Which solution of {shelf.name}?", choices)
    number = numbers[choices.index(choice)] if choice else numbers[0]
    session.said.arguments.append(str(number))
    return number


def _plant_now(session: Session, name: str) -> Plant | None:
    document = session.workspace.memory.document
    try:
        if document and document.name.casefold() == name.casefold():
            return Document.read(document.path).plant if document.path else document.plant
        return Document.read(session.workspace.folder.find(name)).plant
    except PsmpError:
        session.say("The data file has changed since: it is gone or has mistakes. This is the plant that was solved.")
        return None


def check(session: Session, words: list[str]) -> None:
    names = at_most(2, words)
    document = Document.read(session.workspace.folder.find(session.file_name(names)))
    if len(names) < 2:
        session.say(f"{document.name} is valid: {outline(document.plant)}.")
        return
    data = read_json(Path(names[1]))
    replayed = replay(document.plant, schedule_from(data, names[1]))
    faults, claimed = [fault.message for fault in replayed.faults], data.get("objective")
    if isinstance(claimed, int | float) and not abs(claimed - replayed.cost) <= CLOSED_GAP * replayed.cost + 1e-12:
        faults.append(f"its cost is given as {claimed:.10g}, but its runs cost {replayed.cost:.10g}")
    cost = f"Cost {cost_split(document.plant, replayed.split)}"
    session.say("\n".join([f"{names[1]} is {'broken' if faults else 'valid'}. {cost}", *faults]))
    if faults:
        raise NoScheduleError(f"{names[1]}: does not pass the replay")
