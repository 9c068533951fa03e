"""Results: what a method found once the replay has accepted it, and the file that holds it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from math import isclose
from typing import Any

from psmp.campaign.check.replay import NO_FACTS, Facts, Measurement, Replay, replay
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import Diagnosis, Proposal, Remedy, Run, Schedule, Sequences
from psmp.campaign.model.sequences import parse_fixes, spell_sequence
from psmp.campaign.model.validation import build_plant
from psmp.errors import NoScheduleError, PsmpError
from psmp.files.paths import Data, value_at
from psmp.files.quoting import quote
from psmp.files.results import CLOSED_GAP, Status, check_format, number_at
from psmp.files.schema import FORMAT


@dataclass(frozen=True)
class Result:
    plant: Plant
    status: Status
    schedule: Schedule = field(default_factory=dict)
    replay: Replay | None = None
    bound: float | None = None
    diagnosis: Diagnosis | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    """The method and its options."""
    alternatives: Sequence["Result"] = ()
    facts: Facts = NO_FACTS

    @property
    def problem(self) -> Plant:
        return self.plant

    @property
    def objective(self) -> float | None:
        return self.replay.cost if self.replay else None

    @property
    def gap(self) -> float | None:
        """The share of the cost that a better schedule could save at the most."""
        if self.objective is None or self.bound is None:
            return None
        return 1 - self.bound / self.objective if self.objective else 0.0


@dataclass(frozen=True)
class Plan:
    """Anyone's schedule, as a file gives it. It may be broken."""

    schedule: Schedule
    facts: Facts = NO_FACTS
    plant: Plant | None = None
    """The one that it was made for, if the file says."""
    claimed_cost: float | None = None


def accept(
    plant: Plant, proposal: Proposal, settings: Mapping[str, Any], bound: float | None = None, facts: Facts = NO_FACTS
) -> Result:
    """The only way from a schedule to a result."""
    replayed = replay(plant, proposal.schedule, facts=facts)
    faults, cost = [fault.message for fault in replayed.faults], replayed.cost
    if not isclose(cost, proposal.cost, rel_tol=CLOSED_GAP, abs_tol=1e-12):
        faults.append(f"its cost is given as {proposal.cost:.10g}, but its runs cost {cost:.10g}")
    if bound is not None and bound > cost * (1 + CLOSED_GAP) + 1e-12:
        faults.append(f"its lower bound {bound:.10g} is above its cost {cost:.10g}")
    if faults:
        raise NoScheduleError("\n".join(["the replay refuses this schedule:", *faults]))
    proved = bound is not None and bound >= cost * (1 - CLOSED_GAP)
    bound = None if bound is None else min(bound, cost)
    return Result(
        plant, "optimal" if proved else "feasible", proposal.schedule, replayed, bound, settings=settings, facts=facts
    )


def result_data(result: Result) -> Data:
    data: Data = {"format": FORMAT, "kind": "campaign", "status": result.status}
    data |= {"objective": result.objective, "bound": result.bound, "gap": result.gap, "stages": []}
    if replayed := result.replay:
        data["stages"] = [
            {"name": name, "cost": vars(cost), "runs": [run._asdict() for run in result.schedule.get(name, ())]}
            for name, cost in replayed.costs.items()
        ]
        data["cost"] = vars(replayed.split)
        data["stocks"] = _stocks_data(replayed)
        for name, tank_cost in replayed.tank_costs.items():
            data["stocks"][name]["cost"] = vars(tank_cost)
        if replayed.stores:
            data["stores"] = {
                name: {"peak": store.peak[1], "time": store.times, "load": store.load}
                for name, store in replayed.stores.items()
            }
    if result.facts.measured:
        data["measured"] = [vars(one) for one in result.facts.measured]
    if result.facts.excused_until:
        data["excused_until"] = result.facts.excused_until
    if result.diagnosis:
        data["diagnosis"] = _diagnosis_data(result.plant, result.diagnosis)
    plant = result.plant.as_data()
    return data | {"settings": dict(result.settings), "plant": plant}


def _stocks_data(replayed: Replay) -> Data:
    return {name: {"time": tank.times, "stock": tank.stock} for name, tank in replayed.tanks.items()}


def _diagnosis_data(plant: Plant, diagnosis: Diagnosis) -> Data:
    remedies = [
        {"description": r.description, "command": command_for(r), "changes": list(r.changes), "verified": r.verified}
        for r in diagnosis.remedies
    ]
    data: Data = {"message": diagnosis.message, "tanks": list(diagnosis.tanks), "remedies": remedies, "least_bad": None}
    if diagnosis.least_bad:
        replayed, stages = replay(plant, diagnosis.least_bad), diagnosis.least_bad.items()
        data["least_bad"] = {
            "faults": [fault.message for fault in replayed.faults],
            "stages": [{"name": name, "runs": [run._asdict() for run in runs]} for name, runs in stages],
            "stocks": _stocks_data(replayed),
        }
    return data


def command_for(remedy: Remedy) -> str:
    return " ".join(["CGMDAT", *remedy.changes] if remedy.fixed is None else ["RUN", *fix_options(remedy.fixed)])


def fix_options(fixed: Sequences) -> list[str]:
    return ["fix=" + quote(f"{quote(stage)}={spell_sequence(order, ',')}") for stage, order in fixed.items()]


def fixed_runs_of(result: Result) -> Sequences:
    """Those that the result was solved with. A stored result may have been edited, and then has none."""
    spelt = result.settings.get("fixed")
    with suppress(PsmpError):
        if isinstance(spelt, dict):
            return parse_fixes(result.plant, [f"{quote(stage)}={order}" for stage, order in spelt.items()])
    return {}


def result_from(data: Data, source: str) -> Result:
    """A stored result, replayed again on the plant that it carries."""
    schedule = schedule_from(data, source)
    if not isinstance(data.get("plant"), dict):
        raise PsmpError(f"{source}: plant: is required but missing")
    plant, settings = build_plant(data["plant"], f"{source}, plant"), data.get("settings")
    proposal = Proposal(schedule, number_at(data, "objective", source))
    bound = None if data.get("bound") is None else number_at(data, "bound", source)
    try:
        return accept(plant, proposal, settings if isinstance(settings, dict) else {}, bound, _facts(data, source))
    except NoScheduleError as error:
        raise NoScheduleError(f"{source}: {error}") from error


def plan_from(data: Data, source: str) -> Plan:
    if data.get("kind", "campaign") != "campaign":
        raise PsmpError(f"{source}: is the result of a {data['kind']} study, and no schedule of a campaign plant")
    schedule, claimed = schedule_from(data, source), data.get("objective")
    plant = build_plant(data["plant"], f"{source}, plant") if isinstance(data.get("plant"), dict) else None
    return Plan(schedule, _facts(data, source), plant, claimed if isinstance(claimed, int | float) else None)


def faults_in(plant: Plant, plan: Plan) -> tuple[Replay, list[str]]:
    replayed, claimed = replay(plant, plan.schedule, facts=plan.facts), plan.claimed_cost
    faults = [fault.message for fault in replayed.faults]
    if claimed is not None and not abs(claimed - replayed.cost) <= CLOSED_GAP * replayed.cost + 1e-12:
        faults.append(f"its cost is given as {claimed:.10g}, but its runs cost {replayed.cost:.10g}")
    return replayed, faults


def _facts(data: Data, source: str) -> Facts:
    entries, measured = data.get("measured", []), []
    for number, entry in enumerate(entries if isinstance(entries, list) else [entries], 1):
        place = f"{source}: measured.{number}"
        if not isinstance(value_at(entry, ("tank",)), str) or number_at(entry, "time", place) < 0:
            raise PsmpError(f"{place}: needs a tank, a time from 0 on, and an amount")
        due = None if entry.get("recover_by") is None else number_at(entry, "recover_by", place)
        measured.append(Measurement(entry["tank"], float(entry["time"]), number_at(entry, "amount", place), due))
    return Facts(tuple(measured), number_at(data, "excused_until", source) if "excused_until" in data else 0.0)


def schedule_from(data: Data, source: str) -> dict[str, list[Run]]:
    check_format(data, source)
    if not isinstance(data.get("stages"), list) or not data["stages"]:
        raise PsmpError(f"{source}: stages: the file holds no schedule")
    schedule: dict[str, list[Run]] = {}
    for number, stage in enumerate(data["stages"], 1):
        name, runs = value_at(stage, ("name",)), value_at(stage, ("runs",))
        if not isinstance(name, str) or not isinstance(runs, list) or name in schedule:
            raise PsmpError(f"{source}: stages.{number}: needs a name of its own and a list of runs")
        schedule[name] = [_run(run, f"{source}: stages.{name}.runs.{at}") for at, run in enumerate(runs, 1)]
    return schedule


def _run(entry: Any, place: str) -> Run:
    if not isinstance(value_at(entry, ("scheme",)), str):
        raise PsmpError(f"{place}: needs a scheme, a start and an end")
    level = number_at(entry, "level", place) if "level" in entry else 1.0
    return Run(entry["scheme"], number_at(entry, "start", place), number_at(entry, "end", place), level)
