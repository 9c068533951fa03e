"""A study's result: what its solver found once its check has accepted it, and the file that holds it."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pydantic import ValidationError

from psmp.errors import NoScheduleError, PsmpError
from psmp.files.mistakes import DataError
from psmp.files.paths import Data
from psmp.files.results import CLOSED_GAP, Status, check_format, number_at
from psmp.files.schema import FORMAT, Problem, explain
from psmp.studies.study import Outcome, Study
from psmp.studies.validation import build_problem


@dataclass(frozen=True)
class StudyResult:
    problem: Problem
    status: Status
    answer: Any = None
    objective: float | None = None
    bound: float | None = None
    diagnosis: str = ""
    notes: Sequence[str] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)

    @property
    def gap(self) -> float | None:
        if self.objective is None or self.bound is None:
            return None
        return abs(self.objective - self.bound) / (max(abs(self.objective), abs(self.bound)) or 1.0)


def faults_of(study: Study[Any, Any], problem: Problem, outcome: Outcome[Any]) -> tuple[float, list[str]]:
    """The answer's true objective, and whatever is wrong with the answer or with the claims about it."""
    verdict, goal = study.check(problem, outcome.answer), study.goal(problem)
    faults, value, near = list(verdict.faults), verdict.objective, _nearness(verdict.objective)
    if not faults and outcome.objective is not None and not abs(outcome.objective - value) <= near:
        faults.append(f"its {goal.name} is given as {outcome.objective:.10g}, but is {value:.10g}")
    if not faults and outcome.bound is not None and (outcome.bound - value) * (-1 if goal.is_maximised else 1) > near:
        faults.append(f"its {goal.name} {value:.10g} beats its own bound {outcome.bound:.10g}")
    return value, faults


def _nearness(value: float) -> float:
    return CLOSED_GAP * abs(value) + 1e-12


def accept(study: Study[Any, Any], problem: Problem, outcome: Outcome[Any], settings: Mapping[str, Any]) -> StudyResult:
    """The only way from an outcome to a result."""
    if outcome.answer is None:
        status: Status = "infeasible" if outcome.proved_infeasible else "not_found"
        cause = outcome.cause or "the search ended before it had an answer; give it more time"
        return StudyResult(problem, status, None, None, outcome.bound, cause, outcome.notes, settings)
    value, faults = faults_of(study, problem, outcome)
    if faults:
        raise NoScheduleError("\n".join(["the check refuses this answer:", *faults]))
    proved = outcome.bound is not None and abs(outcome.bound - value) <= _nearness(value)
    status, bound = ("optimal", value) if proved else ("feasible", outcome.bound)
    return StudyResult(problem, status, outcome.answer, value, bound, "", outcome.notes, settings)


def result_data(result: StudyResult) -> Data:
    data: Data = {"format": FORMAT, "kind": result.problem.kind, "status": result.status}
    data |= {"objective": result.objective, "bound": result.bound, "gap": result.gap}
    data |= result.answer.model_dump(mode="json") if result.answer else {"diagnosis": {"message": result.diagnosis}}
    return data | {"notes": list(result.notes), "settings": dict(result.settings), "problem": result.problem.as_data()}


def outcome_from(study: Study[Any, Any], data: Data, source: str) -> Outcome[Any]:
    """What a result file claims."""
    check_format(data, source)
    given = {key: data[key] for key in study.answer.model_fields if key in data}
    if not given:
        raise PsmpError(f"{source}: the file holds no answer to a problem of this kind")
    try:
        answer = study.answer.model_validate_json(json.dumps(given))
    except ValidationError as error:
        raise DataError(source, given, explain(error, study.answer)) from error
    objective, bound = (None if data.get(k) is None else number_at(data, k, source) for k in ("objective", "bound"))
    notes = [str(note) for note in data["notes"]] if isinstance(data.get("notes"), list) else []
    return Outcome(answer, objective, bound, notes=notes)


def result_from(study: Study[Any, Any], data: Data, source: str) -> StudyResult:
    """A stored result, checked again on the problem that it carries."""
    outcome, settings = outcome_from(study, data, source), data.get("settings")
    if not isinstance(data.get("problem"), dict):
        raise PsmpError(f"{source}: problem: is required but missing")
    problem = build_problem(study, data["problem"], f"{source}, problem")
    try:
        return accept(study, problem, outcome, settings if isinstance(settings, dict) else {})
    except NoScheduleError as error:
        raise NoScheduleError(f"{source}: {error}") from error
