"""The rules for which view fills a tab, and which tab comes to the front after a command."""

from importlib import import_module

from psmp.console.workspace import Workspace
from psmp.errors import CancelledError, NoScheduleError
from psmp.tui.outcome import SOLVING_COMMANDS, Outcome
from psmp.tui.views.view import View

COMMANDS_SHOWN_IN = {
    "Data": ("DATAIN", "LOAD"),
    "Schedule": ("RUN", "PRFSOL", "REPLAN"),
    "Manual": ("MANUAL", "REWORK", "COMPLETE", "MOVE", "SWAP", "SPLIT", "JOIN", "RESIZE", "MEND", "RETIME"),
    "Lists": ("ORDERS", "WORKLIST", "FIGURES"),
    "Files": ("LTFILE",),
    "Log": ("LTFDAT", "LTMDAT", "HELP", "DO", "WHY", "SWEEP", "COMPARE", "IMPORT"),
}
CHART_TABS = ("Schedule", "Manual")
TAB_OF_COMMAND = {command: tab for tab, commands in COMMANDS_SHOWN_IN.items() for command in commands}


def view_class(tab: str, workspace: Workspace) -> type[View]:
    """Import and return the view that a tab has for what is in memory."""
    if tab in ("Lists", "Files", "Log") or (tab == "Schedule" and workspace.solution):
        module = tab.lower()
    elif workspace.memory.document is None:
        module = "welcome"
    elif tab == "Manual" and not _has_draft(workspace):
        module = "manual_hint"
    else:
        module = tab.lower()
    class_name = module.title().replace("_", "") + "View"
    found: type[View] = getattr(import_module(f"psmp.tui.views.{module}"), class_name)
    return found


def tab_after(outcome: Outcome, workspace: Workspace, active_tab: str, wanted_tab: str | None) -> str:
    """Return the tab that shows what a command did. Most errors leave the active tab in front."""
    command = outcome.command_name
    if outcome.opens_editor:
        return "Data"
    if ends_in_failed_run(outcome, workspace):
        return "Schedule"
    if outcome.error:
        if command == "SWEEP" and outcome.output:
            return "Log"
        has_partial_result = isinstance(outcome.error, CancelledError) and bool(outcome.output)
        return "Schedule" if has_partial_result and active_tab != "Manual" else active_tab
    if command == "MANUAL" and not _has_draft(workspace):
        return "Schedule"
    if command == "FIND" and not (wanted_tab or active_tab in CHART_TABS):
        return active_tab if outcome.clears_find or active_tab == "Lists" else chart_tab(workspace)
    return wanted_tab or TAB_OF_COMMAND.get(command, active_tab)


def chart_tab(workspace: Workspace) -> str:
    """Return the tab that draws the plan in hand."""
    return "Manual" if workspace.draft_in_hand else "Schedule"


def ends_in_failed_run(outcome: Outcome, workspace: Workspace) -> bool:
    """Return whether the command ran a solver that found nothing, as opposed to being refused before it began."""
    if not (outcome.error and workspace.failed_run and outcome.command_name in SOLVING_COMMANDS):
        return False
    return bool(outcome.output) or isinstance(outcome.error, NoScheduleError)


def _has_draft(workspace: Workspace) -> bool:
    document = workspace.memory.document
    return document is not None and document.kind.drafting is not None
