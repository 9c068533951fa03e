"""A diagnosis: the least bad schedule, the cause, and the remedies."""

from collections.abc import Callable, Iterator, Sequence

from rich.console import Group, RenderableType
from rich.text import Text

from psmp.campaign.check.replay import Replay, replay
from psmp.campaign.check.result import Result
from psmp.campaign.model.schedule import Remedy
from psmp.campaign.report.charts import lanes, stock_plot
from psmp.report.axis import ALARM
from psmp.report.chart import Chart
from psmp.report.table import Unbroken, titled

BROKEN = "BROKEN: the least bad schedule, not to be run"
BROKEN_LEGEND = "dotted: the limits   ! beyond a limit"
VERDICTS = {"infeasible": "There is no schedule", "not_found": "No schedule was found"}
MOST_FAULTS = 6
MOST_PLOTS = 6


def broken_first(replayed: Replay) -> list[str]:
    """All tanks, beginning with those that pass a limit, in the order in which they do."""
    return list(dict.fromkeys([*(fault.tank for fault in replayed.faults if fault.tank), *replayed.tanks]))


def least_bad_listing(result: Result) -> Iterator[RenderableType]:
    """With the curves of the broken tanks only."""
    plant, schedule = result.plant, result.diagnosis and result.diagnosis.least_bad
    if not schedule:
        return
    replayed = replay(plant, schedule)
    faults = replayed.faults
    broken = broken_first(replayed)[: min(len({fault.tank for fault in faults} - {None}), MOST_PLOTS)]
    plots = [stock_plot(plant, name, replayed.tanks[name]) for name in broken]
    title, axis = titled(BROKEN, plant.units.amount), (plant.horizon, plant.units.time)
    yield Chart(title, *axis, lanes(plant, schedule), plots, 5, BROKEN_LEGEND, plant.calendar)
    yield from (Text.assemble(("  ! ", ALARM), fault.message) for fault in faults[:MOST_FAULTS])
    if more := len(faults[MOST_FAULTS:]):
        yield Text(f"    and {more} more")


def cause_listing(result: Result, commands: Sequence[str], line: Callable[[str], RenderableType] = Unbroken) -> Group:
    """Each remedy's command stands on a line of its own, so that it can be copied."""
    assert result.diagnosis
    parts: list[RenderableType] = [Text(f"\n{VERDICTS[result.status]}", "bold"), Text(result.diagnosis.message)]
    if remedies := result.diagnosis.remedies:
        parts.append(Text("\nAny one of these would help" if remedies[1:] else "\nThis would help", "bold"))
    for number, (remedy, command) in enumerate(zip(remedies, commands, strict=True), 1):
        parts += [Text.assemble(f"  {number}. ", remedy_title(remedy)), line(f"     {command}")]
    return Group(*parts)


def remedy_title(remedy: Remedy) -> Text:
    standing = ("verified by solving", "green") if remedy.verified else ("not verified", "yellow")
    return Text.assemble(remedy.description[:1].upper() + remedy.description[1:], " (", standing, ")")
