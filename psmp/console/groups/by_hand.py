"""The commands that rework a schedule by hand."""

from psmp.console.groups.command import Command

SEQUENCES = """\
  MANUAL batch A B:7.5 C    B lasts 7.5; the LP finds the other lengths
  MANUAL batch A B=900 C    B makes 900; so does B:900t, in the plant's unit
  MANUAL mill A idle:2 A    stand still for 2, where the stage may
  MANUAL batch -            take the stage's order away
The other stages keep the orders of the current solution, if there is one.
A small plan gets its cheapest timing. A large one keeps its times."""
IN_HAND = """\
Runs count from 1, as in WORKLIST. This works on the draft or solution in hand;
a solution's number may come before the stage."""
MOVES = f"""\
  MOVE "line 1" 5 to="line 2"     as near to its time as there is room
  MOVE "line 1" 5 at=2027-03-04T06:00
The output stays the same, and other runs make way only where they must.
{IN_HAND}"""
SPLITS = f"""\
  SPLIT "line 1" 5                in the middle
  SPLIT "line 1" 5 at=120         at a time or a date
  SPLIT "line 1" 5 quantity=40    the first part makes 40
{IN_HAND}"""
JOINS = f"""\
  JOIN "line 1" 5      the next run of its scheme is added to run 5
  JOIN "line 1" 8 5    run 5 is added to run 8
{IN_HAND}"""
PINS = f"""\
  PIN "line 1" 5              hold the run where it is
  PIN "line 1" P3 100..112    the stage must run P3 then; dates work too
  PIN                         list the pins
Pins are the stage's `pinned` key, so RUN and REPLAN keep them. SAVE or KEEP
writes them to the file.
{IN_HAND}"""
UNPINS = """\
  UNPIN "line 1" 5                the pins on that run
  UNPIN "line 1" P3 [FROM..TO]    those of a scheme
  UNPIN "line 1"                  all of the stage's
  UNPIN all"""

# fmt: off
COMMANDS = (
    Command("MANUAL", ("order",), "stage A B:7.5 C", "Give a stage's order by hand", "rework.manual", SEQUENCES),
    Command("REWORK", ("from",), "[file] [number]", "Start MANUAL from a solution", "rework.rework",
            "A result file, or a schedule in a sheet, may stand for the number.\nREWORK - starts from nothing."),
    Command("COMPLETE", ("finish",), "[option=value ...]", "Solve what MANUAL left open", "rework.complete",
            "Each stage that was ordered by hand starts with those runs. The options are RUN's."),
    Command("MOVE", ("relocate",), "stage run [to=] [at=]", "Move a run to a line or time", "runs.move", MOVES),
    Command("SWAP", ("exchange",), "stage run [stage] run", "Let two runs change places", "runs.swap",
            f"Each keeps its output.\n{IN_HAND}"),
    Command("SPLIT", ("cut",), "stage run [at=|quantity=]", "Cut a run in two", "runs.split", SPLITS),
    Command("JOIN", ("merge",), "stage run [run]", "Make one run of two", "runs.join", JOINS),
    Command("RESIZE", ("quantity",), "stage run quantity", "Give a run a quantity", "runs.resize", IN_HAND),
    Command("PIN", ("hold",), "stage run", "Hold a run at its time", "pinning.pin", PINS),
    Command("UNPIN", ("release",), "stage [run]", "Take pins away", "pinning.unpin", UNPINS),
    Command("MEND", ("repair",), "[number] [time=seconds]", "Make a broken draft valid", "runs.mend",
            "The runs that you edited stay as they are, and so do pins. As few others as\n"
            "possible are moved, resized, added or dropped. It takes up to 10 s; Esc or\n"
            "Ctrl-C ends it with the best so far. work= and seed= are RUN's."),
    Command("RETIME", ("tighten",), "[number] [time=seconds]", "Find the cheapest timing", "runs.retime",
            "Every run may move. Sequences, fixed lengths and pins stay.\n"
            "It ends after 60 s. Esc or Ctrl-C stops it, and leaves the draft as it was."),
    Command("KEEP", ("store",), "", "Store the hand-made schedule", "rework.keep"),
)
# fmt: on
