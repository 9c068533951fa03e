"""The listing of a run that found no schedule: the least bad schedule, the cause, and the remedies."""

from collections.abc import Callable, Iterator, Sequence

from rich.console import Group, RenderableType
from rich.text import Text

from psmp.campaign.check.replay import Replay, replay
from psmp.campaign.check.result import Result
from psmp.campaign.explain.wording import capitalised
from psmp.campaign.model.schedule import Remedy
from psmp.campaign.report.charts import lanes, plant_chart, stock_plot
from psmp.report.axis import ALARM
from psmp.report.table import Unbroken, titled

BROKEN = "BROKEN: the least bad schedule, not to be run"
BROKEN_LEGEND = "dotted: the limits   ! beyond a limit"
VERDICTS = {"infeasible": "There is no schedule", "not_found": "No schedule was found"}
MOST_FAULTS = 6
MOST_PLOTS = 6
PLOT_HEIGHT = 5


def broken_tanks(replayed: Replay) -> list[str]:
    """Return the tanks that pass a limit, the earliest first."""
    return list(dict.fromkeys(fault.tank for fault in replayed.faults if fault.tank))


def least_bad_listing(result: Result) -> Iterator[RenderableType]:
    """Draw the least bad schedule with the tanks that it breaks, and list its first faults."""
    plant = result.plant
    schedule = result.diagnosis.least_bad if result.diagnosis else None
    if not schedule:
        return
    replayed = replay(plant, schedule)
    yield plant_chart(
        plant,
        titled(BROKEN, plant.units.amount),
        lanes=lanes(plant, schedule),
        plots=[stock_plot(plant, name, replayed.tanks[name]) for name in broken_tanks(replayed)[:MOST_PLOTS]],
        plot_height=PLOT_HEIGHT,
        legend=BROKEN_LEGEND,
    )
    for fault in replayed.faults[:MOST_FAULTS]:
        yield Text.assemble(("  ! ", ALARM), fault.message)
    if len(replayed.faults) > MOST_FAULTS:
        yield Text(f"    and {len(replayed.faults) - MOST_FAULTS} more")


def cause_listing(
    result: Result, commands: Sequence[str], command_line: Callable[[str], RenderableType] = Unbroken
) -> Group:
    """List the cause and the remedies. Each remedy's command stands on a line of its own, so that it can be copied."""
    assert result.diagnosis
    remedies = result.diagnosis.remedies
    parts: list[RenderableType] = [Text(f"\n{VERDICTS[result.status]}", "bold"), Text(result.diagnosis.message)]
    if remedies:
        parts.append(Text("\nAny one of these would help" if len(remedies) > 1 else "\nThis would help", "bold"))
    for number, (remedy, command) in enumerate(zip(remedies, commands, strict=True), 1):
        parts += [Text.assemble(f"  {number}. ", _remedy_title(remedy)), command_line(f"     {command}")]
    return Group(*parts)


def _remedy_title(remedy: Remedy) -> Text:
    assurance = ("verified by solving", "green") if remedy.verified else ("not verified", "yellow")
    return Text.assemble(capitalised(remedy.description), " (", assurance, ")")
