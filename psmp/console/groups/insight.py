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
IN_HAND = """\
It is of the draft or solution in hand, unless [file] [number] come first."""
ORDERS = f"""\
  product=P27  customer=Acme    only these
  from=TIME  to=TIME            only those due then
  late=yes  top=20              only the late ones; only the worst 20
Stock is allotted first in, first out. A tank's orders, its steady demand and
what stages draw from it all queue by time, and its min is held back. Opening
stock, runs on any line, deliveries and measured stocks serve that one queue.
An order is ready when its last unit is in the tank, and the run that makes
that unit covers it. Slack is the time from then until the order is due.
{IN_HAND}
EXPORT orders.xlsx what=orders writes the list."""
WORKLIST = f"""\
  WORKLIST "line 1" from=2027-03-04T06:00 to=+8
  WORKLIST from=24 to=48        every line
It lists runs and change-overs in order. A run that reaches beyond these times
is listed with the quantity that it makes within them.
{IN_HAND}
EXPORT lists.html what=worklist prints with a page for each line; .xlsx has a
sheet for each, and .csv one table. It takes stage=, from= and to=."""
FIND = f"""\
  FIND P27      the runs that make or draw it, its orders and its stock
  FIND A-1042   an order, by id or number, and where its stock comes from
  FIND Acme     a customer's orders
A scheme or a feed may be named too, and part of a name will do. On the screen
it narrows the chart, and FIND - shows everything again.
{IN_HAND}"""
FIGURES = f"""\
Service on time, the use of each line and resource, change-over time, and the
mean stock. Use is running time as a share of the time that is not down.
{IN_HAND}"""

# fmt: off
COMMANDS = (
    Command("ORDERS", ("due",), "[option=value ...]", "Each order's run and slack", "lookup.orders", ORDERS),
    Command("WORKLIST", ("shift",), "[stage] [from=] [to=]", "A line's work, in order", "lookup.work_list", WORKLIST),
    Command("FIND", ("where",), "name", "A product, order or customer", "lookup.find", FIND),
    Command("FIGURES", ("kpi",), "[file] [number]", "Service, use and mean stock", "lookup.figures", FIGURES),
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
