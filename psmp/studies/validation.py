# ALIAS: this module has moved to psmp.editing.validation
from typing import Any

from psmp.editing import validation
from psmp.files.paths import Data
from psmp.studies.study import P, Study


def build_problem(study: Study[P, Any], data: Data, source: str, text: str | None = None) -> P:
    return validation.build_problem(study.problem, data, source, text, check=study.mistakes)
