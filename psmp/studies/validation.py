"""From a file's data to a study's problem, or to a list of its mistakes."""

from itertools import islice
from typing import Any

from pydantic import ValidationError

from psmp.files.mistakes import MOST_SOUGHT, DataError
from psmp.files.paths import Data
from psmp.files.references import unknown_names
from psmp.files.schema import explain, format_mistakes
from psmp.files.shapes import shape_of
from psmp.studies.study import P, Study


def build_problem(study: Study[P, Any], data: Data, source: str, text: str | None = None) -> P:
    mistakes = list(format_mistakes(data))
    if not mistakes:
        mistakes = list(islice(unknown_names(shape_of(study.problem), data), MOST_SOUGHT))
        try:
            problem = study.problem.model_validate(data)
        except ValidationError as error:
            mistakes += explain(error, study.problem)
        else:
            mistakes = mistakes or list(study.mistakes(problem))
    if mistakes:
        raise DataError(source, data, mistakes, text)
    return problem
