"""Each of these plants lacks a schedule because of one rule of the shop floor, as can be worked out on paper."""

import tomllib

from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.model.validation import build_plant

# Each line makes 10 t an hour of either of its products.
WORKS = """
units = { time = "h", amount = "t" }
periods = [{ length = 48 }]
resources.crew.capacity = 1
[tanks]
X = { initial = 0, max = 200 }
Y = { initial = 0, max = 200 }
U = { initial = 0, max = 200 }
V = { initial = 0, max = 200 }
[[stages]]
name = "one"
idle = true
running = "A"
schemes.A = { cost = 1, produces = { X = 10 } }
schemes.B = { cost = 1, produces = { Y = 10 } }
[[stages]]
name = "two"
idle = true
running = "C"
schemes.C = { cost = 1, produces = { U = 10 } }
schemes.D = { cost = 1, produces = { V = 10 } }
"""


def order(tank, time, amount):
    return f"orders.+={{tank={tank},time={time},amount={amount}}}"


def pin(stage, scheme, start, end):
    return f"stages.{stage}.pinned.+={{scheme={scheme},start={start},end={end}}}"


def uses(*schemes):
    return [f"stages.{'one' if name in 'AB' else 'two'}.schemes.{name}.uses.crew=1" for name in schemes]


CHANGEOVERS = ["stages.one.changeover_time={A={B=4},B={A=4}}", "stages.two.changeover_time={C={D=4},D={C=4}}"]
FITTERS = [*CHANGEOVERS, "stages.one.changeover_uses.crew=1", "stages.two.changeover_uses.crew=1"]
HARMLESS_PINS = [pin("two", "C", 2, 4), pin("one", "B", 44, 46)]
BUSY = ["stages.one.idle=no", "stages.two.idle=no", *(f"tanks.{name}.max=1000" for name in "XYUV")]
NIGHTS = "resources.crew.off_every=[{every=24,from=16,to=24}]"

CASES = {
    "pin overfills": [pin("one", "A", 10, 35), *HARMLESS_PINS],
    "pin starves": [pin("one", "A", 2, 10), order("Y", 12, 80), *HARMLESS_PINS],
    "two pins": [pin("one", "A", 10, 35), pin("two", "D", 10, 40)],
    "pin and change-over": [*CHANGEOVERS, pin("one", "A", 2, 10), order("Y", 16, 50)],
    "pin overfills store": [pin("one", "A", 10, 20), "stores.shed={tanks=[X,Y],max=70}"],
    "pin and batch": [
        pin("one", "A", 0, 2),
        "stages.one.running=",
        "stages.one.schemes.A.batch_time=8",
        order("Y", 9, 50),
    ],
    "batch": ["stages.one.schemes.B.batch_time=6", "tanks.Y.max=40", order("Y", 20, 10)],
    "step": ["stages.one.step=8", "tanks.Y.max=50", order("Y", 24, 30)],
    "crew's hours": [*uses("A", "C"), order("X", 20, 150), order("U", 20, 150)],
    "crew off": [*uses("A"), NIGHTS, order("X", 24, 200)],
    "crew too small": ["stages.one.schemes.A.uses.crew=2", order("X", 24, 100)],
    "busy stages": [*BUSY, *uses(*"ABCD")],
    "busy stages that change over": [*BUSY, *FITTERS, *uses(*"ABCD")],
    "busy at night": [*BUSY, *CHANGEOVERS, *uses(*"AB"), NIGHTS],
    "one fitter": [*FITTERS, order("Y", 10, 50), order("V", 10, 50)],
    "fitter off": [*FITTERS, "resources.crew.off=[[2,12],[30,36]]", order("Y", 18, 50)],
    "change-over": [*CHANGEOVERS, order("Y", 8, 50)],
    "fitter between pins": [
        *FITTERS,
        pin("one", "A", 0, 10),
        pin("one", "B", 15, 20),
        pin("two", "C", 0, 10),
        pin("two", "D", 15, 20),
    ],
    "steps add up wrongly": ["stages.one.step=8", order("X", 16, 100), order("Y", 16, 40)],
}


def works(*changes):
    return Scenario(build_plant(tomllib.loads(WORKS), "works"), {}).changed(changes).plant
