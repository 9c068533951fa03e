"""A PuLP model as an LP or MPS file, with a head that says what it is."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from textwrap import wrap
from typing import Any

import pulp

from psmp.errors import PsmpError

LINE = 118


def model_bytes(model: Any, suffix: str, head: Sequence[str]) -> bytes:
    """The model is changed on the way."""
    if model.objective is not None and (constant := model.objective.constant):  # PuLP's writers would drop it
        model.setObjective(model.objective - constant + constant * model.add_variable("objective_constant", 1, 1))
    if needs_sense := suffix == ".mps" and model.sense == pulp.LpMaximize:
        model.sense = pulp.LpMinimize  # or PuLP 4 would negate the costs, and PuLP 3 leave only a comment
    try:
        with TemporaryDirectory() as folder:
            path = Path(folder) / f"model{suffix}"
            (model.writeLP if suffix == ".lp" else model.writeMPS)(str(path))
            text = path.read_text()
    except OSError as error:
        raise PsmpError(f"the model cannot be written to a temporary file: {error.strerror}") from error
    if needs_sense:
        text = text.replace("*SENSE:Minimize", "*SENSE:Maximize").replace("\nROWS\n", "\nOBJSENSE\n    MAX\nROWS\n", 1)
    mark = "\\" if suffix == ".lp" else "*"
    lines = (
        line
        for paragraph in head
        for line in wrap(paragraph, LINE, subsequent_indent="  ", break_on_hyphens=False) or [""]
    )
    return ("".join(f"{mark} {line}".rstrip() + "\n" for line in lines) + text).encode(errors="replace")
