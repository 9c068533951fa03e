"""What a plant file's JSON Schema says beyond the model: dates, and the meaning of each key."""

from psmp.campaign.model.meanings import MEANINGS
from psmp.dates import ISO_DATE
from psmp.files.paths import Data

DATE = {"type": "string", "pattern": f"^{ISO_DATE}$"}


def complete_schema(schema: Data) -> None:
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
