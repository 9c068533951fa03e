"""A study, as the commands see a kind of file."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import isfinite
from typing import Any

from rich.console import Group, RenderableType
from rich.text import Text

from psmp.files.cells import Cell, EditorTable
from psmp.files.edits import Edit
from psmp.files.paths import Data
from psmp.files.schema import Problem
from psmp.interview import Ask
from psmp.report.blocks import Report, printed
from psmp.report.table import Table, figure, with_unit
from psmp.studies.changes import change
from psmp.studies.result import StudyResult, faults_of, outcome_from, result_data, result_from
from psmp.studies.study import Study
from psmp.studies.validation import build_problem


@dataclass
class StudyKind:
    study: Study[Any, Any]
    _laid_out: tuple[Data | None, Sequence[EditorTable]] = field(default=(None, ()), repr=False)

    @property
    def model(self) -> type[Problem]:
        return self.study.problem

    def build(self, data: Data, source: str, text: str | None = None) -> Problem:
        problem: Problem = build_problem(self.study, data, source, text)
        return problem

    def change(self, data: Data, assignments: Sequence[str]) -> tuple[Data, list[Edit]]:
        return change(self.study, data, assignments)

    def enter(self, ask: Ask) -> Data:
        return self.study.enter(ask)

    def outline(self, problem: Problem) -> str:
        return self.study.outline(problem)

    def facts(self, problem: Problem) -> str:
        return f"{problem.kind} · {self.outline(problem)}"

    def _sheets(self, problem: Problem, data: Data) -> Sequence[EditorTable]:
        from psmp.studies.tables import sheets  # solving needs no tomlkit

        laid_out = self._laid_out
        if laid_out[0] is not data:
            laid_out = self._laid_out = data, sheets(self.study, problem, data)
        return laid_out[1]

    def sheet_names(self, problem: Problem, data: Data) -> list[str]:
        return [sheet.name for sheet in self._sheets(problem, data)]

    def sheet(self, problem: Problem, data: Data, number: int) -> EditorTable:
        return self._sheets(problem, data)[number]

    def overview(self, problem: Problem) -> tuple[str, str, RenderableType] | None:
        return ("Overview", "", printed(self.study.remarks(problem))) if self.study.remarks else None

    def data_listing(self, problem: Problem, caption: str) -> RenderableType:
        tables = filter(None, map(_listed, self._sheets(problem, problem.as_data())))
        remarks = printed(self.study.remarks(problem) if self.study.remarks else ())
        return Group(Text(caption, "bold"), Text(self.facts(problem)), *tables, remarks)

    def objective(self, result: StudyResult) -> str:
        assert result.objective is not None
        goal = self.study.goal(result.problem)
        return f"{goal.name} {with_unit(result.objective, goal.unit)}"

    def headline(self, result: StudyResult) -> tuple[str, str]:
        standing: str = result.status
        if result.status != "optimal" and result.bound is not None:
            side = "upper" if self.study.goal(result.problem).is_maximised else "lower"
            standing += f", {side} bound {figure(result.bound)}, gap {result.gap:.1%}"
        objective = self.objective(result)
        return objective[:1].upper() + objective[1:], standing

    def report(self, result: StudyResult) -> Report:
        report = self.study.report(result.problem, result.answer)
        return Report([*report.summary, *result.notes], report.details)

    def total(self, result: StudyResult) -> Text:
        objective, standing = self.headline(result)
        return Text.assemble((f"\n{objective}", "bold"), f"\nStatus: {standing}")

    def solution_listing(self, result: StudyResult) -> RenderableType:
        return Group(self.total(result), printed(self.report(result)))

    def result_data(self, result: StudyResult) -> Data:
        return result_data(result)

    def result_from(self, data: Data, source: str) -> StudyResult:
        return result_from(self.study, data, source)

    def judge(self, problem: Problem, data: Data, source: str) -> tuple[str, list[str]]:
        value, faults = faults_of(self.study, problem, outcome_from(self.study, data | {"bound": None}, source))
        if not isfinite(value):  # an answer too broken to be priced
            return "", faults
        return self.headline(StudyResult(problem, "feasible", objective=value))[0], faults


def _listed(sheet: EditorTable) -> Table | None:
    """Without the rows and columns that hold nothing."""
    rows = [row.cells for row in sheet.rows if any(cell.text for cell in row.cells if cell.location)]
    shown = [at for at in range(len(sheet.header)) if any(row[at].text for row in rows)]
    header = [sheet.header[at].replace("\n", " ") for at in shown]
    return Table(sheet.name, header, [[_aligned(row[at], sheet) for at in shown] for row in rows]) if rows else None


class _Number:
    """Stands to the right in a table, as it was typed."""

    def __init__(self, text: str) -> None:
        self.text = text

    def __str__(self) -> str:
        return self.text


def _aligned(cell: Cell, sheet: EditorTable) -> object:
    return _Number(cell.text) if cell.is_number and sheet.header[0] != "Key" else cell.text
