"""REPLAN: keep a schedule up to a time, and solve the rest or write the plant that starts there."""

from dataclasses import dataclass, field, replace
from math import nan
from time import monotonic

from psmp.campaign.check.differences import differences
from psmp.campaign.check.replay import replay
from psmp.campaign.check.result import Plan, Result
from psmp.campaign.edit.replan.measurements import is_beyond
from psmp.campaign.edit.replan.method import Request, present_state, replan
from psmp.campaign.edit.replan.remainder import periods_left
from psmp.campaign.edit.replan.rolling import rolled
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.sequences import parse_fixes
from psmp.campaign.report.comparison import moved_runs
from psmp.campaign.report.solution import taken_as_given
from psmp.campaign.solve import Options
from psmp.console.commands.memory import load_file, write_beside
from psmp.console.commands.solving import Solved, changed_for_run, concluded, present
from psmp.console.plans import is_plan_file, plan_for_memory
from psmp.console.run_options import RunOptions
from psmp.console.session import Session, at_most
from psmp.console.words import split_arguments
from psmp.dates import time_of
from psmp.document import Document
from psmp.errors import NoScheduleError, PsmpError, pick
from psmp.files.edits import split_assignment
from psmp.files.quoting import quote, split_outside_quotes, unquote
from psmp.files.schema import LARGEST_NUMBER
from psmp.report.blocks import printed

OWN_OPTIONS = ("at", "stock", "freeze", "changes", "roll")


@dataclass
class Replanning:
    """As it was typed."""

    old: str
    at: str
    stocks: list[str] = field(default_factory=list)
    freeze: str | None = None
    fewest_changes: bool = False
    roll: str | None = None

    def command(self) -> list[str]:
        words = ["REPLAN", quote(self.old), f"at={quote(self.at)}", *(f"stock={stock}" for stock in self.stocks)]
        return (
            words
            + [f"freeze={quote(self.freeze or '')}"] * bool(self.freeze)
            + ["changes=fewest"] * self.fewest_changes
        )


def replan_command(session: Session, words: list[str]) -> None:
    workspace, (names, assignments) = session.workspace, split_arguments(words)
    began = monotonic()
    at_most(2, list(map(quote, names)))
    is_old_alone = len(names) == 1 and (names[0].isdecimal() or is_plan_file(names[0]))
    if workspace.memory.document is None or (names and not is_old_alone):
        load_file(session, session.file_name([] if is_old_alone else names))
    keys = type(workspace.document.plant).model_fields
    own = [pair for pair in map(split_assignment, assignments) if pair[0].casefold() in OWN_OPTIONS]
    options = RunOptions.parse([word for word in assignments if split_assignment(word) not in own], keys)
    given = {name.casefold(): unquote(value) for name, value in own}
    old = names[-1] if is_old_alone or names[1:] else _in_hand(session)
    is_asked = "at" not in given or not (is_old_alone or names[1:])
    if "at" not in given:
        given["at"] = session.respondent.ask("The time to replan from, such as at=25").removeprefix("at=")
        session.said.arguments.append(f"at={quote(given['at'])}")
    is_steady = pick("choice of changes", given.get("changes", "any"), ("any", "fewest")) == "fewest"
    stocks = [value for name, value in own if name.casefold() == "stock"]
    asked = Replanning(old, given["at"], stocks, given.get("freeze"), is_steady, given.get("roll"))
    options.began = monotonic() if is_asked else began  # the time that the user takes to answer does not count
    if asked.roll:
        roll_forward(session, asked, options)
        return
    solved = replan_memory(asked, session, options)
    present(session, solved)
    solved.raise_if_short()


def _in_hand(session: Session) -> str:
    workspace, solution = session.workspace, session.workspace.solution
    if solution and solution.number and solution.name == workspace.document.name:
        return str(solution.number)
    if numbers := workspace.solution_store(workspace.document).numbers():
        return session.ask_name("The solution to replan", list(map(str, numbers))) if numbers[1:] else str(numbers[0])
    raise PsmpError(f"{workspace.document.name} has no solution to replan; RUN it first, or name a result file")


def replan_memory(asked: Replanning, session: Session, options: RunOptions) -> Solved:
    document, old, request = _prepared(session, asked, options)
    plant = document.plant
    result, cancelled = _solved(session, plant, old, request, options)
    solved = concluded(
        session, document, result, cancelled, options, asked.command(), parse_fixes(plant, options.fixes)
    )
    if not result.replay:
        return solved
    for line in taken_as_given(plant, result.schedule, result.facts, troubles_only=True):
        session.display.warn(line)
    before = replay(plant, old.schedule, facts=result.facts)
    blocks = moved_runs(plant, differences(before, result.replay, plant.horizon), "Changes from the old plan")
    return replace(solved, remarks=printed(blocks))


def roll_forward(session: Session, asked: Replanning, options: RunOptions) -> None:
    document, old, request = _prepared(session, asked, options)
    if request.frozen_until or request.fewest_changes:
        raise PsmpError("rolling forward writes a plant and no schedule, so it takes neither freeze nor fewest changes")
    plant, path = document.plant, session.workspace.folder.destination(asked.roll or "")
    if document.path and path.resolve() == document.path.resolve():
        raise PsmpError(f"{path}: is the plant that is rolled forward; give the new one another name")
    seam, deadlines = present_state(plant, old, request)[0], {}
    beyond = [name for name, stock in seam.stocks.items() if is_beyond(plant.tanks[name], stock)]
    if is_over := not periods_left(plant, request.at):
        deadlines = dict.fromkeys(beyond, plant.horizon + plant.periods[-1].length)
    elif beyond:
        result = _solved(session, plant, old, request, options)[0]
        if result.diagnosis:
            raise NoScheduleError(result.diagnosis.message)
        deadlines = {one.tank: (one.recover_by or 0.0) + 1e-4 * plant.horizon for one in result.facts.measured}
    new = Document.new(rolled(document.data, plant, seam, {name: deadlines[name] for name in beyond}), str(path))
    write_beside(session, path, new.content, f"rolling forward to {path.stem}")
    for name in beyond:
        due = new.plant.spell_time(new.plant.tanks[name].recover_by or 0.0)
        session.display.warn(f"tank {name} opens beyond its limits, and has until {due} (its recover_by) to be back")
    first = plant.periods[min(periods_left(plant, request.at), default=-1)]
    if plant.counted_periods and new.plant.periods[0].length < first.length * (1 - 1e-9):
        session.display.warn("stock counts at period ends, and the first period now counts only for what is left of it")
    if is_over:
        session.display.warn("no period is left, so the last one is repeated; IMPORT or CGFDAT gives the next demand")
    session.say(f"Wrote {path}, which starts at {plant.spell_time(request.at)}: {new.kind.outline(new.problem)}.")


def _solved(session: Session, plant: Plant, old: Plan, request: Request, options: RunOptions) -> tuple[Result, bool]:
    if options.start:
        raise PsmpError("REPLAN starts from the old plan, and takes no other start")
    method, budget = options.method or ("classic" if options.keep else "auto"), options.budget()
    settings = Options(method, seed=options.seed, fixed=parse_fixes(plant, options.fixes))
    with session.display.watching(budget):
        return replan(plant, old, request, settings, budget), budget.cancel.is_set()


def _prepared(session: Session, asked: Replanning, options: RunOptions) -> tuple[Document, Plan, Request]:
    document = changed_for_run(session, options)
    plant, old = document.plant, plan_for_memory(session.workspace, asked.old, options.sheet)
    at = _time(plant, "at", asked.at, may_be_horizon=bool(asked.roll))
    frozen_until = _time(plant, "freeze", asked.freeze, at) if asked.freeze else 0.0
    if asked.freeze and frozen_until <= at:
        raise PsmpError(f"freeze: {asked.freeze} is not after {asked.at}; give the time at which it ends, or +LENGTH")
    if (missing := [name for name in plant.stage_names if name not in old.schedule]) and at:
        session.display.warn(f"the old schedule has no stage {', '.join(missing)}, which is taken to have stood still")
    if old.plant and old.plant.start != plant.start and None not in (old.plant.start, plant.start):
        raise PsmpError(f"the old schedule starts at {old.plant.spell_time(0)}, and the plant at {plant.spell_time(0)}")
    return document, old, Request(at, _stocks(plant, asked.stocks), frozen_until, asked.fewest_changes)


def _time(plant: Plant, option: str, text: str, since: float = 0.0, may_be_horizon: bool = False) -> float:
    try:
        time = time_of(text, plant.calendar) + since * text.startswith("+")
    except PsmpError as error:
        raise PsmpError(f"{option}: {error}") from error
    if not 0 <= time <= plant.horizon * (1 + 1e-9 if may_be_horizon else 1 - 1e-4):
        span = f"{plant.spell_time(0)} to the horizon, {plant.spell_time(plant.horizon)}"
        raise PsmpError(f"{option}: {text} leaves nothing to plan; the plant runs from {span}")
    return min(time, plant.horizon)


def _stocks(plant: Plant, readings: list[str]) -> dict[str, float]:
    stocks: dict[str, float] = {}
    for reading in readings:
        *name, amount = split_outside_quotes(unquote(reading), "=")
        if not name:
            raise PsmpError(f"stock: '{reading}' is not TANK=AMOUNT, such as {next(iter(plant.tanks))}=500")
        tank = pick("tank", unquote("=".join(name).strip()), plant.tanks)
        if tank in stocks:
            raise PsmpError(f"stock: tank {tank} is given twice")
        try:
            stocks[tank] = float(amount)
        except ValueError:
            stocks[tank] = nan
        may_owe = plant.tanks[tank].backlog_cost is not None
        if not -LARGEST_NUMBER * may_owe <= stocks[tank] <= LARGEST_NUMBER:
            wanted = "a number" if may_owe else "a number, 0 or more"
            hint = "; only a tank with a backlog_cost can owe" if stocks[tank] < 0 and not may_owe else ""
            raise PsmpError(f"stock: the amount in {tank} must be {wanted}, but is '{amount}'{hint}")
    return stocks
