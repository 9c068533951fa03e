"""Commands that rework a schedule by hand: MANUAL, REWORK, COMPLETE and KEEP."""

from psmp.campaign.check.replay import replay
from psmp.campaign.check.result import accept
from psmp.campaign.edit.draft import Draft
from psmp.campaign.model.schedule import Proposal
from psmp.campaign.model.sequences import parse_sequence, spell_sequence, step_names
from psmp.campaign.report.draft import DraftListing, cost_against_start, verdict
from psmp.console.commands.memory import load_file
from psmp.console.commands.solutions import choose_solution
from psmp.console.commands.solving import present, solve_memory, store
from psmp.console.plans import is_plan_file, plan_for_memory, without_sheet_options
from psmp.console.run_options import RunOptions
from psmp.console.session import Session, at_most
from psmp.console.words import split_words
from psmp.errors import NoScheduleError, PsmpError, pick
from psmp.files.quoting import quote, unquote
from psmp.files.spreadsheet.options import SheetOptions

NOTHING = "-"


def manual(session: Session, words: list[str]) -> None:
    if session.workspace.memory.document is None:
        name = unquote(session.respondent.ask("The data file", session.workspace.folder.names()))
        load_file(session, name)
        session.workspace.transcript.append(f"LOAD {quote(name)}")
    if session.workspace.document.is_study:
        _manual_study(session, words)
        return
    draft = session.workspace.draft
    plant = draft.plant
    typed = words[0] if words else session.ask_name("The stage", plant.stage_names)
    stage = plant.stage(_stage_name(draft, unquote(typed)))
    steps = words[1:] or split_words(session.ask_words(f"The order of schemes on {stage.name}", step_names(stage)))
    order = () if steps == [NOTHING] else parse_sequence(plant, stage, steps)
    draft = draft.with_order(stage.name, order)
    session.workspace.set_draft(f"the order {spell_sequence(order) or NOTHING} on {stage.name}", draft)
    if order:
        session.display.show(DraftListing(draft, stage.name))
    else:
        session.say(f"Stage {stage.name} has no order now.")


def _manual_study(session: Session, words: list[str]) -> None:
    """What is given by hand holds for this run only."""
    document = session.workspace.document
    if not words and document.study.by_hand:
        example = document.study.by_hand_help.partition("  ")[0].removeprefix("MANUAL ")
        session.said.arguments.append(session.respondent.ask(f"What to fix, such as {example}"))
        words = split_words(session.said.arguments[-1])
    solved = solve_memory(session, RunOptions(fixes=[",".join(words)]))
    present(session, solved)
    solved.raise_if_short()


def _stage_name(draft: Draft, typed: str) -> str:
    names = draft.plant.stage_names
    numbers = {str(number): name for number, name in enumerate(names, 1)}
    return numbers[typed] if typed in numbers and typed not in names else pick("stage", typed, names)


def rework(session: Session, words: list[str]) -> None:
    words, sheet = without_sheet_options(words)
    workspace, names = session.workspace, at_most(2, words)
    if names == [NOTHING]:
        workspace.set_draft("starting from nothing", Draft(workspace.document.plant))
        session.say("Starting from nothing. MANUAL gives a stage its order.")
        return
    if names and is_plan_file(names[-1]) and not _is_in_memory(session, names[-1]):
        _rework_file(session, names, sheet)
        return
    name, solution = choose_solution(session, names)
    if workspace.memory.document is None or workspace.document.name != solution.name:
        load_file(session, name)
    draft = Draft.from_schedule(workspace.document.plant, solution.campaign.schedule, solution.result.objective)
    workspace.set_draft(f"starting from solution {solution.number}", draft)
    workspace.solution = solution
    _say_orders(session, f"solution {solution.number} of {solution.name}", draft)
    if solution.campaign.facts:
        session.display.warn(
            "the draft knows nothing of this solution's measured stocks; REPLAN roll= starts from them"
        )


def _is_in_memory(session: Session, name: str) -> bool:
    """A workbook may be a plant as well as a schedule."""
    document = session.workspace.memory.document
    return bool(document and document.path and document.path.name == name)


def _rework_file(session: Session, names: list[str], sheet: SheetOptions) -> None:
    workspace = session.workspace
    if names[1:] or workspace.memory.document is None:
        load_file(session, session.file_name(names[:-1]))
    plant, plan = workspace.document.plant, plan_for_memory(workspace, names[-1], sheet)
    replayed = replay(plant, plan.schedule)
    draft = Draft.from_schedule(plant, plan.schedule, replayed.cost)
    workspace.set_draft(f"starting from {names[-1]}", draft)
    _say_orders(session, names[-1], draft)
    for fault in replayed.faults[:1]:
        session.display.warn(f"as it is timed there, it is broken: {fault.message}")


def _say_orders(session: Session, origin: str, draft: Draft) -> None:
    orders = [f"  {stage}: {spell_sequence(order)}" for stage, order in draft.orders.items()]
    session.say("\n".join([f"Starting from {origin}:", *orders]))


def complete(session: Session, words: list[str]) -> None:
    draft = session.workspace.draft
    solved = solve_memory(session, RunOptions.parse(words), draft.fixed, draft.nearest_schedule)
    if solved.solutions:
        session.workspace.set_draft("completing the draft", draft.completed(solved.solutions[0].campaign.schedule))
    present(session, solved)
    solved.raise_if_short()


def keep(session: Session, words: list[str]) -> None:
    at_most(0, words)
    draft = session.workspace.draft
    if missing := [name for name in draft.plant.stage_names if name not in draft.orders]:
        raise PsmpError(f"stage {missing[0]} has no order yet; give one with MANUAL, or let COMPLETE find it")
    if not draft.is_schedule:
        raise NoScheduleError(f"the draft is broken and is not stored: it {verdict(draft.plant, draft.whole)}")
    result = accept(draft.plant, Proposal(draft.whole.runs, draft.whole.replay.cost), {"method": "manual"})
    if number := store(session, [result])[0].number:
        session.say(f"Stored as solution {number}: {cost_against_start(draft)}.")
