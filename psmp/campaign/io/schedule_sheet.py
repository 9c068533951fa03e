"""Read a schedule that was typed into a sheet, or exported as one. Each row is a run."""

import re
from collections.abc import Callable
from pathlib import Path

from psmp.campaign.io.importing.headings import NO, REMARK, TANK
from psmp.campaign.io.master.headings import LINE
from psmp.campaign.io.run_times import CLOCK_WORDS, DAY, are_whole, clock_in, time_columns
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import IDLE, Run
from psmp.errors import closest
from psmp.files.quoting import quote
from psmp.files.spreadsheet import SheetCell, SheetOptions, Spreadsheet, Worksheet
from psmp.files.spreadsheet.account import SheetAccount, shown
from psmp.files.spreadsheet.cell import text_of
from psmp.files.spreadsheet.columns import (
    UNUSED,
    Roles,
    candidates,
    how_to_name,
    match_heading,
    only_column,
)
from psmp.files.spreadsheet.options import how_to_say
from psmp.files.spreadsheet.rows import filtered
from psmp.files.spreadsheet.spellings import folded
from psmp.files.spreadsheet.table import NameMatcher, heading_key
from psmp.files.spreadsheet.worksheet import ROWS_SEARCHED

_START = r"start\w*|begin\w*|anfangs?\w*|debut|inicio|inizio|poczat\w*|開始\w*"
_END = r"ends?|end(?:e|ing|datum|zeit|uhrzeit|termin|date|time)|finish\w*|stop|fine?|fim|eind\w*|koniec|終了\w*"
_DATE = r"date|day|datum|tag|jour|fecha|data|日付"
_WHEN = rf"{_DATE}|{CLOCK_WORDS}|on|at|de|di|planned|scheduled|plan|run"
_FROM, _TO = "from|von|ab|du|desde|dal|van|od", "to|until|till|bis|au|hasta|al|tot|do"


def _side(exact: str, words: str) -> tuple[str, ...]:
    """Return the patterns for `start`, and for the likes of `start date` and `heure de début`."""
    return (exact, rf"(?:(?:{_WHEN}) )*(?:{words})(?: (?:{_WHEN}))*")


ROLES: Roles = {
    UNUSED: (REMARK,),
    "stage": ("stage", "unit", *LINE),
    "scheme": ("scheme", "operation scheme", *TANK),
    "start": _side("start|from", f"{_START}|{_FROM}"),
    "end": _side("end|to", f"{_END}|{_TO}"),
    "date": (_DATE,),
    "clock": (CLOCK_WORDS,),
    "level": ("level",),
    "activity": ("activity",),
}
PLAIN_HEADINGS = ("stage", "unit", "line", "scheme", "start", "end", "start date", "start time", "end date", "end time")
LIKE_A_LEVEL = r".*\b(?:level|speed|rate|load|utili[sz]ation|throughput|niveau|nivel|leistung|auslastung|cadence)\b.*"
LIKE_A_TIME = rf".*\b(?:{_START}|{_END}|delay|offset|am pm)\b.*"
LIKE_A_TIME_OF_DAY = rf".*\b(?:shift|schicht|poste|turno|minutes?|{CLOCK_WORDS})\b.*"
CALLED_OFF = (
    r"cancel\w*|deleted|void\w*|rejected|dropped|on hold|storn\w*|abgesagt|geloscht|ann?ul\w*|geannuleerd|取消\w*"
)
WORKED_OUT = ("run", "length", "cost", "quantity", "batches", "pinned", "uses", "orders")
"""An export has these columns too, and always the first two. They follow from the runs."""
NOT_RUNS = ("change-over", "down")
"""A work list has rows of these activities too. They follow from the runs and the plant."""


def schedule_from_sheet(
    plant: Plant, path: Path, options: SheetOptions | None = None, warn: Callable[[str], object] = str
) -> dict[str, list[Run]]:
    """Return every stage's runs in time order. Whether they keep the rules is for the replay to say.

    A further column draws a warning, and is refused if it may change what the runs are.
    """
    book = Spreadsheet(path, options)
    known = (
        [text for name in book.names for text in _known_headings(book.sheet(name))] if not book.named("Runs") else []
    )
    sheet = book.choose("Runs", "Schedule", known=known)
    stages = NameMatcher(plant.stage_names)
    table, footers = sheet.table(_known_headings(sheet)).without_footer(stages)
    account = SheetAccount(table)
    found = candidates(table, ROLES)
    required = ("scheme", "stage") if len(plant.stages) > 1 else ("scheme",)
    roles = (role for role in ("stage", "scheme", "level", "activity") if role in found or role in required)
    columns = {role: only_column(account, role, found.get(role, {})) for role in roles}
    account.readings |= {column: role for role, column in columns.items()} | dict.fromkeys(
        found.get(UNUSED, ()), UNUSED
    )
    if all(table.column(heading) is not None for heading in WORKED_OUT[:2]):
        account.readings |= {at: UNUSED for heading in WORKED_OUT if (at := table.column(heading)) is not None}
    rows = filtered(account, table.rows)
    if not rows:
        raise table.error("has no runs below its header")
    times = time_columns(account, found, plant)
    has_one_clock = sum(side.clock is not None for side in times.values()) == 1
    is_coarse = are_whole([side for side in times.values() if not has_one_clock or side.clock is None], rows)
    _refuse_what_may_matter(account, has_levels="level" in columns, is_coarse=is_coarse)

    calendar = plant.calendar
    schemes_of = {stage.name: NameMatcher(stage.schemes) for stage in plant.stages}
    schedule: dict[str, list[Run]] = {name: [] for name in plant.stage_names}
    stage = plant.stage_names[0]
    for index, row in enumerate(table.rows):
        if "stage" in columns and (index == 0 or row[columns["stage"]].text):  # else it is the stage above
            stage = stages.pick("stage", row[columns["stage"]])
        scheme = row[columns["scheme"]]
        is_no_run = "activity" in columns and row[columns["activity"]].text.casefold() in NOT_RUNS
        is_pause = heading_key(scheme.text) == IDLE and not schemes_of[stage].find(scheme)
        if is_no_run or is_pause or scheme.row in account.rows_left_out:
            continue
        name = schemes_of[stage].pick("scheme", scheme)
        start, end = (times[side].read(row, calendar) for side in ("start", "end"))
        if calendar and end <= start and times["start"].time == times["end"].time:
            end += DAY / calendar.unit
            account.remark(scheme, "taken to end on the next day")
        if end < start:
            first, last = (row[times[side].time] for side in ("start", "end"))
            spelt = [plant.spell_time(time) for time in (start, end)] if times["end"].clock else [first.text, last.text]
            raise last.error(f"the run ends at {spelt[1]}, before it starts at {spelt[0]}")
        level = float(row[columns["level"]].number(default=1)) if "level" in columns else 1.0
        schedule[stage].append(Run(name, start, end, level))
    for warning in (*footers, *account.warnings(), *sheet.warnings(table, account.rows_left_out)):
        warn(warning)
    return {name: sorted(runs, key=lambda run: (run.start, run.end)) for name, runs in schedule.items()}


def _known_headings(sheet: Worksheet) -> list[str]:
    rows = list(sheet.values.values())[:ROWS_SEARCHED]
    texts = [value for cells in rows for value in cells.values() if isinstance(value, str)]
    return [*PLAIN_HEADINGS, *(text for text in set(texts) if match_heading(text, ROLES))]


def _refuse_what_may_matter(account: SheetAccount, *, has_levels: bool, is_coarse: bool) -> None:
    """Refuse a column that is not read and may say when, how fast or whether a run is made."""
    table = account.table
    for column, heading in enumerate(table.header):
        cells = [
            row[column] for row in table.rows if not row[column].is_empty and row[0].row not in account.rows_left_out
        ]
        if column in account.readings or not cells:
            continue
        words, leave_out = (
            folded(text_of(heading.value)),
            f"to leave the column out, give {how_to_name(heading, UNUSED)}",
        )
        is_misspelt = closest("level", [words]) and words != "label"
        if not has_levels and (is_misspelt or re.fullmatch(LIKE_A_LEVEL, words)):
            advice = f"if it holds levels, give {how_to_name(heading, 'level')}"
            raise heading.error(f"unknown column '{shown(heading)}'; {advice}; {leave_out}")
        is_finer = re.fullmatch(LIKE_A_TIME_OF_DAY, words) or any(clock_in(cell) is not None for cell in cells)
        if re.fullmatch(LIKE_A_TIME, words) or (is_coarse and is_finer):
            advice = f"if it is part of the start or the end, give {how_to_name(heading, 'start')} or the like"
            raise heading.error(f"the column '{shown(heading)}' may say when the runs are; {advice}; {leave_out}")
        if struck := next((cell for cell in cells if _is_struck_out(heading, cell)), None):
            advice = f"to leave such rows out, give {how_to_say('where', quote(f'{shown(heading)}!={shown(struck)}'))}"
            raise struck.error(f"'{shown(struck)}' may mean that this run is not made; {advice}; {leave_out}")


def _is_struck_out(heading: SheetCell, cell: SheetCell) -> bool:
    """Whether a cell says `cancelled`, or says yes under that heading."""
    title, words = (folded(text_of(one.value)) for one in (heading, cell))
    return not re.fullmatch(NO, words) if re.fullmatch(CALLED_OFF, title) else bool(re.fullmatch(CALLED_OFF, words))
