"""The ten commands that the thesis's system had."""

from psmp.console.groups.command import Command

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
)
# fmt: on
