"""The JSON Schema of a kind of data file, for editors."""

from psmp.files.paths import Data
from psmp.kinds import kind_named


def json_schema(kind_name: str) -> Data:
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": f"PSMP {kind_name} file"}
    return head | {key: value for key, value in kind_named(kind_name).schema().items() if key != "description"}
