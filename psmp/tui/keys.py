"""The one table of keys. Bindings, the footer, the help and the palette are all made from it."""

from collections.abc import Collection
from typing import NamedTuple

from textual.binding import Binding, BindingType


class Key(NamedTuple):
    shown: str
    """The key as the user reads it."""
    keys: str
    """Textual's names of the keys, with commas between them."""
    action: str
    does: str
    brief: str = ""
    """Its name in the footer, if it belongs there."""


# These have names because the footer picks them out.
ESCAPE = Key("Esc", "escape", "escape", "Stop a running solver; otherwise go to the prompt", "Prompt")
HELP = Key("F1 ?", "f1,question_mark", "help", "Help for this view", "Help")
RUN = Key("F5 r", "f5,r", "command('RUN')", "Run", "Run")
STOP = Key("F10 q", "f10,q", "quit", "Stop", "Stop")
UNDO = Key("u Ctrl+Z", "u,ctrl+z", "run_now('UNDO')", "Undo", "Undo")
SAVE = Key("w Ctrl+S", "w,ctrl+s", "command('SAVE')", "Save the data", "Save")
ADD_COLUMN = Key("*", "asterisk", "add_column", "Add a column for another material", "Column")
REWORK = Key("m", "m", "rework", "Rework this solution by hand", "Rework")
WHY = Key("y", "y", "app.command('WHY')", "Why this schedule: what ends each run, and what holds the cost up", "Why")
ORDERS = Key("o", "o", "command('ORDERS')", "List the orders, the worst first", "Orders")
WORK_LIST = Key("L", "L", "command('WORKLIST')", "List each line's work", "Work")
FIND = Key("F", "F", "command('FIND')", "Find a product, an order or a customer, and narrow the chart to it", "Find")
PIN = Key("P", "P", "pin", "Pin the run, or unpin it", "Pin")
MOVE = Key("M", "M", "relocate", "Move the run to another line or time", "Move")
LOOKUPS = (FIND, ORDERS, WORK_LIST)

# fmt: off
EVERYWHERE = (
    ESCAPE,
    Key(":", "colon", "prompt", "Go to the prompt"),
    HELP,
    Key("F2", "f2", "view('Data')", "Data", "Data"),
    Key("F3", "f3", "view('Schedule')", "Schedule", "Schedule"),
    Key("F4", "f4", "view('Files')", "Files", "Files"),
    RUN,
    Key("F6", "f6", "view('Manual')", "Manual", "Manual"),
    Key("F7", "f7", "view('Log')", "Log", "Log"),
    Key("F8", "f8", "view('Lists')", "Lists"),
    Key("F9 /", "f9,slash", "command_palette", "Command palette"),
    STOP,
    Key("[", "left_square_bracket", "next_view(-1)", "The tab before"),
    Key("]", "right_square_bracket", "next_view(1)", "The next tab"),
    UNDO,
    Key("U Ctrl+Y", "U,ctrl+y", "run_now('REDO')", "Redo"),
    SAVE,
    *LOOKUPS,
    Key("X", "X", "command('FIND -')", "Show everything again, after FIND"),
    Key("K", "K", "command('FIGURES')", "List the plan's key figures"),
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
    Key("Enter", "enter", "edit", "Edit the cell; typing starts a new value", "Edit"),
    Key("+ Ins", "plus,insert", "add_row", "Add a row", "Add"),
    Key("_ Ctrl+X", "underscore,ctrl+x", "remove_row", "Remove the row", "Remove"),
    ADD_COLUMN,
    Key("Del", "delete,backspace", "clear_cell", "Empty the cell, or drop its wrong value"),
    Key("<", "less_than_sign,comma", "next_table(-1)", "The table before"),
    Key(">", "greater_than_sign", "next_table(1)", "The next table", "Table"),
)
CHART = (
    Key("+", "plus,equals_sign", "zoom(0.5)", "Zoom in", "Zoom"),
    Key("-", "minus", "zoom(2)", "Zoom out"),
    Key("0", "0", "zoom_out_fully", "Show the whole horizon"),
    Key("z", "z", "fold", "Fold away the time in which all stages are down, or unfold it"),
    Key("t", "t", "sort", "Sort the curves by trouble, or as in the file"),
    Key("PgUp", "pageup", "page(-1)", "The tanks above"),
    Key("PgDn", "pagedown", "page(1)", "The tanks below"),
)
SCHEDULE = (
    Key("←", "left", "step(-1)", "Move the cursor back"),
    Key("→", "right", "step(1)", "Move the cursor on", "Cursor"),
    Key(",", "comma,shift+left", "jump(-1)", "The switch before; on a chosen line, the run before"),
    Key(".", "full_stop,shift+right", "jump(1)", "The next switch; on a chosen line, the next run", "Switch"),
    Key("<", "less_than_sign", "pan(-1)", "Pan back"),
    Key(">", "greater_than_sign", "pan(1)", "Pan on"),
    Key("Home", "home", "to_end(0)", "The start"),
    Key("End", "end", "to_end(1)", "The horizon"),
    Key("↑", "up", "lane(-1)", "Choose the line above"),
    Key("↓", "down", "lane(1)", "Choose the line below", "Line"),
    PIN,
    MOVE,
    Key("v", "v", "next_page", "Stocks, tables, or cumulative production", "View"),
    Key("n", "n", "next_solution(1)", "The next stored solution", "Next"),
    Key("p", "p", "next_solution(-1)", "The stored solution before"),
    REWORK,
    WHY,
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
    Key("Home", "home", "select_first", "The first run"),
    Key("End", "end", "select_last", "The last run"),
    Key("a", "a", "insert(1)", "Add a run after this one; 1 to 9 add that scheme at the end", "Add"),
    Key("i", "i,insert", "insert(0)", "Insert a run before this one"),
    Key("x", "x,delete,backspace", "delete", "Delete the run", "Delete"),
    Key("<", "less_than_sign,comma,shift+left", "move(-1)", "Move the run earlier"),
    Key(">", "greater_than_sign,full_stop,shift+right", "move(1)", "Move the run later", "Later"),
    Key("s", "s", "swap", "Mark the run; on a second run, on any line, swap the two"),
    Key("Enter", "enter", "change_scheme", "Change the run's scheme"),
    Key("f", "f", "fix", "Fix the run's length, or free it", "Fix"),
    Key("l", "l", "stretch(1)", "Fix the run a little longer"),
    Key("h", "h", "stretch(-1)", "Fix the run a little shorter"),
    MOVE,
    Key("S", "S", "split", "Split the run in two"),
    Key("J", "J", "join", "Join the run with the next of its scheme"),
    Key("Q", "Q", "resize", "Give the run a quantity"),
    PIN,
    Key("m", "m", "mend", "Mend a broken draft, and keep the edited runs"),
    Key("R", "R", "retime", "Re-time everything; Esc stops that", "Retime"),
    Key("n", "n", "next_fault", "Go to the next fault"),
    Key("c", "c", "complete", "Complete the rest automatically", "Complete"),
    Key("k", "k", "keep", "Keep: store as a new solution", "Keep"),
    Key("N", "N", "from_nothing", "Start from nothing"),
    *CHART,
)
LISTS = (
    Key("↑", "up", "move(-1)", "The row above"),
    Key("↓", "down", "move(1)", "The row below"),
    Key("Enter", "enter", "show_run", "Show the row's run in the chart", "Show run"),
    Key("f", "f", "narrow", "Give the list options, such as a line or a time", "Filter"),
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
VIEWS = {"Data": DATA, "Schedule": SCHEDULE, "Manual": MANUAL, "Lists": LISTS, "Files": FILES, "Log": LOG}
BORROWED_KEYS = {
    "Data": (SAVE._replace(shown="^S", keys="ctrl+s"), UNDO._replace(shown="^Z", keys="ctrl+z")),  # letters are text
    "Schedule": LOOKUPS,
    "Manual": (UNDO, *LOOKUPS),
    "Lists": LOOKUPS,
    "Files": (UNDO,),
}
"""The keys that work anywhere, but that the footer shows only in some tabs."""
LEADING_KEYS = {"Schedule": "v F o P M m y", "Manual": "a x > M P k u c"}
"""These come first in a footer that has too many keys for a narrow screen."""


def bindings(keys: tuple[Key, ...]) -> list[BindingType]:
    return [Binding(key.keys, key.action, key.does, show=False) for key in keys]


def prompt_footer() -> list[Key]:
    """Return the footer's keys while the prompt has the focus."""
    return [key for key in EVERYWHERE if key.brief and key not in (ESCAPE, UNDO, SAVE, *LOOKUPS)]


def view_footer(tab: str, unavailable: Collection[Key] = ()) -> list[Key]:
    """Return the footer's keys while a view has the focus. The most needed come first, since the last may not fit."""
    ranks = {shown: rank for rank, shown in enumerate(LEADING_KEYS.get(tab, "").split())}
    own = [key for key in (*VIEWS[tab], *BORROWED_KEYS.get(tab, ())) if key.brief and key not in unavailable]
    own.sort(key=lambda key: ranks.get(key.shown.split()[0], len(ranks)))
    if tab != "Schedule":
        own = [key for key in own if key not in CHART]
    return [HELP, ESCAPE, *own, RUN, STOP]
