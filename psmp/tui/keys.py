"""The one table of keys. Bindings, the footer, the help and the palette are all made from it."""

from typing import NamedTuple

from textual.binding import Binding, BindingType


class Key(NamedTuple):
    shown: str
    keys: str
    action: str
    does: str
    brief: str = ""
    """Its name in the footer, if it belongs there."""


# fmt: off
EVERYWHERE = (
    Key("Esc", "escape", "escape", "Stop a running solver; otherwise go to the prompt", "Prompt"),
    Key(":", "colon", "prompt", "Go to the prompt"),
    Key("F1 ?", "f1,question_mark", "help", "Help for this view", "Help"),
    Key("F2", "f2", "view('Data')", "Data", "Data"),
    Key("F3", "f3", "view('Schedule')", "Schedule", "Schedule"),
    Key("F4", "f4", "view('Files')", "Files", "Files"),
    Key("F5 r", "f5,r", "command('RUN')", "Run", "Run"),
    Key("F6", "f6", "view('Manual')", "Manual", "Manual"),
    Key("F7", "f7", "view('Log')", "Log", "Log"),
    Key("F9 /", "f9,slash", "command_palette", "Command palette"),
    Key("F10 q", "f10,q", "quit", "Stop", "Stop"),
    Key("[", "left_square_bracket", "next_view(-1)", "The tab before"),
    Key("]", "right_square_bracket", "next_view(1)", "The next tab"),
    Key("u", "u,ctrl+z", "at_once('UNDO')", "Undo"),
    Key("U", "U,ctrl+y", "at_once('REDO')", "Redo"),
    Key("w", "w,ctrl+s", "command('SAVE')", "Save the data"),
    Key("T", "T", "toggle_dark", "Light or dark theme"),
)
PROMPT = (
    Key("Tab", "tab", "complete", "Complete the word; on an empty line, go into the view"),
    Key("↑", "up", "recall(-1)", "An earlier command"),
    Key("↓", "down", "recall(1)", "A later command"),
    Key("PgUp", "pageup", "scroll_view(-1)", "Scroll the view up"),
    Key("PgDn", "pagedown", "scroll_view(1)", "Scroll the view down"),
)
DATA = (
    Key("Enter", "enter", "edit", "Edit the cell; a digit starts a new value", "Edit"),
    Key("a", "a,insert", "add_row", "Add a row", "Add"),
    Key("x", "x", "remove_row", "Remove the row", "Remove"),
    Key("c", "c", "add_column", "Add a column for another material", "Column"),
    Key("Del", "delete,backspace", "clear_cell", "Empty the cell, or drop its wrong value"),
    Key("<", "less_than_sign,comma", "next_table(-1)", "The table before"),
    Key(">", "greater_than_sign", "next_table(1)", "The next table", "Table"),
)
CHART = (
    Key("+", "plus,equals_sign", "zoom(0.5)", "Zoom in", "Zoom"),
    Key("-", "minus", "zoom(2)", "Zoom out"),
    Key("0", "0", "zoom(0)", "Show the whole horizon"),
    Key("PgUp", "pageup", "page(-1)", "The tanks above"),
    Key("PgDn", "pagedown", "page(1)", "The tanks below"),
)
SCHEDULE = (
    Key("←", "left", "step(-1)", "Move the cursor back"),
    Key("→", "right", "step(1)", "Move the cursor on", "Cursor"),
    Key(",", "comma,shift+left", "jump(-1)", "The switch before"),
    Key(".", "full_stop,shift+right", "jump(1)", "The next switch", "Switch"),
    Key("<", "less_than_sign", "pan(-1)", "Pan back"),
    Key(">", "greater_than_sign", "pan(1)", "Pan on"),
    Key("Home", "home", "to_end(0)", "The start"),
    Key("End", "end", "to_end(1)", "The horizon"),
    Key("↑", "up", "scroll_rows(-1)", "Scroll up"),
    Key("↓", "down", "scroll_rows(1)", "Scroll down"),
    Key("v", "v", "next_page", "Stocks, tables, or cumulative production", "View"),
    Key("n", "n", "next_solution(1)", "The next stored solution", "Next"),
    Key("p", "p", "next_solution(-1)", "The stored solution before"),
    Key("m", "m", "rework", "Rework this solution by hand", "Rework"),
    Key("y", "y", "app.command('WHY')", "Why this schedule: what ends each run, and what holds the cost up", "Why"),
    Key("s", "s", "app.command('SWEEP')", "Sweep one value over a range"),
    Key("R", "R", "replan", "Replan from the cursor on"),
    Key("c", "c", "compare", "Compare with another stored solution"),
    Key("e", "e", "app.command('EXPORT')", "Export as a page, a sheet or a picture", "Export"),
    Key("1-4", "1,2,3,4", "remedy", "With no schedule: apply that remedy and solve again"),
    *CHART,
)
MANUAL = (
    Key("←", "left", "select(-1)", "The run before"),
    Key("→", "right", "select(1)", "The next run"),
    Key("↑", "up", "stage(-1)", "The stage before"),
    Key("↓", "down", "stage(1)", "The next stage"),
    Key("Home", "home", "select(-100000)", "The first run"),
    Key("End", "end", "select(100000)", "The last run"),
    Key("a", "a", "insert(1)", "Add a run after this one; 1 to 9 add that scheme at the end", "Add"),
    Key("i", "i,insert", "insert(0)", "Insert a run before this one"),
    Key("x", "x,delete,backspace", "delete", "Delete the run", "Delete"),
    Key("<", "less_than_sign,comma,shift+left", "move(-1)", "Move the run earlier"),
    Key(">", "greater_than_sign,full_stop,shift+right", "move(1)", "Move the run later", "Move"),
    Key("s", "s", "swap", "Mark the run; on a second run, swap the two"),
    Key("Enter", "enter", "change_scheme", "Change the run's scheme"),
    Key("f", "f", "fix", "Fix the run's length, or free it", "Fix"),
    Key("l", "l", "stretch(1)", "Fix the run a little longer"),
    Key("h", "h", "stretch(-1)", "Fix the run a little shorter"),
    Key("c", "c", "complete", "Complete the rest automatically", "Complete"),
    Key("k", "k", "keep", "Keep: store as a new solution", "Keep"),
    Key("N", "N", "from_nothing", "Start from nothing"),
    *CHART,
)
FILES = (
    Key("Enter", "enter", "open", "Open the file or solution", "Open"),
    Key("p", "p", "print", "Print it to the log", "Print"),
    Key("m", "m", "rework", "Rework the solution by hand", "Rework"),
    Key("x", "x,delete", "delete", "Delete it; u brings it back", "Delete"),
)
LOG = (
    Key("s", "s", "record", "Save the commands so far as a command file", "Save as command file"),
)
# fmt: on
VIEWS = {"Data": DATA, "Schedule": SCHEDULE, "Manual": MANUAL, "Files": FILES, "Log": LOG}
FOR_PLANTS_ONLY = ("Rework", "Why", "Column")


def bindings(keys: tuple[Key, ...]) -> list[BindingType]:
    return [Binding(key.keys, key.action, key.does, show=False) for key in keys]


def footer_keys(view: str | None, is_study: bool = False) -> list[Key]:
    """The keys to show while a view has the focus, or the prompt; the most needed first."""
    by_action = {key.action: key for key in EVERYWHERE}
    if view is None:
        return [key for key in EVERYWHERE if key.brief and key.action != "escape"]
    own = [key for key in VIEWS[view] if key.brief and (view == "Schedule" or key not in CHART)]
    own = [key for key in own if not (is_study and key.brief in FOR_PLANTS_ONLY)]
    undo, save = (
        by_action["at_once('UNDO')"]._replace(brief="Undo"),
        by_action["command('SAVE')"]._replace(brief="Save"),
    )
    extra = {"Data": [save, undo], "Manual": [undo], "Files": [undo]}.get(view, [])
    return [by_action["help"], by_action["escape"], *own, *extra, by_action["command('RUN')"], by_action["quit"]]
