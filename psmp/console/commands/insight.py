"""Commands that question a schedule: WHY and SWEEP."""

from collections.abc import Sequence
from math import isfinite

from rich.text import Text

from psmp.campaign.check.result import Result
from psmp.campaign.explain.sweep import sweep as solve_each
from psmp.campaign.explain.why.explanation import reasons_for
from psmp.campaign.model.sequences import parse_fixes
from psmp.campaign.report.sweep import sweep_listing
from psmp.campaign.report.why import why_listing
from psmp.campaign.solve import Options
from psmp.console.commands.memory import load_file
from psmp.console.commands.solutions import choose_solution
from psmp.console.commands.solving import changed_for_run, present_impasse
from psmp.console.commands.studying import sweep_study
from psmp.console.plans import plan_for_memory
from psmp.console.run_options import OPTIONS, RunOptions
from psmp.console.session import Session, at_most, whole_number
from psmp.console.words import split_arguments, split_words
from psmp.document import Document
from psmp.errors import CancelledError, NoScheduleError, PsmpError
from psmp.files.edits import split_assignment
from psmp.files.paths import locate, value_at
from psmp.solver.budget import DEFAULT_SECONDS, Budget
from psmp.studies.result import StudyResult

POINTS = 5
MOST_POINTS = 50
SECONDS_FOR_A_POINT = 2.0
EXAMPLE = "tanks.P1.max=1200..2400"


def why(session: Session, words: list[str]) -> None:
    workspace, names = session.workspace, at_most(2, words)
    if not names and workspace.failed_run:
        present_impasse(session, workspace.failed_run)
        return
    solution = workspace.solution if workspace.solution and not names else choose_solution(session, names)[1]
    budget = Budget(DEFAULT_SECONDS)
    with session.display.watching(budget):
        reasons = reasons_for(solution.campaign, budget)
    title = f"solution {solution.number}" if solution.number else "this schedule"
    session.display.show(Text(f"Why {title} of {solution.name}?", "bold"))
    session.display.show(why_listing(reasons))


def sweep(session: Session, words: list[str]) -> None:
    names, assignments = split_arguments(words)
    if any(".." in name and "/" not in name and "\\" not in name for name in names):
        raise PsmpError(f"a range needs its path and an equals sign, such as {EXAMPLE}")
    if at_most(1, names) or session.workspace.memory.document is None:
        load_file(session, session.file_name(names))
    keys = session.workspace.document.kind.model.model_fields
    if not any("." in name or name in keys for name, _ in map(split_assignment, assignments)):
        session.said.arguments.append(session.respondent.ask(f"What to sweep, such as {EXAMPLE}"))
        assignments += split_words(session.said.arguments[-1])
    counts = [word for word in assignments if split_assignment(word)[0].casefold() == "points"]
    ranges = list(filter(_is_range, assignments))
    if len(ranges) != 1:
        raise PsmpError(f"SWEEP takes one range, such as {EXAMPLE}, but has {len(ranges)}")
    options = RunOptions.parse([word for word in assignments if word not in (*counts, *ranges)], keys)
    sweep_memory(session, ranges[0], split_assignment(counts[-1])[1] if counts else None, options)


def sweep_memory(session: Session, swept: str, points: str | None, options: RunOptions) -> None:
    (path, values), document = _values(swept, points), changed_for_run(session, options)
    changed = {value: document.changed([f"{path}={value:.12g}"]) for value in values}
    budget = Budget(options.time_limit or (None if options.work_limit else SECONDS_FOR_A_POINT), options.work_limit)
    results: Sequence[Result | StudyResult]
    if document.is_study:
        results = sweep_study(session, path, changed, options, budget)
    else:
        results = _sweep_plant(session, document, path, changed, options, budget)
    if len(results) < len(values):
        raise CancelledError(f"stopped after {len(results)} of {len(values)} points")
    if not any(result.objective is not None for result in results):
        raise NoScheduleError(f"{document.name}: no point has a schedule; RUN {path}={values[-1]:.12g} says why")


def _sweep_plant(
    session: Session,
    document: Document,
    path: str,
    points: dict[float, Document],
    options: RunOptions,
    budget: Budget,
) -> Sequence[Result]:
    if options.keep or options.method not in (None, "auto"):
        raise PsmpError("SWEEP solves each point from the last schedule, which only the method auto can")
    solution = session.workspace.solution
    present = value_at(document.plant.model_dump(), locate(document.data, path))
    in_hand = solution.campaign.schedule if solution and solution.name == document.name else {}
    start = plan_for_memory(session.workspace, options.start).schedule if options.start else in_hand
    settings = Options(seed=options.seed, fixed=parse_fixes(document.plant, options.fixes), start=start)
    with session.display.watching(budget):
        results = solve_each([point.plant for point in points.values()], settings, budget)
    if results:
        session.display.show(sweep_listing(path, list(points), results, present))
    return results


def _is_range(word: str) -> bool:
    name, value = split_assignment(word)
    return name.casefold() not in OPTIONS and ".." in value


def _values(swept: str, points: str | None) -> tuple[str, list[float]]:
    count = POINTS if points is None else whole_number("the number of points", points, least=2)
    if count > MOST_POINTS:
        raise PsmpError(f"{count} points are more than the limit of {MOST_POINTS}")
    try:
        path, text = split_assignment(swept)
        first, last = map(float, text.split(".."))
    except (PsmpError, ValueError):
        raise PsmpError(f"'{swept}' is not a range; write PATH=FROM..TO, such as {EXAMPLE}") from None
    if not isfinite(last - first) or first == last:
        raise PsmpError(f"'{swept}': the ends of the range must be two different, finite numbers")
    inner = (float(f"{first + (last - first) * at / (count - 1):.6g}") for at in range(1, count - 1))
    return path, list(dict.fromkeys([first, *inner, last]))
