"""Multipurpose batch plants: a recipe network on shared units."""

from psmp.files.paths import EVERY
from psmp.report.table import counted
from psmp.studies.network.answer import Schedule
from psmp.studies.network.check import check
from psmp.studies.network.entry import enter
from psmp.studies.network.pinning import HELP, pins
from psmp.studies.network.problem import Network
from psmp.studies.network.recipe import remarks
from psmp.studies.network.report import report
from psmp.studies.network.validation import mistakes
from psmp.studies.study import Goal, Study, lazily


def _outline(network: Network) -> str:
    sizes = {"task": len(network.tasks), "unit": len(network.equipment), "material": len(network.materials)}
    return ", ".join(counted(size, noun) for noun, size in sizes.items())


def _goal(network: Network) -> Goal:
    if network.goal == "makespan":
        return Goal("makespan", network.units.time)
    return Goal("profit", network.units.cost, is_maximised=True)


STUDY: Study[Network, Schedule] = Study(
    problem=Network,
    answer=Schedule,
    mistakes=mistakes,
    outline=_outline,
    goal=_goal,
    enter=enter,
    solve=lazily("psmp.studies.network.solver:solve"),
    check=check,
    report=report,
    methods=("auto", "grid", "events"),
    references={
        "materials": [
            *(("tasks", EVERY, key, EVERY) for key in ("inputs", "outputs", "ready")),
            ("orders", EVERY, "material"),
        ],
        "tasks": [
            ("equipment", EVERY, "tasks", EVERY),
            ("equipment", EVERY, "changeovers", EVERY),
            ("equipment", EVERY, "changeovers", EVERY, EVERY),
            ("pinned", EVERY, "task"),
        ],
        "equipment": [("pinned", EVERY, "unit")],
        "utilities": [("tasks", EVERY, "utilities", EVERY, EVERY)],
    },
    remarks=remarks,
    by_hand=pins,
    by_hand_help=HELP,
    model=lazily("psmp.studies.network.solver:model_of"),
)
