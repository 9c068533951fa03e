# ALIAS: this module has moved to psmp.editing.tables
from psmp.editing.tables import study_tables
from psmp.files.cells import EditorTable
from psmp.files.paths import Data
from psmp.files.schema import Problem


def sheets(_: object, problem: Problem, data: Data) -> list[EditorTable]:
    return [table.build() for table in study_tables(problem, data)]
