"""The commands that rework a schedule by hand."""

from psmp.console.groups.command import Command

SEQUENCES = """\
  MANUAL batch A B:7.5 C    B lasts 7.5; the LP finds the other lengths
  MANUAL mill A idle:2 A    stand still for 2, where the stage may
  MANUAL batch -            take the stage's order away
The other stages keep the orders of the current solution, if there is one."""

# fmt: off
COMMANDS = (
    Command("MANUAL", ("order",), "stage A B:7.5 C", "Give a stage's order by hand", "rework.manual", SEQUENCES),
    Command("REWORK", ("from",), "[file] [number]", "Start MANUAL from a solution", "rework.rework",
            "A result file, or a schedule in a sheet, may stand for the number.\nREWORK - starts from nothing."),
    Command("COMPLETE", ("finish",), "[option=value ...]", "Solve what MANUAL left open", "rework.complete",
            "Each stage that was ordered by hand starts with those runs. The options are RUN's."),
    Command("KEEP", ("store",), "", "Store the hand-made schedule", "rework.keep"),
)
# fmt: on
