"""WORKLIST: what a stage's shift gets, with runs and change-overs in order, and their clock times and quantities."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from psmp.campaign.check.allotment import Allotment, Source
from psmp.campaign.check.replay import TOLERANCE, Replay, WholeRun
from psmp.campaign.model.plant import Plant, Stage
from psmp.campaign.model.schedule import Run
from psmp.campaign.report.orders import order_labels
from psmp.campaign.report.runs import products_of, quantity
from psmp.dates import When
from psmp.report.clock_times import time_after, weekday_and_time
from psmp.report.listing import LinkedTable, Place
from psmp.report.table import Aligned, Table, counted, figure, with_unit

MOST_ORDERS_NAMED = 4
BATCH_DECIMALS = 2


class Window(NamedTuple):
    start: float
    end: float


class Task(NamedTuple):
    """A task is a piece of a run, a change-over or a stop, as far as it lies in the window."""

    activity: str
    start: float
    end: float
    scheme: str = ""
    """The scheme that runs, or that a change-over prepares."""
    run: int | None = None
    level: float | None = None
    quantity: float | None = None
    batches: float | None = None
    is_pinned: bool = False
    uses: Mapping[str, float] = {}
    orders: Sequence[str] = ()
    """The orders that the whole run serves, the earliest due first."""


def orders_served(plant: Plant, allotted: Sequence[Allotment]) -> defaultdict[Source, list[str]]:
    labels = order_labels(plant)
    served: defaultdict[Source, list[str]] = defaultdict(list)
    for allotment in allotted:
        for source in allotment.shares:
            served[source].append(labels[allotment.number])
    return served


def tasks_by_stage(
    plant: Plant, replayed: Replay, allotted: Sequence[Allotment], stages: Sequence[str], window: Window
) -> dict[str, list[Task]]:
    served = orders_served(plant, allotted)
    return {name: _tasks(plant, plant.stage(name), replayed, window, served) for name in stages}


def _tasks(
    plant: Plant, stage: Stage, replayed: Replay, window: Window, served: Mapping[Source, list[str]]
) -> list[Task]:
    """List a stage's tasks in order. Idle time and recurring down time are the gaps between them."""
    line, near = replayed.timelines[stage.name], TOLERANCE * plant.horizon

    def within(start: float, end: float) -> Window | None:
        part = Window(max(start, window.start), min(end, window.end))
        return part if part.end - part.start > near else None

    tasks = []
    for number, run in enumerate(line.runs, 1):
        orders = served.get(Source("run", stage.name, number), [])
        for piece in _merged_pieces(run, near):
            if part := within(piece.start, piece.end):
                tasks.append(_run_task(stage, piece._replace(start=part.start, end=part.end), number, orders, near))
    single_stops = {start for start, _ in plant.single_stops(stage)}
    for pause in line.pauses:
        if part := within(pause.start, pause.end):
            if pause.kind == "change-over":
                tasks.append(Task(pause.kind, *part, scheme=pause.scheme, uses=stage.changeover_uses))
            elif pause.kind == "down" and pause.start in single_stops:
                tasks.append(Task(pause.kind, *part))
    return sorted(tasks, key=lambda task: task.start)


def _merged_pieces(run: WholeRun, near: float) -> list[Run]:
    """Join the pieces between which the shift has nothing to do."""
    pieces = [run.pieces[0]]
    for piece in run.pieces[1:]:
        if piece.start - pieces[-1].end <= near and abs(piece.level - pieces[-1].level) <= TOLERANCE:
            pieces[-1] = pieces[-1]._replace(end=piece.end)
        else:
            pieces.append(piece)
    return pieces


def _run_task(stage: Stage, piece: Run, number: int, orders: Sequence[str], near: float) -> Task:
    scheme = stage.schemes.get(piece.scheme)
    pins = [pin for pin in stage.pinned if pin.scheme == piece.scheme]
    return Task(
        "run",
        piece.start,
        piece.end,
        scheme=piece.scheme,
        run=number,
        level=piece.level,
        quantity=quantity(stage, [piece]),
        batches=piece.length / scheme.batch_time if scheme and scheme.batch_time else None,
        is_pinned=any(min(pin.end, piece.end) - max(pin.start, piece.start) > near for pin in pins),
        uses=scheme.uses if scheme else {},
        orders=orders,
    )


def spell_uses(task: Task) -> str:
    return ", ".join(f"{name} {amount:g}" for name, amount in task.uses.items() if amount)


def work_lists(
    plant: Plant, replayed: Replay, allotted: Sequence[Allotment], stages: Sequence[str], window: Window
) -> list[Table]:
    tasks = tasks_by_stage(plant, replayed, allotted, stages, window)
    return [_work_list(plant, plant.stage(name), replayed, window, tasks[name]) for name in stages]


def _work_list(plant: Plant, stage: Stage, replayed: Replay, window: Window, tasks: Sequence[Task]) -> Table:
    runs = replayed.timelines[stage.name].runs
    rows: list[Sequence[object]] = []
    listed: set[int] = set()
    for task in tasks:
        remarks = list(_remarks(stage, task, is_last=task is tasks[-1]))
        if task.run is None:
            rows.append(("", *_times(plant, task), task.activity, "", "; ".join(remarks)))
            continue
        remarks += _of_whole_run(plant, stage, task, runs[task.run - 1], is_first=task.run not in listed)
        listed.add(task.run)
        rows.append((task.run, *_times(plant, task), task.scheme, task.quantity, "; ".join(remarks)))
    span = f"{plant.spell_time(window.start)} to {plant.spell_time(window.end)} {plant.clock_unit}".rstrip()
    made = with_unit(sum((task.quantity or 0.0 for task in tasks), 0.0), plant.units.amount)
    note = f"{span}: {counted(len(listed), 'run')}, {made}" if listed else f"{span}: nothing runs"
    header = ["Run", "Start", "End", "Work", "Quantity", "Notes"]
    places = [Place(stage.name, task.start) for task in tasks]
    title = f"Work list of {stage.name}"
    return LinkedTable(title, header, rows, places, note=note, has_remarks=True, starts_page=True)


def _times(plant: Plant, task: Task) -> tuple[object, object]:
    if plant.calendar is None:
        return task.start, task.end
    start, end = When(plant.calendar, task.start), When(plant.calendar, task.end)
    return weekday_and_time(start), Aligned(time_after(start, end))


def _remarks(stage: Stage, task: Task, is_last: bool) -> Iterator[str]:
    if task.activity == "change-over" and is_last:  # otherwise a row below names the scheme
        yield f"to {task.scheme}"
    if task.is_pinned:
        yield "pinned"
    if task.batches is not None:
        batches = round(task.batches, BATCH_DECIMALS)
        yield f"{batches:g} {'batch' if batches == 1 else 'batches'}"
    if task.level is not None:
        if figure(task.level) != figure(1):
            yield f"at {task.level:.0%}"
        products = products_of(stage, [Run(task.scheme, task.start, task.end, task.level)])
        if products and list(products) != [task.scheme]:
            several = ", ".join(f"{name} {figure(amount)}" for name, amount in products.items())
            yield f"makes {several if len(products) > 1 else next(iter(products))}"
    if uses := spell_uses(task):
        yield uses


def _of_whole_run(plant: Plant, stage: Stage, task: Task, run: WholeRun, is_first: bool) -> Iterator[str]:
    """Say where a task is only part of its run, and on the run's first row whom it serves."""
    near = TOLERANCE * plant.horizon
    is_continued, goes_on = task.start > run.start + near, task.end < run.end - near
    if is_continued:
        yield "continued"
    if goes_on:
        yield "goes on"
    if is_first and (is_continued or goes_on):
        yield f"{figure(quantity(stage, run.pieces))} in all"
    if is_first and task.orders:
        yield f"for {some_of(task.orders)}"


def some_of(orders: Sequence[str]) -> str:
    more = len(orders) - MOST_ORDERS_NAMED
    return ", ".join(orders[:MOST_ORDERS_NAMED]) + (f" +{more}" if more > 0 else "")
