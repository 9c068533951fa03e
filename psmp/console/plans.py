"""Finding the schedule that a command is to work from: a stored solution, or anyone's file."""

from pathlib import Path

from psmp.campaign.check.result import Plan, plan_from
from psmp.campaign.model.plant import Plant
from psmp.console.catalogue import result_file
from psmp.console.words import named_options, split_arguments
from psmp.console.workspace import Workspace
from psmp.errors import PsmpError
from psmp.files.quoting import quote
from psmp.files.spreadsheet import WORKBOOK_SUFFIXES
from psmp.files.spreadsheet.options import SheetOptions
from psmp.files.store import read_json

SHEET_SUFFIXES = (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES)


def is_plan_file(name: str) -> bool:
    return Path(name).suffix.casefold() in (".json", *SHEET_SUFFIXES)


def without_sheet_options(words: list[str]) -> tuple[list[str], SheetOptions]:
    """The other words, and what these say of how a sheet is read."""
    names, assignments = split_arguments(words)
    options = SheetOptions()
    for name, value in named_options(assignments, "decimal", "dates", "sheet", "encoding").items():
        options = options.with_option(name, value)
    return list(map(quote, names)), options


def located(workspace: Workspace, name: str) -> Path:
    """As a path, or else in the data folder."""
    path = result_file(workspace, name)
    return path if path.exists() or not (workspace.folder.path / path).exists() else workspace.folder.path / path


def read_plan(plant: Plant, path: Path, sheet: SheetOptions | None = None) -> Plan:
    if path.suffix.casefold() in SHEET_SUFFIXES:
        from psmp.campaign.io.schedule_sheet import schedule_from_sheet

        return Plan(schedule_from_sheet(plant, path, sheet))
    return plan_from(read_json(path), str(path))


def plan_for_memory(workspace: Workspace, name: str, sheet: SheetOptions | None = None) -> Plan:
    """By a solution's number, or a file's name."""
    path, plant = located(workspace, name), workspace.document.plant
    plan = read_plan(plant, path, sheet)
    if not plan.schedule.keys() & set(plant.stage_names):
        raise PsmpError(f"{path}: none of its stages is one of {workspace.document.name}")
    return plan
