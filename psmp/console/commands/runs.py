"""Commands that edit the runs of a schedule: MOVE, SWAP, SPLIT, JOIN, RESIZE, MEND and RETIME."""

from psmp.campaign.edit.board import edits
from psmp.campaign.edit.board.retiming import retimed_within
from psmp.campaign.edit.draft import Draft, RunNumber
from psmp.campaign.edit.quantities import parse_quantity
from psmp.campaign.report.draft import GAVE_UP, not_mended, why_not_retimed
from psmp.campaign.report.edits import missed_time
from psmp.console.commands.memory import offer_to_keep
from psmp.console.commands.rework import show_edit, stage_name
from psmp.console.commands.run_words import RunWords, draft_to_edit
from psmp.console.run_options import RunOptions
from psmp.console.session import Session, at_most
from psmp.console.words import named_options, split_arguments
from psmp.errors import CancelledError, NoScheduleError, PsmpError

SECONDS_TO_RETIME = 60.0


def move(session: Session, words: list[str]) -> None:
    given = RunWords.parse(session, words, "to", "at")
    run = given.run()
    given.finish()
    to = stage_name(given.draft, given.options["to"]) if "to" in given.options else run.stage
    time = given.time("at")
    if to == run.stage and time is None:
        raise PsmpError("say where the run goes: to=STAGE for another stage, at=TIME, or both")
    moved = edits.moved(given.draft, run, to, time)
    _conclude(session, "moving", run, given.draft, moved)
    if time is not None and (miss := missed_time(moved, time)):
        session.display.warn(miss)


def swap(session: Session, words: list[str]) -> None:
    given = RunWords.parse(session, words)
    first = given.run()
    is_on_same_stage = len(given.words) == 1 and given.words[0].isdecimal()
    second = given.run(first.stage if is_on_same_stage else None)
    given.finish()
    _conclude(session, "swapping", first, given.draft, edits.swapped(given.draft, first, second))


def split(session: Session, words: list[str]) -> None:
    given = RunWords.parse(session, words, "at", "quantity")
    run = given.run()
    given.finish()
    if len(given.options) > 1:
        raise PsmpError("give at= or quantity=, but not both")
    quantity = parse_quantity(given.draft.plant, given.options["quantity"]) if "quantity" in given.options else None
    parted = edits.split(given.draft, run, time=given.time("at"), quantity=quantity)
    _conclude(session, "splitting", run, given.draft, parted)


def join(session: Session, words: list[str]) -> None:
    given = RunWords.parse(session, words)
    run = given.run()
    other = given.run(run.stage).number if given.words else None
    given.finish()
    _conclude(session, "joining", run, given.draft, edits.joined_with(given.draft, run, other))


def resize(session: Session, words: list[str]) -> None:
    given = RunWords.parse(session, words, "quantity")
    run = given.run()
    quantity = parse_quantity(given.draft.plant, given.options.get("quantity") or given.next("The quantity"))
    given.finish()
    _conclude(session, "resizing", run, given.draft, edits.resized(given.draft, run, quantity))


def mend(session: Session, words: list[str]) -> None:
    from psmp.campaign.edit.board.mending import mended  # an edit need not wait for this import

    numbers, assignments = split_arguments(words)
    options = RunOptions()
    options.set_given(**named_options(assignments, "time", "work", "seed"))
    draft, budget = draft_to_edit(session, *at_most(1, numbers)), options.budget()
    if draft.is_schedule:
        session.say("No run moved: the plan breaks no rule.")
        return
    budget.limit_by_default()
    with session.display.watching(budget):
        budget.report("mending")
        found = mended(draft, budget, options.seed)
    if found:
        _put_in_hand(session, "mending", draft, found)
    elif budget.cancel.is_set():
        raise CancelledError("stopped; the draft stays as it was")
    else:
        raise NoScheduleError(not_mended(draft))


def retime(session: Session, words: list[str]) -> None:
    numbers, assignments = split_arguments(words)
    options = RunOptions(time_limit=SECONDS_TO_RETIME)
    options.set_given(**named_options(assignments, "time"))
    draft, budget = draft_to_edit(session, *at_most(1, numbers)), options.budget()
    with session.display.watching(budget):
        budget.report("re-timing")
        found = retimed_within(draft, budget)
    if budget.cancel.is_set():
        raise CancelledError("stopped; the times stay as they were")
    if found.draft is None:
        advice = "; MEND may add and drop runs too" if draft.keeps_times else ""
        raise NoScheduleError(f"{why_not_retimed(draft.plant, found.reach)}; the times stay as they were{advice}")
    if found.draft is draft:
        is_timed = found.reach and found.reach.is_valid
        session.say(f"No run moved: {'no cheaper timing was found' if is_timed else GAVE_UP}.")
    else:
        _put_in_hand(session, "re-timing", draft, found.draft)


def _conclude(session: Session, doing: str, run: RunNumber, before: Draft, after: Draft) -> None:
    _put_in_hand(session, f"{doing} run {run.number} of {run.stage}", before, after)


def _put_in_hand(session: Session, label: str, before: Draft, after: Draft) -> None:
    workspace = session.workspace
    if workspace.has_unkept_draft and workspace.memory.draft is not before and not offer_to_keep(session):
        session.display.warn("this edits a solution, so the draft is set aside; UNDO brings it back")
    workspace.set_draft(label, after, edited_from=before)
    show_edit(session, before, after)
