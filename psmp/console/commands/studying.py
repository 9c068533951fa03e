"""What RUN, MANUAL and SWEEP do for a study."""

from collections.abc import Sequence

from rich.text import Text

from psmp.console.catalogue import result_file
from psmp.console.run_options import RunOptions
from psmp.console.session import Session
from psmp.console.workspace import Solution
from psmp.document import Document
from psmp.errors import PsmpError
from psmp.files.quoting import quote, split_outside_quotes
from psmp.files.store import read_json
from psmp.report.blocks import printed
from psmp.report.table import Table, titled
from psmp.solver.budget import Budget
from psmp.studies.kind import StudyKind
from psmp.studies.result import StudyResult, outcome_from
from psmp.studies.solving import solve
from psmp.studies.study import Options


def by_hand(document: Document, words: Sequence[str]) -> list[str]:
    """The changes that give what the planner typed."""
    study = document.study
    if study.by_hand is None:
        raise PsmpError(f"nothing of a {document.problem.kind} study is given by hand; CGMDAT changes its data")
    return list(study.by_hand(document.problem, words))


def with_fixes(document: Document, fixes: Sequence[str]) -> Document:
    words = [word.strip() for fix in fixes for word in split_outside_quotes(fix, ",")]
    return document.changed(by_hand(document, words)) if fixes else document


def solve_study(session: Session, document: Document, options: RunOptions, budget: Budget) -> StudyResult:
    if options.keep:
        raise PsmpError("Q, R and W belong to the classic method, which is for campaign plants only")
    start = None
    if options.start:
        path = result_file(session.workspace, options.start)
        start = outcome_from(document.study, read_json(path), str(path)).answer
    return solve(document.study, document.problem, Options(options.method or "auto", options.seed, start), budget)


def present_study(session: Session, document: Document, solution: Solution) -> None:
    kind, result = document.kind, solution.result
    assert isinstance(kind, StudyKind) and isinstance(result, StudyResult)
    report = kind.report(result)
    session.display.show(Text(document.title, "bold"))
    session.display.show(printed(report.summary))
    session.display.show(kind.total(result))
    if solution.number:
        more = f" PRFSOL {quote(solution.name)} {solution.number} prints more." if report.details else ""
        session.say(f"\nStored as solution {solution.number}.{more}")


def sweep_study(
    session: Session, path: str, points: dict[float, Document], options: RunOptions, budget: Budget
) -> list[StudyResult]:
    results: dict[float, StudyResult] = {}
    with session.display.watching(budget):
        for value, document in points.items():
            budget.set_clock(0.0)
            result = solve_study(session, with_fixes(document, options.fixes), options, budget)
            if budget.cancel.is_set():
                break
            results[value] = result
    goal = document.study.goal(document.problem)
    rows = [(value, "" if r.objective is None else r.objective, r.status) for value, r in results.items()]
    session.display.show(
        Table(f"Sweep of {path}", ["Value", titled(goal.name.capitalize(), goal.unit), "Status"], rows)
    )
    return list(results.values())
