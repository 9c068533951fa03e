"""The data of the plant that starts at the seam."""

from collections.abc import Iterator, Mapping
from typing import Any

from psmp.campaign.edit.replan.cut_point import CutPoint
from psmp.campaign.edit.replan.remainder import AFRESH, is_past, periods_left
from psmp.campaign.edit.replan.store_room import load_of
from psmp.campaign.model.plant import Plant
from psmp.dates import looks_like_date, time_of
from psmp.errors import PsmpError
from psmp.files.edits import copied
from psmp.files.paths import Data


def rolled(data: Data, plant: Plant, seam: CutPoint, recover_by: Mapping[str, float]) -> Data:
    """Dates stay dates. If no period is left, the last one is repeated."""
    new, time, calendar = copied(data), seam.time, plant.calendar

    def shifted(value: Any) -> Any:
        left = time_of(value, calendar) - time
        return value if looks_like_date(value) and left > 1e-6 * plant.horizon else _tidy(max(left, 0.0))

    if calendar:
        new["start"] = calendar.moment(time)
    for name, tank in new["tanks"].items():
        if seam.stocks[name] < 0 and plant.tanks[name].backlog_cost is None:
            raise PsmpError(f"tank {name} would open with {seam.stocks[name]:.2f}; give its measured stock")
        tank.pop("recover_by", None)
        tank["initial"] = _tidy(seam.stocks[name])
        tank |= {"recover_by": shifted(recover_by[name])} if name in recover_by else {}
    for name, store in plant.stores.items() if plant.stock_counted == "always" else ():
        if (load := load_of(store, seam.stocks)) > store.max:
            cause = f"store {name} would open with {load:.2f}, more than its max of {store.max:g}"
            raise PsmpError(f"{cause}; REPLAN first, and roll forward from when it is back")
    left = periods_left(plant, time)
    last = {key: value for key, value in data["periods"][-1].items() if key != "name"}
    new["periods"] = [data["periods"][at] | {"length": _tidy(length)} for at, length in left.items()] or [last]
    for key in ("orders", "deliveries"):
        pairs = zip(new.pop(key, ()), getattr(plant, key), strict=True)
        if due := [entry | {"time": shifted(entry["time"])} for entry, one in pairs if not is_past(one, plant, time)]:
            new[key] = due
    horizon = sum(period["length"] for period in new["periods"])
    for stage in new["stages"]:
        for key in AFRESH:
            stage.pop(key, None)
        stage |= {key: _tidy(value) for key, value in seam.states[stage["name"]].items()}
        windows = [[time_of(edge, calendar) - time for edge in window] for window in stage.get("down", ())]
        pairs_ = zip(stage.pop("down", ()), windows, strict=True)
        if down := [
            list(map(shifted, w)) for w, (start, end) in pairs_ if end > 1e-6 * plant.horizon and start < horizon
        ]:
            stage["down"] = down
        for rule in _counted_from_zero(stage):
            rule |= {edge: _tidy((rule[edge] - time) % rule["every"]) for edge in ("from", "to")}
    rolled_data: Data = new
    return rolled_data


def _counted_from_zero(stage: Data) -> Iterator[Data]:
    return (rule for rule in stage.get("down_every", ()) if not isinstance(rule["every"], str))


def _tidy(value: Any) -> Any:
    if not isinstance(value, float):
        return value
    number = float(f"{value:.13g}")
    return int(number) if number.is_integer() and number < 1e15 else number
