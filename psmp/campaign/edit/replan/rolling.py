"""This module rolls a plant forward: it writes the data of a plant that starts at the cut point."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from psmp.campaign.check.replay import TOLERANCE
from psmp.campaign.edit.replan.cut_point import CutPoint
from psmp.campaign.edit.replan.remainder import is_past, periods_left, pins_left
from psmp.campaign.edit.replan.work_in_progress import NO_STATE
from psmp.campaign.model.plant import Plant
from psmp.dates import looks_like_date, time_of
from psmp.errors import PsmpError
from psmp.files.edits import copied, int_if_whole
from psmp.files.paths import Data

DIGITS_WRITTEN = 13
"""Numbers are written with so many digits, which hides the noise of a subtraction."""


def rolled(data: Data, plant: Plant, cut: CutPoint, recover_by: Mapping[str, float]) -> Data:
    """Return the data of the plant from the cut on. Dates stay dates. If no period is left, the last is repeated."""
    _check_opening_stocks(plant, cut)
    new: Data = copied(data)
    roller = _Roller(plant, cut)
    if plant.calendar:
        new["start"] = plant.calendar.moment(cut.time)
    for name, tank in new["tanks"].items():
        roller.roll_tank(name, tank, recover_by.get(name))
    new["periods"] = roller.periods_left(data["periods"])
    for key in ("orders", "deliveries"):
        if due := roller.shipments_left(key, new.pop(key, [])):
            new[key] = due
    horizon = sum(period["length"] for period in new["periods"])
    for stage in new["stages"]:
        roller.roll_stage(stage, horizon)
    for resource in new.get("resources", {}).values():
        roller.roll_windows(resource, "off", horizon)
    return new


def _check_opening_stocks(plant: Plant, cut: CutPoint) -> None:
    """Refuse stocks that a plant file cannot open with."""
    for name, tank in plant.tanks.items():
        if cut.stocks[name] < 0 and tank.backlog_cost is None:
            raise PsmpError(f"tank {name} would open with {cut.stocks[name]:.2f}; give its measured stock")


@dataclass(frozen=True)
class _Roller:
    """It rewrites the parts of a plant's data for a time that counts from the cut."""

    plant: Plant
    cut: CutPoint

    def roll_tank(self, name: str, tank: Data, recover_by: float | None) -> None:
        tank.pop("recover_by", None)
        stock, most = self.cut.stocks[name], max(map(abs, self.cut.replayed.tanks[name].stock))
        is_noise = abs(stock) < most * 10**-DIGITS_WRITTEN and not self.plant.tanks[name].min
        tank["initial"] = 0 if is_noise else _tidy(stock)
        if recover_by is not None:
            tank["recover_by"] = self._shifted(recover_by)

    def periods_left(self, periods: list[Data]) -> list[Data]:
        if left := periods_left(self.plant, self.cut.time):
            return [periods[index] | {"length": _tidy(length)} for index, length in left.items()]
        return [{key: value for key, value in periods[-1].items() if key != "name"}]

    def shipments_left(self, key: str, entries: list[Data]) -> list[Data]:
        return [
            entry | {"time": self._shifted(entry["time"])}
            for entry, shipment in zip(entries, getattr(self.plant, key), strict=True)
            if not is_past(shipment, self.plant, self.cut.time)
        ]

    def roll_stage(self, stage: Data, new_horizon: float) -> None:
        for key in NO_STATE:
            stage.pop(key, None)
        work = self.cut.work[stage["name"]]
        stage |= {key: _tidy(value) for key, value in work.state.items()}
        self.roll_windows(stage, "down", new_horizon)
        self._roll_steps(stage)
        given = stage.pop("pinned", [])
        pins = [given[index] for index in pins_left(self.plant, self.plant.stage(stage["name"]), self.cut.time)]
        if work.pin and work.level is not None:  # time 0 counts as a step, but the run in progress may not end there
            pins.insert(0, work.pin.model_dump())
        if pins:
            stage["pinned"] = [pin | {edge: self._shifted(pin[edge]) for edge in ("start", "end")} for pin in pins]

    def roll_windows(self, table: Data, key: str, new_horizon: float) -> None:
        """Shift a stage's down times or a resource's off times, and those that recur."""
        windows = [
            [self._shifted(start), self._shifted(end)]
            for start, end in table.pop(key, ())
            if self._is_ahead(end) and self._from_cut(start) < new_horizon
        ]
        if windows:
            table[key] = windows
        for recurrence in table.get(f"{key}_every", ()):
            follows_calendar = isinstance(recurrence["every"], str)
            if not follows_calendar:
                for edge in ("from", "to"):
                    recurrence[edge] = _tidy((recurrence[edge] - self.cut.time) % recurrence["every"])

    def _roll_steps(self, stage: Data) -> None:
        """The steps stay at their clock times."""
        origin, step = stage.pop("step_from", 0.0), self.plant.stage(stage["name"]).step
        if step:
            first = self._from_cut(origin) % step
            if min(first, step - first) > TOLERANCE * self.plant.horizon:
                stage["step_from"] = _tidy(first)

    def _from_cut(self, moment: Any) -> float:
        """Return how long after the cut a moment is, which the data give as a number or a date."""
        return time_of(moment, self.plant.calendar) - self.cut.time

    def _is_ahead(self, moment: Any) -> bool:
        return self._from_cut(moment) > TOLERANCE * self.plant.horizon

    def _shifted(self, moment: Any) -> Any:
        if looks_like_date(moment) and self._is_ahead(moment):
            return moment
        return _tidy(max(self._from_cut(moment), 0.0))


def _tidy(value: Any) -> Any:
    """Return a number as a person would write it, and anything else as it is."""
    if not isinstance(value, float):
        return value
    return int_if_whole(float(f"{value:.{DIGITS_WRITTEN}g}"))
