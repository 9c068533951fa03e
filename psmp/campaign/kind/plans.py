"""Reading anyone's schedule from a result file or a sheet of runs."""

from psmp.campaign.check.result import Plan, plan_from
from psmp.campaign.model.plant import Plant
from psmp.errors import PsmpError
from psmp.files.store import read_json
from psmp.seam import AnswerFile


def read_plan(plant: Plant, file: AnswerFile) -> Plan:
    if file.is_sheet:
        from psmp.campaign.edit.opening import opening_facts
        from psmp.campaign.io.schedule_sheet import schedule_from_sheet

        schedule = schedule_from_sheet(plant, file.path, file.sheet, file.warn)
        return Plan(schedule, opening_facts(plant, schedule))
    return plan_from(read_json(file.path), str(file.path))


def read_start(plant: Plant, name: str, file: AnswerFile) -> Plan:
    """Read a schedule to work from. It may be for other data, but must have a stage in common with the plant."""
    plan = read_plan(plant, file)
    if not plan.schedule.keys() & set(plant.stage_names):
        raise PsmpError(f"{file.path}: none of its stages is one of {name}")
    return plan
