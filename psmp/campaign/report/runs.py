"""This module lists a stage's runs and pauses in a table, as in Tables 6-4 and 6-5 of the thesis."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from heapq import merge
from typing import NamedTuple

from psmp.campaign.check.replay import TOLERANCE, Timeline
from psmp.campaign.model.plant import Plant, Stage
from psmp.campaign.model.schedule import Run
from psmp.campaign.report.charts import decided_timeline
from psmp.dates import when
from psmp.report.table import Table, figure

MOST_PERIOD_SHARES = 3  # for a run that lies in more periods, only the first and the last are named


class _Row(NamedTuple):
    """A row is a whole run, one of its parts, or a pause. What it lacks is an empty text."""

    number: int | str
    scheme: str
    start: float
    end: float
    length: float
    quantity: float | str = ""
    level: float | str = ""
    changeover_cost: float | str = ""
    periods: str = ""


def products_of(stage: Stage, pieces: Sequence[Run]) -> dict[str, float]:
    """Return how much of each product some pieces of one run make. Nobody can say that of an unknown scheme."""
    scheme = stage.schemes.get(pieces[0].scheme)
    work = sum(piece.level * piece.length for piece in pieces)
    return {name: rate * work for name, rate in scheme.produces.items()} if scheme else {}


def quantity(stage: Stage, pieces: Sequence[Run]) -> float:
    """Return what some pieces of one run make, of all products together."""
    return sum(products_of(stage, pieces).values(), 0.0)


def run_table(
    plant: Plant, stage: Stage, runs: Sequence[Run], title: str, until: float | None = None, with_pauses: bool = True
) -> Table:
    """List each whole run, its parts if their levels differ, and each pause before `until`."""
    line = decided_timeline(plant, stage, runs, until)
    pauses = _pause_rows(plant, stage, line, until) if with_pauses else ()
    rows = list(merge(_run_rows(plant, stage, line), pauses, key=lambda row: row.start))
    columns: dict[str, Sequence[object]] = {
        "Run": [row.number for row in rows],
        "Scheme": [row.scheme for row in rows],
        "Start": [when(plant.calendar, row.start) for row in rows],
        "End": [when(plant.calendar, row.end) for row in rows],
        "Length": [row.length for row in rows],
        "Quantity": [row.quantity for row in rows],
    }
    if any(scheme.level != [1, 1] for scheme in stage.schemes.values()):
        columns["Level"] = [row.level for row in rows]
    if plant.start:  # dates leave room for neither the longer title nor the periods
        columns["Set-up"] = [row.changeover_cost for row in rows]
    else:
        columns["Change-over"] = [row.changeover_cost for row in rows]
        columns["Period"] = [row.periods for row in rows]
    return Table.of_columns(title, columns)


def _run_rows(plant: Plant, stage: Stage, line: Timeline) -> Iterator[_Row]:
    for number, run in enumerate(line.runs, 1):
        periods = _periods(plant, run.pieces, with_shares=not line.pauses)  # the pauses' names take the shares' room
        made, cost = quantity(stage, run.pieces), run.changeover_cost
        yield _Row(number, run.scheme, run.start, run.end, run.length, made, run.mean_level, cost, periods)
        if len({figure(piece.level) for piece in run.pieces}) > 1:
            for piece in run.pieces:
                yield _Row("", "  part", piece.start, piece.end, piece.length, quantity(stage, [piece]), piece.level)


def _pause_rows(plant: Plant, stage: Stage, line: Timeline, until: float | None) -> Iterator[_Row]:
    single_stops = {start for start, _ in plant.single_stops(stage)}
    for pause in line.pauses:
        is_recurring = pause.kind == "down" and pause.start not in single_stops  # these would bury the runs
        if not is_recurring and (until is None or pause.start < until):
            yield _Row("", f"({pause.kind})", pause.start, pause.end, pause.end - pause.start)


def _periods(plant: Plant, pieces: Sequence[Run], with_shares: bool) -> str:
    """Name the periods that a run lies in, and if they are few, perhaps its time in each."""
    ends = plant.period_ends
    shares = {}
    for index in range(bisect_right(ends, pieces[0].start), min(bisect_left(ends, pieces[-1].end) + 1, len(ends))):
        start, end = ends[index - 1] if index else 0.0, ends[index]
        share = sum(max(0.0, min(end, piece.end) - max(start, piece.start)) for piece in pieces)
        if share > TOLERANCE * plant.horizon:
            shares[index + 1] = share
    if len(shares) <= 1:
        return "".join(map(str, shares))
    numbers = f"{min(shares)}-{max(shares)}"
    if with_shares and len(shares) <= MOST_PERIOD_SHARES:
        return f"{numbers} ({' + '.join(map(figure, shares.values()))})"
    return numbers
