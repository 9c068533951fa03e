"""A plant's capability of REPLAN: keep a schedule up to a time, and solve the rest or write the plant from there."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from math import nan

from psmp.campaign.check.differences import Difference, differences
from psmp.campaign.check.replay import Replay, replay
from psmp.campaign.check.result import Plan, Result
from psmp.campaign.edit.replan.measurements import is_beyond
from psmp.campaign.edit.replan.method import Request, present_state, replan
from psmp.campaign.edit.replan.remainder import periods_left
from psmp.campaign.edit.replan.rolling import rolled
from psmp.campaign.explain.assignments import removal
from psmp.campaign.kind.running import method_of, outcome_of
from psmp.campaign.model.changes import change
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.sequences import parse_fixes
from psmp.campaign.model.validation import impossible_pins
from psmp.campaign.report.comparison import moved_runs
from psmp.campaign.report.solution import taken_as_given
from psmp.campaign.solve import Options
from psmp.dates import time_of
from psmp.errors import NoScheduleError, PsmpError, pick
from psmp.files.paths import EVERY, matching, spell, value_at
from psmp.files.quoting import split_outside_quotes, unquote
from psmp.files.schema import LARGEST_NUMBER
from psmp.report.blocks import printed
from psmp.report.table import counted
from psmp.seam import DataFile, ReplanRequest, RolledForward, RunOutcome, RunRequest, Warn
from psmp.solver.budget import Budget

TIME_TOLERANCE = 1e-9  # times that differ by this share are the same
LEAST_SHARE_LEFT = 1e-4  # of the horizon; less than this leaves nothing to plan
RECOVERY_MARGIN = 1e-4  # of the horizon, added to the soonest recovery so that the rolled plant is not on a knife edge


class PlantReplanning:
    """See `psmp.capabilities.Replanning`."""

    def measurable(self, plant: Plant) -> Iterable[str]:
        return plant.tanks

    def further_changes(self, file: DataFile, changes: Sequence[str], warn: Warn) -> list[str]:
        """Give up the pins that a breakdown or another change makes impossible. A mistaken new pin is still refused."""
        if not changes or not any(stage.pinned for stage in file.problem.stages):
            return []
        try:
            data, _ = change(file.data, changes)
        except PsmpError:
            return []  # the run itself reports that
        old_pins = [pin for _, pin in matching(file.data, ("stages", EVERY, "pinned", EVERY))]
        removals = []
        for mistake in impossible_pins(data):
            pin = mistake.location[:4]
            if value_at(data, pin) in old_pins:
                warn(f"a pin of stage {value_at(data, (*pin[:2], 'name'))} is given up: {mistake.cause}")
                removals.append(removal(spell(data, pin)))
        return removals

    def replan(
        self, plant: Plant, old: Plan, asked: ReplanRequest, request: RunRequest, budget: Budget, warn: Warn
    ) -> RunOutcome:
        parsed = _parsed(plant, old, asked, warn)
        result = _solve(plant, old, parsed, request, budget)
        outcome = outcome_of(plant, result, parse_fixes(plant, request.fixes))
        if not result.replay:
            return outcome
        troubles = taken_as_given(plant, result.schedule, result.facts, troubles_only=True)
        before = replay(plant, old.schedule, facts=result.facts)
        found = differences(before, result.replay, plant.horizon)
        remarks = [*moved_runs(plant, found, "Changes from the old plan"), _tally(plant, before, found, parsed.at)]
        return replace(outcome, warnings=[*outcome.warnings, *troubles], remarks=printed(remarks))

    def roll_forward(
        self, file: DataFile, old: Plan, asked: ReplanRequest, request: RunRequest, budget: Budget, warn: Warn
    ) -> RolledForward:
        plant: Plant = file.problem
        parsed = _parsed(plant, old, asked, warn)
        if parsed.frozen_until or parsed.fewest_changes:
            raise PsmpError(
                "rolling forward writes a plant and no schedule, so it takes neither freeze nor fewest changes"
            )
        cut_point = present_state(plant, old, parsed)[0]
        beyond = [name for name, stock in cut_point.stocks.items() if is_beyond(plant.tanks[name], stock)]
        deadlines = _recovery_deadlines(plant, old, parsed, request, budget, beyond)
        return RolledForward(
            data=rolled(file.data, plant, cut_point, deadlines),
            start=plant.spell_time(parsed.at),
            warnings=partial(_rolling_warnings, plant, parsed.at, beyond),
        )


def _solve(plant: Plant, old: Plan, parsed: Request, request: RunRequest, budget: Budget) -> Result:
    options = Options(method=method_of(request), seed=request.seed, fixed=parse_fixes(plant, request.fixes))
    return replan(plant, old, parsed, options, budget)


def _tally(plant: Plant, before: Replay, found: Sequence[Difference], at: float) -> str:
    """Count the old runs that were not over yet. One is kept if its stage, scheme, start and end are the same."""
    open_runs = sum(run.end > at for timeline in before.timelines.values() for run in timeline.runs)
    counts = Counter(each.what for each in found if each.before is None or each.before.end > at)
    moved, dropped, added = counts["moved"], counts["dropped"], counts["added"]
    return (
        f"Of {counted(open_runs, 'run')} from {plant.spell_time(at)} on: "
        f"{open_runs - moved - dropped} kept, {moved} moved, {dropped} dropped; {added} added."
    )


def _recovery_deadlines(
    plant: Plant, old: Plan, parsed: Request, request: RunRequest, budget: Budget, tanks: Sequence[str]
) -> dict[str, float]:
    """Return the time by which each of these tanks, which are beyond a limit, can be back within it."""
    if not tanks:
        return {}
    if not periods_left(plant, parsed.at):
        return dict.fromkeys(tanks, plant.horizon + plant.periods[-1].length)
    result = _solve(plant, old, parsed, request, budget)
    if result.diagnosis:
        raise NoScheduleError(result.diagnosis.message)
    soonest = {one.tank: one.recover_by or 0.0 for one in result.facts.measured}
    return {name: soonest[name] + RECOVERY_MARGIN * plant.horizon for name in tanks}


def _rolling_warnings(plant: Plant, at: float, beyond: Sequence[str], new_plant: Plant) -> list[str]:
    warnings = []
    for name in beyond:
        due = new_plant.spell_time(new_plant.tanks[name].recover_by or 0.0)
        warnings.append(f"tank {name} opens beyond its limits, and has until {due} (its recover_by) to be back")
    left = periods_left(plant, at)
    first_period = plant.periods[min(left, default=-1)]
    if plant.counted_periods and new_plant.periods[0].length < first_period.length * (1 - TIME_TOLERANCE):
        warnings.append("stock counts at period ends, and the first period now counts only for what is left of it")
    if not left:
        warnings.append("no period is left, so the last one is repeated; IMPORT or CGFDAT gives the next demand")
    return warnings


def _parsed(plant: Plant, old: Plan, asked: ReplanRequest, warn: Warn) -> Request:
    """Turn the typed arguments into times and amounts, and check that the old plan fits the plant."""
    at = _time(plant, "at", asked.at, may_be_horizon=bool(asked.roll))
    frozen_until = _time(plant, "freeze", asked.freeze, since=at) if asked.freeze else 0.0
    if asked.freeze and frozen_until <= at:
        raise PsmpError(f"freeze: {asked.freeze} is not after {asked.at}; give the time at which it ends, or +LENGTH")
    missing = [name for name in plant.stage_names if name not in old.schedule]
    if missing and at:
        warn(f"the old schedule has no stage {', '.join(missing)}, which is taken to have stood still")
    if old.plant and old.plant.start and plant.start and old.plant.start != plant.start:
        raise PsmpError(f"the old schedule starts at {old.plant.spell_time(0)}, and the plant at {plant.spell_time(0)}")
    return Request(at, _stocks(plant, asked.stocks), frozen_until, asked.fewest_changes)


def _time(plant: Plant, option: str, text: str, *, since: float = 0.0, may_be_horizon: bool = False) -> float:
    """Read a number or a date. `+LENGTH` counts from `since`."""
    try:
        time = time_of(text, plant.calendar)
    except PsmpError as error:
        raise PsmpError(f"{option}: {error}") from error
    if text.startswith("+"):
        time += since
    latest_share = 1 + TIME_TOLERANCE if may_be_horizon else 1 - LEAST_SHARE_LEFT
    if not 0 <= time <= plant.horizon * latest_share:
        span = f"{plant.spell_time(0)} to the horizon, {plant.spell_time(plant.horizon)}"
        raise PsmpError(f"{option}: {text} leaves nothing to plan; the plant runs from {span}")
    return min(time, plant.horizon)


def _stocks(plant: Plant, readings: Sequence[str]) -> dict[str, float]:
    """Read `TANK=AMOUNT` words."""
    stocks: dict[str, float] = {}
    for reading in readings:
        *name_parts, amount = split_outside_quotes(unquote(reading), "=")
        if not name_parts:
            raise PsmpError(f"stock: '{reading}' is not TANK=AMOUNT, such as {next(iter(plant.tanks))}=500")
        tank = pick("tank", unquote("=".join(name_parts).strip()), plant.tanks)
        if tank in stocks:
            raise PsmpError(f"stock: tank {tank} is given twice")
        stocks[tank] = _amount(tank, amount, may_owe=plant.tanks[tank].backlog_cost is not None)
    return stocks


def _amount(tank: str, text: str, *, may_owe: bool) -> float:
    try:
        amount = float(text)
    except ValueError:
        amount = nan
    least = -LARGEST_NUMBER if may_owe else 0.0
    if not least <= amount <= LARGEST_NUMBER:
        wanted = "a number" if may_owe else "a number, 0 or more"
        hint = "; only a tank with a backlog_cost can owe" if amount < 0 and not may_owe else ""
        raise PsmpError(f"stock: the amount in {tank} must be {wanted}, but is '{text}'{hint}")
    return amount
