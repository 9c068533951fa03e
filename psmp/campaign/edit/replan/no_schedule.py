"""This module says, in the real plant's terms, why the remainder has no schedule."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from psmp.campaign.edit.replan.measurements import Deadlines
from psmp.campaign.edit.replan.remainder import periods_left, with_real_period_numbers
from psmp.campaign.explain.diagnosis.rules import other_rule_keys
from psmp.campaign.model.plant import Plant, Scheme, Stage
from psmp.campaign.model.schedule import Diagnosis, Remedy
from psmp.files.edits import split_assignment
from psmp.files.paths import spell

KEYS_THAT_SPARE_THE_PAST = frozenset(
    {"max", "min", "final", "backlog_cost", "shortfall_cost", "safety_stock", "safety_cost"}
    | {"idle", "max_run", "min_run", *other_rule_keys(Stage), *other_rule_keys(Scheme)}
)
"""Changing these keys leaves the stocks of the past as they were."""
BAN_KEYS = frozenset({"forbidden", "allowed_anyway"})


def no_recovery(plant: Plant, deadlines: Deadlines) -> Diagnosis:
    """Explain a failure to bring back the stocks that are beyond a limit."""
    has_closing_stocks = any(tank.final for tank in plant.tanks.values())
    kept = "the other limits and the closing stocks" if has_closing_stocks else "the other limits"
    message = f"No schedule was found that keeps {kept}, even with {', '.join(deadlines)} beyond limits for longer."
    return Diagnosis(message, tuple(plant.tanks_among(list(deadlines))))


def for_real_plant(diagnosis: Diagnosis, plant: Plant, time: float) -> Diagnosis:
    """Restate the diagnosis of the remainder from this time on. Its least bad schedule is dropped."""
    cause = with_real_period_numbers(diagnosis.message, plant, time)
    message = f"{cause} That is for the time from {plant.spell_time(time)} on, with the stocks as they are then."
    return Diagnosis(message, diagnosis.tanks, tuple(_applicable(diagnosis.remedies, plant, time)))


def _applicable(remedies: Sequence[Remedy], plant: Plant, time: float) -> Iterator[Remedy]:
    """Yield the remedies that leave the past as it is, and whose paths mean the same in the real plant."""
    begun_periods = _paths_of_begun_periods(plant, time)
    for remedy in remedies:
        changes = tuple(with_real_period_numbers(change, plant, time) for change in remedy.changes)
        if changes and all(_spares_the_past(change, begun_periods) for change in changes):
            description = with_real_period_numbers(remedy.description, plant, time)
            yield replace(remedy, description=description, changes=changes)


def _paths_of_begun_periods(plant: Plant, time: float) -> tuple[str, ...]:
    """Return how a path into such a period begins, both by the period's number and by its name."""
    data = plant.as_data()
    begun = range(min(periods_left(plant, time)) + 1 if time else 0)
    return tuple(f"{path}." for index in begun for path in (f"periods.{index + 1}", spell(data, ("periods", index))))


def _spares_the_past(change: str, begun_periods: tuple[str, ...]) -> bool:
    path, _ = split_assignment(change)
    first, *middle, last = path.split(".")
    if first == "periods":
        return not path.startswith(begun_periods)
    return last in KEYS_THAT_SPARE_THE_PAST or first == "orders" or not BAN_KEYS.isdisjoint(middle)
