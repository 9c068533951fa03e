"""The JSON Schema of a kind of data file, for editors."""

from typing import Any

from psmp.files.paths import Data
from psmp.kinds import kind_named


def json_schema(kind_name: str) -> Data:
    kind = kind_named(kind_name)
    schema: Data = _for_toml(kind.model.model_json_schema())
    kind.complete_schema(schema)
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": f"PSMP {kind_name} file"}
    return head | {key: value for key, value in schema.items() if key != "description"}


def _for_toml(node: Any) -> Any:
    """Return a schema without null, which TOML lacks, and without titles that only repeat a key."""
    if isinstance(node, list):
        return [_for_toml(entry) for entry in node]
    if not isinstance(node, dict):
        return node
    kept = {
        key: _for_toml(value)
        for key, value in node.items()
        if value is not None and not (key in ("title", "along") and isinstance(value, str))
    }
    options = [option for option in kept.get("anyOf", ()) if option != {"type": "null"}]
    if len(options) == 1:
        del kept["anyOf"]
        return options[0] | kept
    return kept | ({"anyOf": options} if options else {})
