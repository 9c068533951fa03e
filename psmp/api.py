"""The functions behind the public API."""

from os import PathLike, fspath
from pathlib import Path

from psmp.campaign import solve as solving
from psmp.campaign.classic.stage_search import Keep
from psmp.campaign.plant import Plant
from psmp.campaign.replay import replay
from psmp.campaign.result import Result
from psmp.campaign.validation import build_plant
from psmp.document import Document
from psmp.errors import PsmpError
from psmp.files.folder import DataFolder
from psmp.files.writing import replace_file
from psmp.solver.control import Control

__all__ = ["Plant", "PsmpError", "Result", "check", "load", "save", "solve"]


def load(file: str | PathLike[str]) -> Plant:
    """Read a plant from a path, the data folder or the examples."""
    return Document.read(DataFolder.choose().find(fspath(file))).plant


def save(plant: Plant, path: str | PathLike[str]) -> None:
    replace_file(Path(path), Document.new(plant.as_data()).content)


def solve(
    plant: Plant,
    *,
    method: str = "auto",
    keep: tuple[int, int, int] = (4, 2, 3),
    time_limit: float | None = None,
    work_limit: int | None = None,
    seed: int = 1,
) -> Result:
    """Find a schedule. Finding none is no error: see the result's `status` and `diagnosis`."""
    plant = build_plant(plant.as_data(), "plant")  # its tables may have been changed
    return solving.solve(plant, solving.Options(method, Keep(*keep), seed), Control(time_limit, work_limit))


def check(plant: Plant, result: Result) -> list[str]:
    """The rules that a result's schedule breaks in this plant, in words."""
    return [fault.message for fault in replay(plant, result.schedule, facts=result.facts).faults]
