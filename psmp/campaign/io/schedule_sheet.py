"""Read a schedule that was typed into a sheet, or exported as one. Each row is a run."""

from datetime import timedelta
from pathlib import Path
from typing import NamedTuple

from psmp.campaign.io.importing.heading_units import check_time_unit
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import IDLE, Run
from psmp.dates import Calendar
from psmp.errors import closest
from psmp.files.spreadsheet import SheetOptions, SheetTable, Spreadsheet
from psmp.files.spreadsheet.table import NameMatcher, heading_key

# The headings that each column may have. Messages use the first.
STAGE = ("stage", "unit", "line")
SCHEME = ("scheme", "operation scheme")
START = ("start", "from", "start time", "start date", "begin", "starts on")
END = ("end", "to", "end time", "end date", "finish", "until", "ends on")
KNOWN_HEADINGS = (*STAGE, *SCHEME, *START, *END, "level")
NOT_RUNS = ("change-over", "down")
"""A work list has rows of these activities too. They follow from the runs and the plant."""

DATE_TOLERANCE = timedelta(minutes=1)
"""An exported date may differ this much from the time beside it, since it is rounded."""


class RunColumns(NamedTuple):
    stage: int | None
    """A plant with one stage needs no such column."""
    scheme: int
    start: int
    end: int
    level: int | None
    activity: int | None


def schedule_from_sheet(plant: Plant, path: Path, options: SheetOptions | None = None) -> dict[str, list[Run]]:
    """Return every stage's runs in time order. Whether they keep the rules is for the replay to say.

    Further columns are passed over, since the runs say all that there is to check.
    """
    sheet = Spreadsheet(path, options).choose("Runs", "Schedule", known=KNOWN_HEADINGS)
    stages = NameMatcher(plant.stage_names)
    table, _ = sheet.table(KNOWN_HEADINGS).without_footer(stages)
    columns = _columns(table, plant)
    _check_times(table, columns, plant)

    calendar = plant.calendar
    schemes_of = {stage.name: NameMatcher(stage.schemes) for stage in plant.stages}
    schedule: dict[str, list[Run]] = {name: [] for name in plant.stage_names}
    stage = plant.stage_names[0]
    for index, row in enumerate(table.rows):
        if columns.stage is not None and (index == 0 or row[columns.stage].text):  # else it is the stage above
            stage = stages.pick("stage", row[columns.stage])
        scheme, start, end = row[columns.scheme], row[columns.start], row[columns.end]
        if columns.activity is not None and row[columns.activity].text.casefold() in NOT_RUNS:
            continue
        if heading_key(scheme.text) == IDLE and not schemes_of[stage].find(scheme):
            continue
        run = Run(
            schemes_of[stage].pick("scheme", scheme),
            start=float(start.time(calendar)),
            end=float(end.time(calendar)),
            level=1.0 if columns.level is None else float(row[columns.level].number(default=1)),
        )
        if run.end < run.start:
            raise end.error(f"the run ends at {end.text}, before it starts at {start.text}")
        schedule[stage].append(run)
    return {name: sorted(runs, key=lambda run: (run.start, run.end)) for name, runs in schedule.items()}


def _columns(table: SheetTable, plant: Plant) -> RunColumns:
    return RunColumns(
        stage=table.column(*STAGE) if len(plant.stages) == 1 else table.required(*STAGE),
        scheme=table.required(*SCHEME),
        start=table.required(*START),
        end=table.required(*END),
        level=_level_column(table),
        activity=table.column("activity"),
    )


def _level_column(table: SheetTable) -> int | None:
    """Return the column of levels, and refuse a misspelt heading, which would silently put every run at level 1."""
    column = table.column("level")
    if column is None:
        headings = [cell.text for cell in table.header]
        alike = closest("level", headings)
        if alike and alike.casefold() != "label":
            table.refuse_others([index for index, text in enumerate(headings) if text != alike], known=["level"])
    return column


def _check_times(table: SheetTable, columns: RunColumns, plant: Plant) -> None:
    if not table.rows:
        raise table.error("has no runs below its header")
    if not table.rows[0][columns.start].is_date:
        check_time_unit(table.header[columns.start], plant.units)
    if plant.calendar:
        _check_dates_agree(table, "starts on", columns.start, plant.calendar)
        _check_dates_agree(table, "ends on", columns.end, plant.calendar)


def _check_dates_agree(table: SheetTable, date_heading: str, time_column: int, calendar: Calendar) -> None:
    """An export gives each time as a number and as a date, and a planner may have changed only one of them."""
    date_column = table.column(date_heading)
    if date_column is None:
        return
    for row in table.rows:
        date_cell, time_cell = row[date_column], row[time_column]
        if date_cell.is_empty:
            continue
        time = time_cell.time(calendar)
        if abs(date_cell.moment() - calendar.moment(time)) > DATE_TOLERANCE:
            meant = f"cell {time_cell.address} means {calendar.spell(time)}"
            raise date_cell.error(f"is {date_cell.text}, but {meant}; delete one of the columns")
