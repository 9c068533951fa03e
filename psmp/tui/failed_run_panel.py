"""The cause and the remedies, above the least bad schedule on the Schedule tab."""

from rich.console import Group
from rich.text import Text

from psmp.campaign.report.no_schedule import VERDICTS
from psmp.console.workspace import FailedRun
from psmp.report.axis import ALARM


def impasse_panel(failed_run: FailedRun) -> Group:
    """One line for each remedy; the Tables page has them in full."""
    diagnosis = failed_run.campaign.diagnosis
    assert diagnosis
    first, *others = diagnosis.message.splitlines()
    more = f" (And {len(others)} more: v shows all.)" if others else ""
    lines = [Text.assemble((f"{VERDICTS[failed_run.campaign.status]}. ", ALARM), first, more)]
    for number, (remedy, command) in enumerate(zip(diagnosis.remedies, failed_run.commands, strict=True), 1):
        standing = ("✓ verified", "green") if remedy.verified else ("? not verified", "yellow")
        parts = ((f" {number} ", "bold reverse"), " ", standing, f" {remedy.description}  ")
        changes = (" ".join(remedy.changes) or command, "dim")
        lines.append(Text.assemble(*parts, changes, no_wrap=True, overflow="ellipsis"))
    return Group(*lines)
