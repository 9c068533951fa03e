"""The one table of commands, and the running of a line, a pipe or a command file."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path

from psmp.console.frontend import Unattended
from psmp.console.session import Said, Session, StopRequested
from psmp.console.words import is_assignment, split_words
from psmp.errors import PsmpError, unknown
from psmp.files.text import read_text
from psmp.logs import recording_crashes

logger = logging.getLogger(__name__)

DEEPEST_SCRIPT = 20


@dataclass(frozen=True)
class Command:
    """A command as HELP describes it, and the function that runs it."""

    name: str
    aliases: tuple[str, ...]
    arguments: str
    summary: str
    function: str
    """It is `module.function` under `commands`, imported on first use so that the prompt comes up sooner."""
    details: str = ""

    @property
    def usage(self) -> str:
        return f"{self.name} {self.arguments}".rstrip()

    def run(self, session: Session, words: list[str]) -> None:
        module, function = self.function.split(".")
        getattr(import_module(f"psmp.console.commands.{module}"), function)(session, words)


PATHS = """\
A path follows the file. Lists count from 1, or go by name.
  tanks.P1.max=1500                     change a value
  stages.batch.schemes.A.cost=0.8
  periods.2.demand.P3=70
  tanks.P4={max=900,initial=100}        add an entry
  periods.+={length=30}                 add one at the end of a list
  orders.+={tank=P1,time=5,amount=100}
  tanks.P1.name="white paint"           rename; references follow
  periods.3=                            remove
The changes of one command apply together or not at all."""
RUN_OPTIONS = """\
  method=classic q=4 r=2 w=3    the thesis's method, and what it keeps
  time=10                       stop after so many seconds
  work=5000                     stop after so much work, repeatably
  seed=1                        for the random search
  fix="batch=A,B:7.5,C"         the stage starts with these runs
  start=2                       begin from a stored solution, or a result file
  tanks.P1.max=1500             a change for this run only
  demand=week12.csv             demand for this run only; see HELP IMPORT"""
IMPORTS = """\
The sheet is CSV, TSV or xlsx, and its header says what it replaces:
  demand               length (or start and end), and a column for each tank
  orders, deliveries   tank, time, amount
  stocks               tank, initial
  what=deliveries      say which of these it is
  totals=yes           demand is in amounts for the period, not in rates
  decimal=comma        or point, where the file does not settle 1,250
  dates=dmy            or mdy or ymd, where it does not settle 03/04/2027
  sheet=Week12         which sheet of a workbook
  encoding=cp1250      of a text file, if names look wrong
  ignore=note,customer columns to leave out
  save=yes             also write the file; otherwise only memory changes"""
SWEEP_OPTIONS = """\
  SWEEP tanks.P1.max=1200..2400
  SWEEP periods.2.demand.P3=40..80 points=9 time=1
There are 5 points unless points= says otherwise. The options are RUN's, with
time and work for each point: 2 s by default. Nothing is changed or stored."""
SEQUENCES = """\
  MANUAL batch A B:7.5 C    B lasts 7.5; the LP finds the other lengths
  MANUAL mill A idle:2 A    stand still for 2, where the stage may
  MANUAL batch -            take the stage's order away
The other stages keep the orders of the current solution, if there is one."""
REPLAN_OPTIONS = """\
  at=25  at=2027-03-04T06:00    what lies before stays as it was
  stock=P1=430                  a stock measured at that time
  freeze=30  freeze=+5          keep the old plan that far as well
  changes=fewest                stay close to the old plan, whatever it costs
  roll=april                    only write the plant that starts at that time
A result file may stand for the number. RUN's options apply too."""
EXPORTS = """\
The ending of the last name says what is written:
  .html         a page with charts, costs and run lists
  .xlsx  .csv   runs and stocks
  .svg  .png    the chart
  .lp  .mps     the optimisation model
  .json         the result file
EXPORT [file] out.xlsx what=data writes the data, one sheet a table, for LOAD."""

# fmt: off
COMMANDS = (
    Command("DATAIN", ("new", "enter"), "[file] [kind=...]", "Enter a new plant or study", "memory.datain",
            "Enter takes the default, < goes back a step, and - stands for none.\n"
            "In a command file the answers follow, one on each line.\n"
            "kind=flowshop, or any other kind, enters a study in place of a campaign plant."),
    Command("LTFDAT", ("list",), "file", "List a file's data", "data.list_file_data"),
    Command("LTMDAT", ("show",), "", "List the data in memory", "data.list_memory_data"),
    Command("CGFDAT", ("change",), "file [path=value ...]", "Change a file", "data.change_file_data", PATHS),
    Command("CGMDAT", ("set", "edit"), "[path=value ...]", "Change the data in memory", "data.change_memory_data",
            PATHS),
    Command("LTFILE", ("files",), "", "List data files and solutions", "files.list_files"),
    Command("DLFILE", ("delete",), "file [number]", "Delete a data file or solution", "files.delete_file",
            "It moves to .trash in the data folder, and UNDO brings it back."),
    Command("RUN", ("solve",), "[file] [option=value ...]", "Find schedules and store them", "solving.run",
            RUN_OPTIONS),
    Command("PRFSOL", ("print",), "file [number]", "Print a stored solution", "solutions.print_solution"),
    Command("STOP", ("quit", "exit"), "", "Leave", "memory.stop"),
    Command("MANUAL", ("order",), "stage A B:7.5 C", "Give a stage's order by hand", "rework.manual", SEQUENCES),
    Command("REWORK", ("from",), "[file] [number]", "Start MANUAL from a solution", "rework.rework",
            "A result file, or a schedule in a sheet, may stand for the number.\nREWORK - starts from nothing."),
    Command("COMPLETE", ("finish",), "[option=value ...]", "Solve what MANUAL left open", "rework.complete",
            "Each stage that was ordered by hand starts with those runs. The options are RUN's."),
    Command("KEEP", ("store",), "", "Store the hand-made schedule", "rework.keep"),
    Command("WHY", ("explain",), "[file] [number]", "What ends each run, what costs", "insight.why",
            "After a RUN that found no schedule, it repeats the cause and the remedies."),
    Command("SWEEP", ("vary",), "[file] path=from..to", "Cost against one value", "insight.sweep", SWEEP_OPTIONS),
    Command("CHECK", ("verify",), "file [result.json]", "Check a file, or a schedule", "solutions.check"),
    Command("REPLAN", ("update",), "[file] [number] at=time", "Solve again from a time on", "replanning.replan",
            REPLAN_OPTIONS),
    Command("COMPARE", ("diff",), "[file] 1 [file] 2", "Two solutions side by side", "comparing.compare",
            "A result file, or a schedule in a sheet, may stand for a number.\n"
            "One number is compared with the solution in hand."),
    Command("IMPORT", ("take",), "[file] sheet [option=value]", "Read demand, orders or stocks",
            "importing.import_sheet", IMPORTS),
    Command("EXPORT", ("send",), "[file] [number] out.html", "Write a page, sheet or chart", "exporting.export",
            EXPORTS),
    Command("LOAD", ("open",), "file", "Read a file into memory", "memory.load"),
    Command("SAVE", ("write",), "[file]", "Write memory to a file", "memory.save",
            "If the file has changed on disk, a command file needs overwrite=yes."),
    Command("UNDO", ("back",), "[deleted file]", "Take back the last change", "files.undo"),
    Command("REDO", ("again",), "", "Make that change again", "files.redo"),
    Command("DO", ("script",), "file", "Run a command file", "meta.do"),
    Command("RECORD", ("log",), "file", "Save the commands so far", "meta.record",
            "The command file holds every command that succeeded, typed or by key, with its answers."),
    Command("HELP", ("?",), "[command]", "List commands, or explain one", "meta.show_help"),
)
# fmt: on
BY_NAME = {name.casefold(): command for command in COMMANDS for name in (command.name, *command.aliases)}


def find_command(word: str) -> Command:
    if word.casefold() not in BY_NAME:
        names = [name for command in COMMANDS for name in (command.name, *command.aliases)]
        raise PsmpError(f"{unknown('command', word, names)} (HELP lists them)")
    return BY_NAME[word.casefold()]


def execute(session: Session, line: str) -> Command | None:
    """Run one line, and return which command it was. An unexpected exception comes out as an `InternalError`."""
    words = split_words(line)
    if not words:
        return None
    command, arguments = find_command(words[0]), words[1:]
    said = Said()
    logger.info("command: %s", line)
    with recording_crashes(StopRequested):
        command.run(replace(session, said=said), arguments)
    if not session.scripts and said.is_replayable:
        if said.arguments:  # what was asked for goes after the plain words, and before the options
            plain = [word for word in arguments if not is_assignment(word)]
            arguments = [*plain, *said.arguments, *filter(is_assignment, arguments)]
        session.workspace.transcript += [" ".join([command.name, *arguments]), *said.lines]
    return command


def run_lines(session: Session, lines: Iterator[str], source: str) -> None:
    """Run until STOP, the end, or the first error, which then names its line."""
    reader = Unattended(lines)
    session = replace(session, respondent=reader)
    try:
        while (line := reader.next_line()) is not None:
            execute(session, line)
    except StopRequested:
        return
    except PsmpError as error:
        error.args = (f"{source}, line {reader.line_number}: {error}",)
        raise


def run_script(session: Session, path: Path) -> None:
    if path.resolve() in session.scripts or len(session.scripts) >= DEEPEST_SCRIPT:
        raise PsmpError(f"{path} is running already, and would never end")
    lines = iter(read_text(path)[0].removesuffix("\n").split("\n"))
    run_lines(replace(session, scripts=(*session.scripts, path.resolve())), lines, str(path))
