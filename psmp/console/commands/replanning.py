"""REPLAN: keep a schedule up to a time, and solve the rest or write the plant that starts there."""

from dataclasses import replace
from time import monotonic

from psmp.capabilities import Replanning
from psmp.console.answer_files import names_an_answer, read_start
from psmp.console.commands.memory import load_file
from psmp.console.commands.solving import FinishedRun, changed_for_run, conclude, request_for, solve_memory
from psmp.console.run_options import RunOptions
from psmp.console.saving import write_beside
from psmp.console.session import Session, at_most
from psmp.console.words import split_arguments
from psmp.document import Document
from psmp.errors import PsmpError, pick
from psmp.files.edits import split_assignment
from psmp.files.quoting import quote, unquote
from psmp.files.schema import Problem
from psmp.seam import ReplanRequest, RunOutcome, RunRequest
from psmp.solver.budget import Budget

OWN_OPTIONS = ("at", "stock", "freeze", "changes", "roll")


def replan(session: Session, words: list[str]) -> None:
    began, workspace = monotonic(), session.workspace
    names, assignments = split_arguments(words)
    at_most(2, [quote(name) for name in names])
    is_old_alone = len(names) == 1 and names_an_answer(names[0])
    names_old = is_old_alone or len(names) == 2
    if workspace.memory.document is None or (names and not is_old_alone):
        load_file(session, session.file_name([] if is_old_alone else names))
    _replanning(session)  # a refusal comes before any question

    own = [(name.casefold(), value) for name, value in map(split_assignment, assignments)]
    run_words = [word for word, (name, _) in zip(assignments, own, strict=True) if name not in OWN_OPTIONS]
    options = RunOptions.parse(run_words, workspace.document.kind.model.model_fields)
    given = {name: unquote(value) for name, value in own if name in OWN_OPTIONS}
    asked = ReplanRequest(
        old=names[-1] if names_old else _default_old_plan(session),
        at=given["at"] if "at" in given else _ask_time(session),
        stocks=[value for name, value in own if name == "stock"],
        freeze=given.get("freeze"),
        fewest_changes=pick("choice of changes", given.get("changes", "any"), ("any", "fewest")) == "fewest",
        roll=given.get("roll"),
    )
    may_have_asked = "at" not in given or not names_old
    options.began = monotonic() if may_have_asked else began  # the time that the user takes to answer does not count
    if asked.roll:
        roll_forward(session, asked, options)
    else:
        conclude(session, replan_memory(asked, session, options))


def _replanning(session: Session) -> Replanning:
    document = session.workspace.document
    return document.require(document.kind.replanning)


def _ask_time(session: Session) -> str:
    time = session.respondent.ask("The time to replan from, such as at=25").removeprefix("at=")
    session.said.arguments.append(f"at={quote(time)}")
    return time


def _default_old_plan(session: Session) -> str:
    """Return the number of the solution in hand, or of the only stored one, or else ask."""
    document, solution = session.workspace.document, session.workspace.solution
    if solution and solution.number and solution.name == document.name:
        return str(solution.number)
    numbers = [str(number) for number in session.workspace.solution_store(document).numbers()]
    if not numbers:
        raise PsmpError(f"{document.name} has no solution to replan; RUN it first, or name a result file")
    return numbers[0] if len(numbers) == 1 else session.ask_name("The solution to replan", numbers)


def replan_memory(asked: ReplanRequest, session: Session, options: RunOptions) -> FinishedRun:
    replanning = _replanning(session)
    if options.start:
        raise PsmpError("REPLAN starts from the old plan, and takes no other start")

    def solver(problem: Problem, request: RunRequest, budget: Budget) -> RunOutcome:
        old = read_start(session, asked.old, options.sheet)
        return replanning.replan(problem, old, asked, request, budget, session.display.warn)

    return solve_memory(session, _with_further_changes(session, options), solver, _as_command(asked))


def _with_further_changes(session: Session, options: RunOptions) -> RunOptions:
    further = _replanning(session).further_changes(session.workspace.document, options.changes, session.display.warn)
    return replace(options, changes=[*options.changes, *further])


def _as_command(asked: ReplanRequest) -> list[str]:
    words = ["REPLAN", quote(asked.old), f"at={quote(asked.at)}", *(f"stock={stock}" for stock in asked.stocks)]
    if asked.freeze:
        words.append(f"freeze={quote(asked.freeze)}")
    if asked.fewest_changes:
        words.append("changes=fewest")
    return words


def roll_forward(session: Session, asked: ReplanRequest, options: RunOptions) -> None:
    replanning, document = _replanning(session), changed_for_run(session, _with_further_changes(session, options))
    old = read_start(session, asked.old, options.sheet)
    path = session.workspace.folder.destination(asked.roll or "")
    if document.path and path.resolve() == document.path.resolve():
        raise PsmpError(f"{path}: is the plant that is rolled forward; give the new one another name")
    request, budget = request_for(session, replace(options, start=None)), options.budget()
    with session.display.watching(budget):
        rolled = replanning.roll_forward(document, old, asked, request, budget, session.display.warn)
    new = Document.new(rolled.data, str(path))
    write_beside(session, path, new.content, f"rolling forward to {path.stem}")
    for warning in rolled.warnings(new.problem):
        session.display.warn(warning)
    session.say(f"Wrote {path}, which starts at {rolled.start}: {new.outline}.")
