"""The JSON Schema of a kind of data file, for editors."""

from typing import Any

from psmp.campaign.model.meanings import MEANINGS
from psmp.dates import ISO_DATE
from psmp.files.paths import Data
from psmp.kinds import CAMPAIGN, kind_named

DATE = {"type": "string", "pattern": f"^{ISO_DATE}$"}


def json_schema(kind: str) -> Data:
    schema = _for_toml(kind_named(kind).model.model_json_schema())
    if kind == CAMPAIGN:
        tables = {name: table["properties"] for name, table in schema["$defs"].items()}
        tables["Plant"] = schema["properties"]
        tables["Plant"]["start"] = dict(DATE)
        tables["Tank"]["max"].pop("default", None)  # JSON cannot say infinity
        times = [tables["Shipment"]["time"], tables["Tank"]["recover_by"], tables["Stage"]["down"]["items"]["items"]]
        for time in times:
            time["anyOf"] = [{key: time.pop(key) for key in ("type", "minimum", "maximum")}, DATE]
        for table, meanings in MEANINGS.items():
            for key, meaning in meanings.items():
                tables[table][key]["description"] = meaning
    else:
        schema["required"] = ["kind", *schema.get("required", ())]
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": f"PSMP {kind} file"}
    return head | {key: value for key, value in schema.items() if key != "description"}


def _for_toml(node: Any) -> Any:
    """TOML has no null, and titles that only repeat a key help nobody."""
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
