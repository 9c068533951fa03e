"""This module says, in the real plant's terms, why the remainder has no schedule."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from psmp.campaign.edit.replan.cut_point import CutPoint
from psmp.campaign.edit.replan.measurements import Deadlines
from psmp.campaign.edit.replan.remainder import periods_left, pins_left, with_real_period_numbers
from psmp.campaign.explain.diagnosis.rules import other_rule_keys
from psmp.campaign.explain.wording import capitalised, moment, named
from psmp.campaign.model.plant import Plant, Scheme, Stage
from psmp.campaign.model.schedule import Diagnosis, Remedy
from psmp.files.edits import split_assignment
from psmp.files.paths import locate, spell

KEYS_THAT_SPARE_THE_PAST = frozenset(
    {"max", "min", "final", "backlog_cost", "shortfall_cost", "safety_stock", "safety_cost"}
    | {"idle", "max_run", "min_run", *other_rule_keys(Stage), *other_rule_keys(Scheme)}
    | {"step", "batch_time"}
)
"""Changing these keys leaves the stocks of the past as they were."""
TABLES_THAT_SPARE_THE_PAST = frozenset(
    {"orders", "deliveries", "resources", "changeovers", "forbidden", "allowed_anyway", "changeover_time"}
    | {"pinned", "uses", "changeover_uses"}
)
"""So does any change within these."""
OPENING = re.compile(r"\btime 0\b(?!\.\d)")
"""A message about the remainder may say this of the work in progress at the cut."""
PIN_PATH = re.compile(r"(?P<stage>stages\..+?)\.pinned\.(?P<number>\d+)(?=[.=])")


def no_recovery(plant: Plant, deadlines: Deadlines) -> Diagnosis:
    """Explain a failure to bring back the stocks that are beyond a limit."""
    has_closing_stocks = any(tank.final for tank in plant.tanks.values())
    kept = "the other limits and the closing stocks" if has_closing_stocks else "the other limits"
    message = f"No schedule was found that keeps {kept}, even with {', '.join(deadlines)} beyond limits for longer."
    return Diagnosis(message, tuple(plant.tanks_among(list(deadlines))))


def between_steps(plant: Plant, cut: CutPoint) -> Diagnosis:
    """Explain that the only schedules found change something at a cut that falls between two steps."""
    stages = named("stage", [name for name, work in cut.work.items() if work.next_step])
    return Diagnosis(
        f"No schedule was found that waits for the next step of {stages}, but one may exist. "
        f"{capitalised(moment(plant, cut.time))} falls between two steps; replan from a step, or give it more time."
    )


def for_real_plant(diagnosis: Diagnosis, plant: Plant, cut: CutPoint) -> Diagnosis:
    """Restate the diagnosis of the remainder. Its least bad schedule is dropped."""
    time = cut.time
    cause = with_real_period_numbers(diagnosis.message, plant, time)
    cause = OPENING.sub(lambda _: plant.spell_time(time), cause) if time else cause
    since = f"That is for the time from {moment(plant, time)} on, with the stocks as they are then."
    message = " ".join([cause, since, *_held_at_cut(plant, cut)]) if time else cause
    return Diagnosis(message, diagnosis.tanks, tuple(_applicable(diagnosis.remedies, plant, time)))


def _held_at_cut(plant: Plant, cut: CutPoint) -> Iterator[str]:
    """Say what steps demand of the runs in progress, which the plant's data do not show."""
    for name, work in cut.work.items():
        if work.pin and not work.holds_a_resource:
            yield f"{work.pin.scheme} on {name} counts as pinned until its next step, {moment(plant, work.pin.end)}."


def _applicable(remedies: Sequence[Remedy], plant: Plant, time: float) -> Iterator[Remedy]:
    """Yield the remedies that leave the past as it is, and whose paths mean the same in the real plant."""
    begun_periods = _paths_of_begun_periods(plant, time)
    for remedy in remedies:
        changes = tuple(
            _with_real_pin_number(with_real_period_numbers(change, plant, time), plant, time)
            for change in remedy.changes
        )
        if changes and all(change and _spares_the_past(change, begun_periods) for change in changes):
            description = with_real_period_numbers(remedy.description, plant, time)
            yield replace(remedy, description=description, changes=changes)


def _with_real_pin_number(change: str, plant: Plant, time: float) -> str:
    """Renumber the pin that a change is about. Return nothing if only the remainder has that pin."""
    if not (found := PIN_PATH.match(change)):
        return change
    stages = {"stages": [{"name": name} for name in plant.stage_names]}
    _, stage = locate(stages, found["stage"])
    left, position = pins_left(plant, plant.stages[int(stage)], time), int(found["number"]) - 1
    return f"{found['stage']}.pinned.{left[position] + 1}{change[found.end() :]}" if position < len(left) else ""


def _paths_of_begun_periods(plant: Plant, time: float) -> tuple[str, ...]:
    """Return how a path into such a period begins, both by the period's number and by its name."""
    data = plant.as_data()
    begun = range(min(periods_left(plant, time)) + 1 if time else 0)
    return tuple(f"{path}." for index in begun for path in (f"periods.{index + 1}", spell(data, ("periods", index))))


def _spares_the_past(change: str, begun_periods: tuple[str, ...]) -> bool:
    path, _ = split_assignment(change)
    keys = path.split(".")
    if keys[0] == "periods":
        return not path.startswith(begun_periods)
    return keys[-1] in KEYS_THAT_SPARE_THE_PAST or not TABLES_THAT_SPARE_THE_PAST.isdisjoint(keys)
