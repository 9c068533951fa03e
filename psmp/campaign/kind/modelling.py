"""A plant's capability of being exported as a linear model."""

from psmp.campaign.check.result import Result
from psmp.campaign.model.plant import Plant
from psmp.errors import PsmpError
from psmp.seam import LinearModel, Modelling


def _build(plant: Plant, result: Result | None, slots: int | None) -> LinearModel:
    from psmp.campaign.io.export.model import campaign_model, costs_left_out  # only this needs PuLP

    if result and result.facts:
        key = "measured" if result.facts.measured else "excused_until"
        remedy = "REPLAN with roll=NAME writes the plant from then on, and that can be exported"
        raise PsmpError(f"{key}: the exported model cannot express this key of a replanned solution; {remedy}")
    program, description = campaign_model(plant, result.schedule if result else None, slots)
    return LinearModel(program, description, warning=costs_left_out(plant))


MODELLING = Modelling(_build, needs_solution=False, has_slots=True)
