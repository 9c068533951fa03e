"""The commands for files, for undoing, and for other commands."""

from psmp.console.groups.command import Command

IMPORTS = """\
The sheet is CSV or a workbook, and its header says what it replaces:
  demand               length (or start and end), and a column for each tank;
                       or item, week or month, and amount
  orders, deliveries   tank, time, amount; id, customer, status, delivered
  stocks               tank, initial
  routings             line, product, rate; these also make a new file
  products             product, stock, min, max, costs, attributes
  changeovers          attribute, from, to, time, cost
  what=deliveries      say which of these it is
  column="ship date=time"  say what a column holds, or which tank's it is
  item=FG-100=white    an item code's tank; item=codes.csv gives many
  where=plant=1000     read only such rows; also != < and >
  remember=yes         keep these options with the plant; afresh=yes skips them
  totals=yes           demand is in amounts for the period, not in rates
  decimal=comma        or point, where the file does not settle 1,250
  dates=dmy            or mdy or ymd, where it does not settle 03/04/2027
  sheet=Week12         which sheet of a workbook
  encoding=cp1250      of a text file, if names look wrong
  sums=no              read rows that only look like sums
  ignore=note,customer columns to leave out
  save=yes             also write the file; otherwise only memory changes"""
EXPORTS = """\
The ending of the last name says what is written:
  .html         a page with the figures, the chart, late orders and work lists
  .xlsx  .csv   runs and stocks; a workbook has the orders and figures too
  .svg  .png    the chart
  .lp  .mps     the optimisation model
  .json         the result file
EXPORT [file] out.xlsx what=data writes the data, one sheet a table, for LOAD.
what=worklist and what=orders write those lists as .html, .xlsx or .csv, with
the options of WORKLIST and ORDERS. A work list has a page for each line:
  EXPORT shift.html what=worklist stage="line 1" from=2027-03-04T06:00 to=+8"""

# fmt: off
COMMANDS = (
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
