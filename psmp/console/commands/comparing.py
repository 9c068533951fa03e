"""COMPARE: two solutions side by side, of one file or of two."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from rich.text import Text

from psmp.campaign.check.result import Result, faults_in
from psmp.campaign.model.plant import Plant
from psmp.campaign.report.comparison import Played, comparison
from psmp.console.catalogue import find_solution_store, stored_solution
from psmp.console.plans import SHEET_SUFFIXES, is_plan_file, located, read_plan, without_sheet_options
from psmp.console.session import Session, at_most
from psmp.console.words import split_words
from psmp.console.workspace import Workspace
from psmp.document import Document
from psmp.errors import PsmpError
from psmp.files.paths import Data, leaves, spell, value_at
from psmp.files.schema import Problem
from psmp.files.spreadsheet.options import SheetOptions
from psmp.files.store import read_json
from psmp.kinds import kind_named, kind_of
from psmp.report.axis import shortened
from psmp.report.blocks import Block, printed
from psmp.report.comparison import SIDES, overlaid
from psmp.report.table import Table, figure

if TYPE_CHECKING:
    from psmp.kinds import AnyResult

MOST_VALUES_LISTED = 30
USAGE = "name two solutions, as in COMPARE 1 2, COMPARE hasebe 1 other 2, or COMPARE today.csv 1"


@dataclass(frozen=True)
class Side:
    label: str
    problem: Problem
    standing: str
    result: "AnyResult | None" = None
    played: Played | None = None


def compare(session: Session, words: list[str]) -> None:
    words, sheet = without_sheet_options(words)
    pairs = _pairs(session.workspace, at_most(4, words))
    if len(pairs) < 2 and not words:
        session.said.arguments.append(session.respondent.ask("The two solutions, such as 1 2"))
        pairs = _pairs(session.workspace, at_most(4, split_words(session.said.arguments[-1])))
    if len(pairs) != 2:
        raise PsmpError(USAGE)
    sides = [_side(session.workspace, *pair) for pair in pairs]
    first, second = (
        side or _bare_side(session.workspace, *pair, sides, sheet) for side, pair in zip(sides, pairs, strict=True)
    )
    if first.problem.kind != second.problem.kind:
        raise PsmpError(f"{first.label} is of kind {first.problem.kind}, and {second.label} of {second.problem.kind}")
    for letter, side in zip(SIDES, (first, second), strict=True):
        session.display.show(Text.assemble((f"{letter}  {side.label}", "bold"), f"\n   {side.standing}"))
    data = _differing("Data", first.problem.as_data(), second.problem.as_data(), first.problem, second.problem)
    rest = comparison(first.played, second.played) if first.played and second.played else _answers(first, second)
    session.display.show(printed([*data, *rest]))


def _pairs(workspace: Workspace, names: list[str]) -> list[tuple[str | None, str]]:
    """Each side's data file, if it has one, and its number or schedule file."""
    document, solution = workspace.memory.document, workspace.solution
    file, pairs = document.name if document else None, list[tuple[str | None, str]]()
    for name, following in zip(names, [*names[1:], ""], strict=False):
        if name.isdecimal() or (is_plan_file(name) and (file or not name.casefold().endswith((".xlsx", ".txt")))):
            pairs.append((file, name))
            continue
        file = name
        if names[1:] and not (following.isdecimal() or is_plan_file(following)):
            pairs.append((file, str(_latest(workspace, file, 1)[0])))
    if len(pairs) == 1 and solution and solution.number and solution.name == file:
        pairs.append((file, str(solution.number)))
    elif len(pairs) == 1 and file:
        pairs.append((file, str(_latest(workspace, file, 1)[0])))
    elif not pairs and file and (names or len(find_solution_store(workspace, file).numbers()) == 2):
        pairs = [(file, str(number)) for number in _latest(workspace, file, 2)]
    return pairs


def _latest(workspace: Workspace, file: str, count: int) -> list[int]:
    if len(numbers := find_solution_store(workspace, file).numbers()) < count:
        raise PsmpError(f"{file} has {'only one solution' if numbers else 'no solution'}; RUN stores some")
    return numbers[-count:]


def _side(workspace: Workspace, file: str | None, name: str) -> Side | None:
    """None for a schedule that does not say which plant it is for."""
    if name.isdecimal():
        if file is None:
            raise PsmpError(f"there is no file in memory; {USAGE}")
        solution = stored_solution(find_solution_store(workspace, file), int(name))
        return _accepted(f"Solution {name} of {solution.name}", solution.result)
    path = located(workspace, name)
    if path.suffix.casefold() in SHEET_SUFFIXES or not (data := read_json(path)).keys() & {"plant", "problem"}:
        return None
    return _accepted(name, kind_of(data, name).result_from(data, name))


def _accepted(label: str, result: "AnyResult") -> Side:
    standing = "; ".join(kind_named(result.problem.kind).headline(result))
    played = (
        Played(result.plant, result.schedule, result.replay) if isinstance(result, Result) and result.replay else None
    )
    return Side(label, result.problem, standing, result, played)


def _bare_side(
    workspace: Workspace, file: str | None, name: str, sides: Sequence[Side | None], sheet: SheetOptions
) -> Side:
    """It is replayed on the other side's plant, or else on the file's."""
    plant, document = next((side.problem for side in sides if side), None), workspace.memory.document
    if plant is None and file:
        plant = (document if document and document.name == file else Document.read(workspace.folder.find(file))).problem
    if not isinstance(plant, Plant):
        raise PsmpError(f"{name} does not say which plant it is for; name the plant's file first")
    plan = read_plan(plant, located(workspace, name), sheet)
    replayed, faults = faults_in(plant, plan)
    more = f", and {len(faults) - 1} more (CHECK lists them)" * bool(faults[1:])
    standing = f"Total {figure(replayed.cost)}; " + (f"BROKEN: {faults[0]}{more}" if faults else "valid")
    return Side(name, plant, standing, played=Played(plant, plan.schedule, replayed))


def _answers(first: Side, second: Side) -> Iterator[Block]:
    results = [side.result for side in (first, second) if side.result and not isinstance(side.result, Result)]
    a, b = (result.objective or 0.0 for result in results)
    yield Table("", ["", *SIDES, " - ".join(reversed(SIDES))], [("Objective", a, b, b - a)])
    yield from _differing("Answers", *(result.answer.model_dump(mode="json") for result in results))
    charts = [kind_named(first.problem.kind).report(result).charts for result in results]
    if all(charts):
        yield overlaid(charts[0][0], charts[1][0])


def _differing(what: str, first: Data, second: Data, *problems: Problem) -> list[Block]:
    """A problem supplies the default where one side leaves a key out."""
    wholes = [problem.model_dump(mode="json") for problem in problems] or [first, second]
    rows = []
    for place in dict.fromkeys([*leaves(first), *leaves(second)]):
        values = [value_at(given, place) for given in (first, second)]
        if "down" not in place:  # the whole plant has the recurring ones among them
            values = [value_at(whole, place) for whole in wholes]
        if (texts := list(map(_spelt, values)))[0] != texts[1]:
            rows.append((shortened(spell(second if values[0] is None else first, place), 44), *texts))
    if not rows:
        return [f"The {what.lower()} are the same."]
    more = [f"And {len(rows) - MOST_VALUES_LISTED} more."] * (len(rows) > MOST_VALUES_LISTED)
    return [Table(f"{what} that differ", ["Path", *SIDES], rows[:MOST_VALUES_LISTED]), *more]


def _spelt(value: object) -> str:
    return "-" if value is None else f"{value:.9g}" if isinstance(value, float) else shortened(str(value), 30)
