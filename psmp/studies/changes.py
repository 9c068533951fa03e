# ALIAS: this module has moved to psmp.editing.changes
from collections.abc import Sequence
from typing import Any

from psmp.editing import changes
from psmp.files.edits import Edit
from psmp.files.paths import Data
from psmp.studies.study import Study


def change(study: Study[Any, Any], data: Data, assignments: Sequence[str]) -> tuple[Data, list[Edit]]:
    return changes.change(study.problem, data, assignments)
