"""The commands that look into a solution, or bring it up to date."""

from psmp.console.groups.command import Command

SWEEP_OPTIONS = """\
  SWEEP tanks.P1.max=1200..2400
  SWEEP periods.2.demand.P3=40..80 points=9 time=1
There are 5 points unless points= says otherwise. The options are RUN's, with
time and work for each point: 2 s by default. Nothing is changed or stored."""
REPLAN_OPTIONS = """\
  at=25  at=2027-03-04T06:00    what lies before stays as it was
  stock=P1=430                  a stock measured at that time
  freeze=30  freeze=+5          keep the old plan that far as well
  changes=fewest                stay close to the old plan, whatever it costs
  roll=april                    only write the plant that starts at that time
A result file may stand for the number. RUN's options apply too."""

# fmt: off
COMMANDS = (
    Command("WHY", ("explain",), "[file] [number]", "What ends each run, what costs", "insight.why",
            "After a RUN that found no schedule, it repeats the cause and the remedies."),
    Command("SWEEP", ("vary",), "[file] path=from..to", "Cost against one value", "insight.sweep", SWEEP_OPTIONS),
    Command("CHECK", ("verify",), "file [result.json]", "Check a file, or a schedule", "solutions.check"),
    Command("REPLAN", ("update",), "[file] [number] at=time", "Solve again from a time on", "replanning.replan",
            REPLAN_OPTIONS),
    Command("COMPARE", ("diff",), "[file] 1 [file] 2", "Two solutions side by side", "comparing.compare",
            "A result file, or a schedule in a sheet, may stand for a number.\n"
            "One number is compared with the solution in hand."),
)
# fmt: on
