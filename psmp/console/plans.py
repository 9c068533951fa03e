"""Finding the schedule that a command is to work from: a stored solution, or anyone's file."""

from pathlib import Path

from psmp.campaign.plant import Plant
from psmp.campaign.result import Plan, plan_from
from psmp.console.catalogue import result_file
from psmp.console.workspace import Workspace
from psmp.errors import PsmpError
from psmp.files.store import read_json

SHEET_SUFFIXES = (".csv", ".tsv", ".xlsx")


def is_plan_file(name: str) -> bool:
    return Path(name).suffix.casefold() in (".json", *SHEET_SUFFIXES)


def located(workspace: Workspace, name: str) -> Path:
    """As a path, or else in the data folder."""
    path = result_file(workspace, name)
    return path if path.exists() or not (workspace.folder.path / path).exists() else workspace.folder.path / path


def read_plan(plant: Plant, path: Path) -> Plan:
    return plan_from(read_json(path), str(path))


def plan_for_memory(workspace: Workspace, name: str) -> Plan:
    """By a solution's number, or a file's name."""
    path, plant = located(workspace, name), workspace.document.plant
    plan = read_plan(plant, path)
    if not plan.schedule.keys() & set(plant.stage_names):
        raise PsmpError(f"{path}: none of its stages is one of {workspace.document.name}")
    return plan
