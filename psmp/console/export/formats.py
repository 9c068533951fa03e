"""What each ending of a file's name gives. Matplotlib and PuLP are loaded only for the endings that need them."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from psmp.campaign.io.export.tables import tidy_tables
from psmp.campaign.model.plant import Plant
from psmp.console.export.subject import Subject
from psmp.document import Document
from psmp.errors import PsmpError
from psmp.files.spreadsheet.writing import workbook_bytes
from psmp.files.store import json_bytes
from psmp.kinds import kind_named
from psmp.report.export import Handout
from psmp.report.export.sheets import csv_files, workbook_sheets
from psmp.report.table import Table
from psmp.studies.kind import StudyKind
from psmp.studies.result import StudyResult
from psmp.studies.study import Study

Files = dict[Path, bytes]
MOST_CHARACTERS_NAMED = 10


@dataclass(frozen=True)
class Request:
    subject: Subject
    path: Path
    slots: int | None
    warn: Callable[[str], None]

    @property
    def handout(self) -> Handout:
        result = self.subject.solved.result
        kind, title = kind_named(result.problem.kind), result.problem.name or self.subject.name
        return Handout(title, self.subject.origin, *kind.headline(result), kind.report(result))

    @property
    def study(self) -> Study[Any, Any] | None:
        kind = kind_named(self.subject.problem.kind)
        return kind.study if isinstance(kind, StudyKind) else None

    @property
    def answer(self) -> Any:
        result = self.subject.solved.result
        assert isinstance(result, StudyResult)
        return result.answer

    def lacking(self, what: str, instead: str = ".html holds all that it has") -> PsmpError:
        return PsmpError(f"{self.path}: this {self.subject.problem.kind} file has no {what}; {instead}")


def _page(request: Request) -> Files:
    handout = request.handout
    from psmp.report.export.page import page

    return {request.path: page(handout).encode(errors="replace")}


def _picture(request: Request) -> Files:
    if not (handout := request.handout).report.charts:
        raise request.lacking("chart")
    from psmp.report.export.lettering import fonts_for
    from psmp.report.export.picture import picture

    canvas = picture(handout)
    if request.path.suffix.casefold() == ".svg":
        return {request.path: f'<?xml version="1.0" encoding="utf-8"?>\n{canvas.svg(handout.title)}\n'.encode()}
    if missing := sorted(fonts_for(canvas.characters)[1]):
        named = "".join(missing[:MOST_CHARACTERS_NAMED]) + "…" * (len(missing) > MOST_CHARACTERS_NAMED)
        request.warn(f"no installed font has {named}, so the picture shows boxes; .svg and .html keep names as text")
    return {request.path: canvas.png()}


def _tables(request: Request) -> list[Table]:
    if request.study is None:
        return tidy_tables(request.subject.solved.campaign)
    return [block for block in request.handout.report if isinstance(block, Table)]


def _workbook(request: Request) -> Files:
    objective = request.subject.solved.result.objective
    return {request.path: workbook_bytes(workbook_sheets(request.handout, objective, _tables(request)))}


def _csv(request: Request) -> Files:
    if not (tables := _tables(request)):
        raise request.lacking("table")
    path, files = request.path, csv_files(tables if request.study else tables[:2])
    return {path.with_stem(path.stem + suffix): content for suffix, content in files.items()}


def _result(request: Request) -> Files:
    result = request.subject.solved.result
    return {request.path: json_bytes(kind_named(result.problem.kind).result_data(result))}


def _follow_up(request: Request) -> Files:
    study, problem = request.study, request.subject.problem
    if study is None or study.follow_up is None:
        raise request.lacking("answer that is a data file in turn", "what=data writes its own data")
    return {request.path: Document.new(study.follow_up(problem, request.answer), str(request.path)).content}


def _model(request: Request) -> Files:
    from psmp.campaign.io.export.model import campaign_model, costs_left_out
    from psmp.report.export.model_file import model_bytes

    subject, study, problem = request.subject, request.study, request.subject.problem
    head = [f"{problem.name or subject.name}. Written by PSMP.", f"{subject.origin}."]
    if subject.solution:
        head[-1] += " {}; {}.".format(*kind_named(problem.kind).headline(subject.solution.result))
    if isinstance(problem, Plant):
        result = subject.solution.campaign if subject.solution else None
        if result and result.facts:
            key = "measured" if result.facts.measured else "excused_until"
            remedy = "REPLAN with roll=NAME writes the plant from then on, and that can be exported"
            raise PsmpError(f"{key}: the exported model cannot express this key of a replanned solution; {remedy}")
        model, description = campaign_model(problem, result.schedule if result else None, request.slots)
        if left_out := costs_left_out(problem):
            request.warn(left_out)
    elif request.slots:
        raise PsmpError("slots= is for the model of a campaign plant")
    elif study and study.model and (model := study.model(problem, request.answer)) is not None:
        description = [f"The model of this {problem.kind} study."]
    else:
        raise request.lacking("linear model")
    return {request.path: model_bytes(model, request.path.suffix.casefold(), [*head, *description])}


def _data_model(request: Request) -> Files:
    if request.study and request.study.model and not request.subject.solution:
        raise PsmpError("a study's model is that of one of its solutions; leave what=data out")
    return _model(request)


def _data_file(request: Request) -> Files:
    return {request.path: request.subject.data_file.content}


def _data_workbook(request: Request) -> Files:
    from psmp.campaign.io.workbook import plant_workbook

    if request.study:
        raise request.lacking("workbook of its data", "what=data writes it as .toml")
    return {request.path: plant_workbook(request.subject.data_file.data)}


MODELS = (".lp", ".mps")
WRITERS: dict[str, Callable[[Request], Files]] = {
    ".html": _page,
    ".xlsx": _workbook,
    ".csv": _csv,
    ".svg": _picture,
    ".png": _picture,
    **dict.fromkeys(MODELS, _model),
    ".json": _result,
    ".toml": _follow_up,
}
DATA_WRITERS: dict[str, Callable[[Request], Files]] = {
    ".xlsx": _data_workbook,
    ".toml": _data_file,
    **dict.fromkeys(MODELS, _data_model),
}
