"""A schedule that was typed into a sheet, or exported as one: a row for each run."""

from datetime import timedelta
from pathlib import Path

from psmp.campaign.io.importing.imported_data import ImportedData
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import IDLE, Run
from psmp.dates import Calendar
from psmp.errors import closest
from psmp.files.spreadsheet import SheetOptions, SheetTable, Spreadsheet
from psmp.files.spreadsheet.origins import CellOrigins
from psmp.files.spreadsheet.table import NameMatcher, heading_key

STAGE = ("stage", "unit", "line")
SCHEME = ("scheme", "operation scheme")
START = ("start", "from", "start time", "start date", "begin", "starts on")
END = ("end", "to", "end time", "end date", "finish", "until", "ends on")
KNOWN = (*STAGE, *SCHEME, *START, *END, "level")


def schedule_from_sheet(plant: Plant, path: Path, options: SheetOptions | None = None) -> dict[str, list[Run]]:
    """Every stage's runs in time order. Whether they keep the rules is for the replay to say.

    Further columns are passed over, since the runs say all that there is to check.
    """
    sheet, stages = Spreadsheet(path, options).choose("Runs", "Schedule", known=KNOWN), NameMatcher(plant.stage_names)
    table, _ = sheet.table(KNOWN).without_footer(stages)
    stage = table.column(*STAGE) if len(plant.stages) == 1 else table.required(*STAGE)
    scheme, start, end = (table.required(*names) for names in (SCHEME, START, END))
    level, calendar = _level_column(table), plant.calendar
    if not table.rows:
        raise table.error("has no runs below its header")
    if not table.rows[0][start].is_date:
        ImportedData(NameMatcher(()), plant.units, plant.start, CellOrigins(table.source)).check_unit(
            table.header[start], time=True
        )
    if calendar:
        _check_dates(table, {"starts on": start, "ends on": end}, calendar)
    schemes = {one.name: NameMatcher(one.schemes) for one in plant.stages}
    schedule: dict[str, list[Run]] = {name: [] for name in plant.stage_names}
    name = plant.stage_names[0] if stage is None else None
    for row in table.rows:
        if name is None or (stage is not None and row[stage].text):  # an empty cell means the stage above
            name = stages.pick("stage", row[stage or 0])
        if heading_key(row[scheme].text) == IDLE and not schemes[name].find(row[scheme]):
            continue
        run = Run(
            schemes[name].pick("scheme", row[scheme]),
            float(row[start].time(calendar)),
            float(row[end].time(calendar)),
            1.0 if level is None else float(row[level].number(default=1)),
        )
        if run.end < run.start:
            raise row[end].error(f"the run ends at {row[end].text}, before it starts at {row[start].text}")
        schedule[name].append(run)
    return {name: sorted(runs, key=lambda run: (run.start, run.end)) for name, runs in schedule.items()}


def _level_column(table: SheetTable) -> int | None:
    """A misspelt heading would silently put every run at level 1."""
    if (column := table.column("level")) is None:
        headings = [cell.text for cell in table.header]
        if (alike := closest("level", headings)) and alike.casefold() != "label":
            table.refuse_others([at for at, text in enumerate(headings) if text != alike], ["level"])
    return column


def _check_dates(table: SheetTable, twins: dict[str, int], calendar: Calendar) -> None:
    """An export gives each time as a number and as a date, and a planner may have changed only one of them."""
    for heading, timed in twins.items():
        if (dated := table.column(heading)) is None:
            continue
        for date, number in ((row[dated], row[timed]) for row in table.rows if not row[dated].is_empty):
            if abs(date.moment() - calendar.moment(number.time(calendar))) > timedelta(minutes=1):
                meant = calendar.spell(number.time(calendar))
                raise date.error(f"is {date.text}, but cell {number.address} means {meant}; delete one of the columns")
