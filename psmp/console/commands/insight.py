"""Commands that question an answer: WHY and SWEEP."""

from math import isfinite

from rich.text import Text

from psmp.capabilities import require
from psmp.console.commands.memory import load_file
from psmp.console.commands.solutions import choose_solution
from psmp.console.commands.solving import changed_for_run, request_for
from psmp.console.run_options import OPTIONS, RunOptions
from psmp.console.session import Session, at_most, whole_number
from psmp.console.words import split_arguments, split_words
from psmp.errors import CancelledError, NoScheduleError, PsmpError
from psmp.files.edits import split_assignment
from psmp.seam import Sweep
from psmp.solver.budget import DEFAULT_SECONDS, Budget

DEFAULT_POINTS = 5
MOST_POINTS = 50
SECONDS_FOR_A_POINT = 2.0
EXAMPLE = "tanks.P1.max=1200..2400"


def why(session: Session, words: list[str]) -> None:
    workspace, names = session.workspace, at_most(2, words)
    if not names and workspace.failed_run:
        session.display.show(workspace.failed_run.listing())
        return
    solution = workspace.solution if workspace.solution and not names else choose_solution(session, names)[1]
    explain = require(solution.kind.why, solution.name, solution.result.problem)
    budget = Budget(DEFAULT_SECONDS)
    with session.display.watching(budget):
        listing = explain(solution.result, budget)
    title = f"solution {solution.number}" if solution.number else "this schedule"
    session.display.show(Text(f"Why {title} of {solution.name}?", "bold"))
    session.display.show(listing)


def sweep(session: Session, words: list[str]) -> None:
    names, assignments = split_arguments(words)
    if any(".." in name and "/" not in name and "\\" not in name for name in names):
        raise PsmpError(f"a range needs its path and an equals sign, such as {EXAMPLE}")
    if at_most(1, names) or session.workspace.memory.document is None:
        load_file(session, session.file_name(names))
    keys = session.workspace.document.kind.model.model_fields
    if not any("." in name or name in keys for name, _ in map(split_assignment, assignments)):
        assignments += split_words(session.ask_arguments(f"What to sweep, such as {EXAMPLE}"))
    counts = [word for word in assignments if split_assignment(word)[0].casefold() == "points"]
    ranges = [word for word in assignments if _is_range(word)]
    if len(ranges) != 1:
        raise PsmpError(f"SWEEP takes one range, such as {EXAMPLE}, but has {len(ranges)}")
    options = RunOptions.parse([word for word in assignments if word not in (*counts, *ranges)], keys)
    points = split_assignment(counts[-1])[1] if counts else None
    sweep_memory(session, ranges[0], points, options)


def sweep_memory(session: Session, swept: str, point_count: str | None, options: RunOptions) -> None:
    """Solve the data in memory over a range, which is given as `PATH=FROM..TO`."""
    path, values = _path_and_values(swept, point_count)
    document = changed_for_run(session, options)
    points = {value: document.changed([f"{path}={value:.12g}"]).with_fixes(options.fixes).problem for value in values}
    request = request_for(session, options)
    default_seconds = None if options.work_limit else SECONDS_FOR_A_POINT
    budget = Budget(options.time_limit or default_seconds, options.work_limit)
    with session.display.watching(budget):
        outcome = document.kind.sweep(Sweep(path, points, document, session.workspace.own_result), request, budget)
    if outcome.listing:
        session.display.show(outcome.listing)
    if len(outcome.results) < len(values):
        raise CancelledError(f"stopped after {len(outcome.results)} of {len(values)} points")
    if not any(result.is_solved for result in outcome.results):
        raise NoScheduleError(f"{document.name}: no point has a schedule; RUN {path}={values[-1]:.12g} says why")


def _is_range(word: str) -> bool:
    name, value = split_assignment(word)
    return name.casefold() not in OPTIONS and ".." in value


def _path_and_values(swept: str, point_count: str | None) -> tuple[str, list[float]]:
    count = DEFAULT_POINTS if point_count is None else whole_number("the number of points", point_count, least=2)
    if count > MOST_POINTS:
        raise PsmpError(f"{count} points are more than the limit of {MOST_POINTS}")
    try:
        path, text = split_assignment(swept)
        first, last = map(float, text.split(".."))
    except (PsmpError, ValueError):
        raise PsmpError(f"'{swept}' is not a range; write PATH=FROM..TO, such as {EXAMPLE}") from None
    if not isfinite(last - first) or first == last:
        raise PsmpError(f"'{swept}': the ends of the range must be two different, finite numbers")
    inner = [first + (last - first) * step / (count - 1) for step in range(1, count - 1)]
    rounded = [float(f"{value:.6g}") for value in inner]  # so that the user can type them
    return path, list(dict.fromkeys([first, *rounded, last]))
