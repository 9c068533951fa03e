"""WHY's listing says what ends each run, and what holds the cost up."""

from collections import Counter
from collections.abc import Iterator, Sequence
from math import inf

from rich.console import Group, RenderableType
from rich.text import Text

from psmp.campaign.check.replay import Replay
from psmp.campaign.explain.why.binding_limits import BindingLimit
from psmp.campaign.explain.why.explanation import Reasons
from psmp.campaign.explain.why.more_room import Enlarged, TankLimit
from psmp.campaign.explain.why.run_ends import RunEnd
from psmp.campaign.explain.why.stage_bounds import ForcedRuns
from psmp.campaign.explain.wording import listed, moment, named
from psmp.campaign.model.plant import Plant
from psmp.campaign.report.costs import tank_costs
from psmp.campaign.report.service import service
from psmp.dates import when
from psmp.files.quoting import quote
from psmp.files.results import CLOSED_GAP
from psmp.report.blocks import printed
from psmp.report.table import Table, figure, titled, with_unit

STATES = {"max": "is full", "min": "is at its min", "final": "is at its closing stock", "store": "is full"}
STOCK_COSTS = {
    "holding": "Holding stock is",
    "backlog": "Lateness is",
    "safety": "Missing safety stock is",
    "shortfall": "Missing closing stock is",
}
NOTE_ON_RUNS_ENDED = "  Full, Low: the runs that it ends."
NOTE_ON_PRICES = "  max + 1, min - 1: what that saves with the same orders; final counts as min."
NOTE_ON_SAVINGS = "  Saves: what a short search saved with the larger tank."
NOTE_ON_RUNS_HELD = "  Runs: those that start or end where they do because of it."
NOTE_ON_EASED_RULES = "  Saves: what a short search saved with the rule eased so."
MOST_NAMED = 3
MOST_ROWS = 10


def why_listing(reasons: Reasons) -> Group:
    return Group(
        *_past_in_short(reasons),
        Text(_in_short(reasons)),
        _stage_table(reasons),
        *_stock_tables(reasons.plant, reasons.replay),
        *_forced_runs_table(reasons),
        *_tank_table(reasons),
        *_store_table(reasons),
        *_rule_table(reasons),
        *(table for stage, ends in reasons.ends.items() for table in _run_tables(reasons.plant, stage, ends)),
        *_sweep_hints(reasons),
    )


def _past_in_short(reasons: Reasons) -> Iterator[Text]:
    if reasons.settled_until:
        until = moment(reasons.plant, reasons.settled_until)
        yield Text(f"The runs up to {until} and the measured stocks are given. Bounds and savings are for the rest.")


def _in_short(reasons: Reasons) -> str:
    """Sum the answer up in one paragraph."""
    replayed, tanks, unit = reasons.replay, reasons.tanks, reasons.plant.units.cost
    total = replayed.cost
    if not total:
        return "This schedule costs nothing."
    changeovers = f"Change-overs are {replayed.split.changeover / total:.0%} of the cost of {with_unit(total, unit)}"
    if unavoidable := sum(bound.changeover_cost for bound in reasons.bounds.values()):
        changeovers += f", and no schedule can spend less than {with_unit(unavoidable, unit)} on them"
    sentences = [changeovers, *_stock_in_short(replayed)]
    if len(replayed.costs) > 1:
        dearest = max(replayed.costs, key=lambda name: replayed.costs[name].total)
        sentences.append(f"Stage {dearest} costs most, {replayed.costs[dearest].total / total:.0%} of the total")
    if reasons.stores:
        sentences.append(f"Room runs out in {named('store', reasons.stores)}")
    dearest_rule = max(reasons.rules, key=lambda rule: rule.saving or 0.0, default=None)
    if dearest_rule and (dearest_rule.saving or 0.0) > CLOSED_GAP * total:
        sentences.append(f"Of the shop floor's rules, {dearest_rule.name} seems to cost most")
    if tanks:
        sentences.append(f"The tightest {'tanks are' if len(tanks) > 1 else 'tank is'} {listed(tanks[:MOST_NAMED])}")
    else:
        sentences.append("No tank's limit ends a run")
    return ". ".join(sentences) + "."


def _stock_in_short(replayed: Replay) -> Iterator[str]:
    for kind, words in STOCK_COSTS.items():
        costs = {name: getattr(cost, kind) for name, cost in replayed.tank_costs.items()}
        share = sum(costs.values()) / replayed.cost
        if share > CLOSED_GAP:
            percent = f"{share:.0%}" if share >= 0.01 else "under 1%"
            yield f"{words} {percent}, most for {max(costs, key=costs.__getitem__)}"


def _stock_tables(plant: Plant, replayed: Replay) -> Iterator[RenderableType]:
    if blocks := [*tank_costs(plant, replayed, MOST_ROWS), *service(plant, replayed, MOST_ROWS)]:
        yield printed(blocks)


def _stage_table(reasons: Reasons) -> Table:
    rows = []
    for name, cost in reasons.replay.costs.items():
        runs = len(reasons.replay.timelines[name].runs)
        rows.append((name, runs, float(cost.operating), float(cost.changeover), reasons.bounds[name].changeover_cost))
    header = ["Stage", "Runs", "Operating", "Change-overs", "Of these unavoidable"]
    return Table(titled("Where the cost is", reasons.plant.units.cost), header, rows)


def _forced_runs_table(reasons: Reasons) -> Iterator[Table]:
    rows = []
    for stage, bound in reasons.bounds.items():
        for forced in bound.runs:
            still_open = (run for run in reasons.replay.timelines[stage].runs if run.end > reasons.settled_until)
            runs = sum(run.scheme == forced.scheme for run in still_open)
            rows.append((stage, forced.scheme, runs, forced.fewest, forced.longest, _kept_short_by(forced)))
    if rows:
        header = ["Stage", "Scheme", "Runs", "At least", titled("Longest", reasons.plant.units.time), "Kept short by"]
        yield Table("Schemes that need several runs in any schedule", header, rows)


def _kept_short_by(forced: ForcedRuns) -> str:
    if forced.tank:
        return f"tank {forced.tank}"
    return "its max_run" if forced.is_max_run else "several tanks"


def _runs_ended(reasons: Reasons) -> Counter[tuple[str, str]]:
    """Count the runs that each limit ends, by the name of its tank or store and its side."""
    limits = [end.limit for ends in reasons.ends.values() for end in ends if end.limit]
    return Counter((limit.name, limit.side) for limit in limits)


def _tank_table(reasons: Reasons) -> Iterator[RenderableType]:
    tanks = reasons.tanks
    if not tanks:
        return
    ended = _runs_ended(reasons)
    columns: dict[str, Sequence[object]] = {
        "Tank": tanks,
        "Full": [ended[name, "max"] for name in tanks],
        "Low": [ended[name, "min"] + ended[name, "final"] for name in tanks],
    }
    notes = [NOTE_ON_RUNS_ENDED]
    if reasons.prices or reasons.enlarged:
        for title, is_upper in (("max + 1", True), ("min - 1", False)):
            prices = [reasons.prices.get(TankLimit(name, is_upper)) for name in tanks]
            columns[title] = [f"{price:.3g}" if price else "" for price in prices]
        notes.append(NOTE_ON_PRICES)
    if reasons.enlarged:
        columns |= _saving_columns([reasons.enlarged.get(name) for name in tanks])
        notes.append(NOTE_ON_SAVINGS)
    yield Table.of_columns(titled("Tanks that hold the cost up", reasons.plant.units.cost), columns)
    yield Text("\n".join(notes), "dim")


def _store_table(reasons: Reasons) -> Iterator[Table]:
    stores = reasons.stores
    if not stores:
        return
    ended = _runs_ended(reasons)
    columns: dict[str, Sequence[object]] = {
        "Store": list(stores),
        "Runs ended": [ended[name, "store"] for name in stores],
    }
    if any(stores.values()):
        columns |= _saving_columns(list(stores.values()))
    yield Table.of_columns(titled("Stores that hold the cost up", reasons.plant.units.cost), columns)


def _rule_table(reasons: Reasons) -> Iterator[RenderableType]:
    rules = sorted(reasons.rules, key=lambda rule: -(rule.saving or 0.0))
    if not rules:
        return
    columns: dict[str, Sequence[object]] = {
        "Rule": [rule.name for rule in rules],
        "Runs": [rule.runs_held for rule in rules],
    }
    notes = [NOTE_ON_RUNS_HELD]
    if any(rule.saving is not None for rule in rules):
        columns["With"] = ["" if rule.saving is None else rule.eased_to for rule in rules]
        columns["Saves"] = ["" if rule.saving is None else rule.saving for rule in rules]
        notes.append(NOTE_ON_EASED_RULES)
    yield Table.of_columns(titled("Rules that hold the cost up", reasons.plant.units.cost), columns)
    yield Text("\n".join(notes), "dim")


def _saving_columns(trials: Sequence[Enlarged | None]) -> dict[str, Sequence[object]]:
    return {
        "With max": [f"{trial.max:.12g}" if trial else "" for trial in trials],
        "Saves": [trial.saving if trial else "" for trial in trials],
    }


def _run_tables(plant: Plant, stage: str, ends: Sequence[RunEnd]) -> Iterator[Table]:
    yield _run_end_table(plant, stage, ends)
    rows = [
        (number, end.run.scheme, when(plant.calendar, float(end.run.start)), end.start.words)
        for number, end in enumerate(ends, 1)
        if end.start
    ]
    if rows:
        title = titled(f"Starts that a rule sets on stage {stage}", plant.clock_unit)
        yield Table(title, ["Run", "Scheme", "Start", "Set by"], rows)


def _run_end_table(plant: Plant, stage: str, ends: Sequence[RunEnd]) -> Table:
    columns: dict[str, Sequence[object]] = {
        "Run": range(1, len(ends) + 1),
        "Scheme": [end.run.scheme for end in ends],
    }
    if not plant.calendar:  # two dates would leave no room for the reason
        columns["Start"] = [float(end.run.start) for end in ends]
    columns["End"] = [when(plant.calendar, float(end.run.end)) for end in ends]
    columns["Ended by"] = [_limit_in_words(plant, end.limit, end.run.end) if end.limit else end.reason for end in ends]
    return Table.of_columns(titled(f"What ends each run of stage {stage}", plant.clock_unit), columns)


def _limit_in_words(plant: Plant, limit: BindingLimit, run_end: float) -> str:
    subject = f"store {limit.name}" if limit.is_of_store else limit.name
    later = f" later, at {plant.spell_time(limit.time)}" if figure(limit.time) != figure(run_end) else ""
    return f"{subject} {STATES[limit.side]}{later}"


def _sweep_hints(reasons: Reasons) -> Iterator[Text]:
    """Suggest a sweep for the tightest store, and one for the tightest tank."""
    if reasons.stores:
        name = next(iter(reasons.stores))
        if room := reasons.plant.stores[name].max:
            yield _sweep_hint(f"store {name}", f"stores.{quote(name, '.')}.max", room, 2 * room)
    if reasons.tanks:
        name = reasons.tanks[0]
        tank = reasons.plant.tanks[name]
        if _runs_ended(reasons)[name, "max"] or name in reasons.enlarged:
            key, first, last = "max", tank.max, 2 * tank.max
        elif tank.final and TankLimit(name, is_upper=False) in reasons.prices:
            key, first, last = "final", tank.min, tank.final
        else:
            key, first, last = "initial", tank.initial, tank.max
        if last == inf:
            last = float(f"{max(reasons.replay.tanks[name].stock):.3g}")
        if first < last:
            yield _sweep_hint(name, f"tanks.{quote(name, '.')}.{key}", first, last)


def _sweep_hint(subject: str, path: str, first: float, last: float) -> Text:
    return Text(f"\nTo see more of what {subject} is worth:\n  SWEEP {path}={first:.12g}..{last:.12g}")
