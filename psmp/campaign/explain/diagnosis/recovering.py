"""The search sees a tank that opens beyond a limit through loans and repayments. A diagnosis must not speak of them."""

from dataclasses import replace

from psmp.campaign.explain.diagnosis.inquiry import diagnose
from psmp.campaign.explain.diagnosis.quick_proof import is_hopeless
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.explain.wording import amount, listed, moment
from psmp.campaign.model.plant import Plant, Tank
from psmp.campaign.model.schedule import Diagnosis, Outcome
from psmp.campaign.scaled.recovery import recovering
from psmp.solver.budget import Budget


def excusing(plant: Plant) -> Plant | None:
    """Return the plant in which a tank that opens below its min need only never run dry, if those are all of them."""
    names = recovering(plant)
    if not all(0 <= plant.tanks[name].initial < plant.tanks[name].min for name in names):
        return None
    return plant.model_copy(update={"tanks": plant.tanks | {name: _excused(plant.tanks[name]) for name in names}})


def _excused(tank: Tank) -> Tank:
    return tank.model_copy(update={"min": 0.0, "recover_by": None})


def with_excuse(diagnosis: Diagnosis, plant: Plant) -> Diagnosis:
    """Restate a diagnosis of the plant that `excusing` gives."""
    excuse = f"That holds even with no min for {listed(recovering(plant))}."
    return replace(diagnosis, message=f"{diagnosis.message} {excuse}", least_bad=None)


def diagnose_recovery(scenario: Scenario, seed: int, budget: Budget) -> Diagnosis:
    """Explain that no schedule was found which brings the stocks back by their `recover_by`."""
    plant = scenario.plant
    excused = excusing(plant)
    if excused and is_hopeless(eased := Scenario(excused, scenario.fixed), budget, ask_relaxation=True):
        return with_excuse(diagnose(eased, Outcome(proved_infeasible=True), seed, budget, with_remedies=False), plant)
    names = recovering(plant)
    aims = listed(_aim(plant, name) for name in names)
    message = f"No schedule was found that keeps the other limits and brings {aims}. Try a later recover_by, or none."
    return Diagnosis(message, tuple(names))


def _aim(plant: Plant, name: str) -> str:
    tank = plant.tanks[name]
    key, limit = ("max", tank.max) if tank.initial > tank.max else ("min", tank.min)
    due = moment(plant, min(tank.recover_by or 0.0, plant.horizon))
    return f"{name} from {amount(plant, tank.initial)} back to its {key} of {amount(plant, limit)} by {due}"
