"""The capabilities of a study, made from the optional functions of its `Study`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from rich.console import RenderableType

from psmp.errors import PsmpError
from psmp.files.mistakes import DataError
from psmp.files.paths import Data, leaves, spell, value_at
from psmp.files.quoting import split_outside_quotes
from psmp.files.schema import Problem
from psmp.files.spreadsheet import Spreadsheet, Worksheet
from psmp.report.changes import MOST_ROWS, first_rows
from psmp.seam import ByHand, DataFile, LinearModel, Modelling, SheetChanges, Warn
from psmp.studies.result import StudyResult
from psmp.studies.study import Study


def by_hand(study: Study[Any, Any]) -> ByHand | None:
    changes_for = study.by_hand
    if changes_for is None:
        return None

    def changes(problem: Problem, fixes: Sequence[str]) -> Sequence[str]:
        return changes_for(problem, [word.strip() for fix in fixes for word in split_outside_quotes(fix, ",")])

    return ByHand(changes, study.by_hand_help)


def modelling(study: Study[Any, Any]) -> Modelling | None:
    model_of = study.model
    if model_of is None:
        return None

    def build(problem: Problem, result: StudyResult, slots: int | None) -> LinearModel | None:
        program = model_of(problem, result.answer)
        return None if program is None else LinearModel(program, [f"The model of this {problem.kind} study."])

    return Modelling(build, needs_solution=True, has_slots=False)


@dataclass(frozen=True)
class StudyImporting:
    """See `psmp.capabilities.Importing`."""

    from_sheet: Callable[[Any, Worksheet, Warn], Sequence[str]]
    demand_table = None

    def read(self, file: DataFile, book: Spreadsheet, table: str | None, source: str) -> SheetChanges:
        if table is not None:
            raise PsmpError(f"what={table} is for campaign plants only")
        sheet = book.choose()

        def explain(error: DataError, data: Data) -> PsmpError:
            return PsmpError(f"{sheet.source}: does not fit the study:\n{error}")

        notes: list[str] = []
        return SheetChanges(explain, assignments=self.from_sheet(file.problem, sheet, notes.append), notes=notes)

    def listing(self, before: DataFile, after: DataFile) -> Iterable[RenderableType]:
        rows: list[tuple[str, str, str]] = []
        for location in dict.fromkeys([*leaves(after.data), *leaves(before.data)]):
            old, new = value_at(before.data, location), value_at(after.data, location)
            if old == new:
                continue
            holder = before.data if new is None else after.data
            path = spell(holder, location) if len(rows) < MOST_ROWS else ""  # the other rows are only counted
            rows.append((path, _shown(old), _shown(new)))
        return first_rows("", ["Path", "Was", "Now"], rows)


def _shown(value: object) -> str:
    return "-" if value is None else str(value)
