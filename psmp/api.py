"""The functions behind the public API."""

from math import isfinite
from os import PathLike, fspath
from pathlib import Path
from typing import Any, overload

from psmp.campaign import solve as solving
from psmp.campaign.check.result import Plan, Result, faults_in, plan_from
from psmp.campaign.model.plant import Plant
from psmp.campaign.search.classic.stage_search import Keep
from psmp.document import Document
from psmp.errors import PsmpError
from psmp.files.folder import DataFolder
from psmp.files.schema import Problem
from psmp.files.store import json_bytes, read_json
from psmp.files.writing import replace_file
from psmp.kinds import build_problem, kind_named
from psmp.solver.budget import Budget
from psmp.studies import solving as studying
from psmp.studies.kind import StudyKind
from psmp.studies.result import StudyResult
from psmp.studies.study import Options

__all__ = ["Plant", "Problem", "PsmpError", "Result", "StudyResult", "check", "load", "save", "solve"]


def load(file: str | PathLike[str]) -> Plant | Any:
    """Read a data file from a path, the data folder or the examples. A study's file gives another `Problem`."""
    return Document.read(DataFolder.choose().find(str(_path(file)))).problem


def save(what: Problem | Result | StudyResult, path: str | PathLike[str]) -> None:
    """Write a plant or a study as a data file, or a result as a result file."""
    if isinstance(what, Result | StudyResult):
        content = json_bytes(kind_named(what.problem.kind).result_data(what))
    else:
        content = Document.new(_validated(what).as_data(), str(path)).content
    replace_file(_path(path), content)


@overload
def solve(  # type: ignore[overload-overlap]
    plant: Plant,
    *,
    method: str = ...,
    keep: tuple[int, int, int] = ...,
    time_limit: float | None = ...,
    work_limit: int | None = ...,
    seed: int = ...,
) -> Result: ...
@overload
def solve(
    plant: Problem, *, method: str = ..., time_limit: float | None = ..., work_limit: int | None = ..., seed: int = ...
) -> StudyResult: ...
def solve(
    plant: Problem,
    *,
    method: str = "auto",
    keep: tuple[int, int, int] = (4, 2, 3),
    time_limit: float | None = None,
    work_limit: int | None = None,
    seed: int = 1,
) -> Result | StudyResult:
    """Find a schedule or an answer. Finding none is no error: see the result's `status` and `diagnosis`."""
    for name, limit in (("time_limit", time_limit), ("work_limit", work_limit)):
        if limit is not None and not (isinstance(limit, int | float) and isfinite(limit) and limit > 0):
            raise PsmpError(f"{name} must be a number above 0, but is {limit!r}")
    if not (isinstance(seed, int) and 0 <= seed < 2**63):
        raise PsmpError(f"seed must be a whole number, 0 or more, but is {seed!r}")
    if not (isinstance(keep, tuple | list) and len(keep) == 3 and all(isinstance(count, int) for count in keep)):
        raise PsmpError(f"keep must be three whole numbers, but is {keep!r}")
    budget = Budget(time_limit, work_limit)
    problem = _validated(plant)
    if isinstance(kind := kind_named(problem.kind), StudyKind):
        return studying.solve(kind.study, problem, Options(method, seed), budget)
    assert isinstance(problem, Plant)
    return solving.solve(problem, solving.Options(method, Keep(*keep), seed), budget)


def check(plant: Problem, result: Result | StudyResult | str | PathLike[str]) -> list[str]:
    """The rules that a result, or a result file, breaks in this plant or study, in words."""
    problem = _validated(plant)
    if isinstance(result, Result) and isinstance(problem, Plant):
        return faults_in(problem, Plan(result.schedule, result.facts))[1]
    if isinstance(result, Result | StudyResult):
        data, source = kind_named(result.problem.kind).result_data(result) | {"objective": None}, "result"
    else:
        data, source = read_json(_path(result)), str(result)
    if isinstance(kind := kind_named(problem.kind), StudyKind):
        return kind.judge(problem, data, source)[1]
    assert isinstance(problem, Plant)
    return faults_in(problem, plan_from(data, source))[1]


def _validated(problem: Problem) -> Problem:
    """Its tables may have been changed since it was read."""
    if not isinstance(problem, Problem):
        raise PsmpError(f"a plant or a study from psmp.load is needed, not {type(problem).__name__}")
    return build_problem(problem.as_data(), "plant")


def _path(path: str | PathLike[str]) -> Path:
    if not isinstance(path, str | PathLike) or "\0" in fspath(path):
        raise PsmpError(f"{path!r} is not a file's name")
    return Path(path)
