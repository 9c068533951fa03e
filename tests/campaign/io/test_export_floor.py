"""The exported MILP states resources, steps, batches and pins exactly."""

import pytest

from psmp.campaign.check.replay import replay
from psmp.campaign.model.changes import change
from psmp.campaign.model.validation import build_plant
from tests.campaign.generated import ALL_RULES, generate_with_rules
from tests.campaign.io.exported import cost_in_model, optimum, reread


def plant_with(changes):
    """Two lines that may idle. `one` must make 3 of A at 1 an hour. B is dear, and `two` has nothing to do."""
    schemes = {"A": {"cost": 1, "produces": {"A": 1}}, "B": {"cost": 10, "produces": {"B": 1}}}
    other = {"C": {"cost": 1, "produces": {"C": 1}}, "D": {"cost": 5, "produces": {"C": 1}}}
    data = {
        "tanks": {"A": {"initial": 0, "final": 3}, "B": {"initial": 0}, "C": {"initial": 0}},
        "resources": {"crew": {"capacity": 1}},
        "stages": [{"name": "one", "idle": True, "schemes": schemes}, {"name": "two", "idle": True, "schemes": other}],
        "periods": [{"length": 10}],
    }
    parts = [f"stages.{part}" if part[:4] in ("one.", "two.") else part for part in changes.split("|")]
    return build_plant(change(data, parts)[0], "")


BY_6 = "tanks.A.final=|orders=A 6 3"
SHARED = "one.schemes.A.uses.crew=1|two.schemes.C.uses.crew=1"
FROM_B = "one.running=B|one.changeover_time.B.A=2"
BUSY = "one.idle=no|one.schemes.B.cost=0|tanks.A.final=0|one.running=A"
CASES = {  # the changes, and the optimum as worked out by hand
    "a pin": ("one.pinned=B 2..3.5", 3 + 15),
    "a pin over down time": ("one.pinned=B 2..6|one.down=3-5", 3 + 20),
    "whole batches": (f"{BY_6}|one.schemes.A.batch_time=2", 4),
    "a batch that the horizon cuts off": ("one.schemes.A.batch_time=2", 3),
    "a batch of unknown age": (f"{BY_6}|one.schemes.A.batch_time=2|one.running=A", 3),
    "a batch of known age": (f"{BY_6}|one.schemes.A.batch_time=2|one.running=A|one.running_for=0.5", 3.5),
    "a batch over down time": (f"{BY_6}|one.schemes.A.batch_time=3.5|one.down=2-3", 3.5),
    "steps": ("one.step=5", 5),
    "a pause before a restart": (f"{BY_6}|one.step=4|one.step_from=1|one.running=A|one.stopped_for=0|orders=A 6 1", 4),
    "no restart without a pause": (f"{BUSY}|one.running=B|one.stopped_for=0|one.step=5", 5),
    "a step that the horizon cuts off": ("one.step=7", 3),
    "steps from another time": ("one.step=5|one.step_from=1.5", 3.5),
    "a step that down time cuts off": ("one.step=5|one.down=3.25-5", 3.25),
    "a level that holds through a step": ("one.step=5|one.schemes.A.level=0.1-1|orders=A 1 1|tanks.A.final=0", 5),
    "a level that changes at a step": ("one.step=2|one.schemes.A.level=0.1-1|orders=A 1 1|tanks.A.final=1.5", 2.5),
    "waiting for the first step only": (f"{BUSY}|one.step=2|one.changeover_time.A.B=1|one.schemes.B.cost=0.5", 4),
    "a change-over of whole steps": (f"{BUSY}|one.step=2|one.changeover_time.A.B=2|one.schemes.B.cost=0.5", 4),
    "a resource for one at a time": (f"{SHARED}|tanks.C.final=9", 3 + 7 + 2 * 5),
    "a resource for two": (f"{SHARED}|tanks.C.final=9|resources.crew.capacity=2", 3 + 9),
    "a resource that is off": (f"{SHARED}|tanks.C.final=7|resources.crew.off=0-3, 0-2", 3 + 4 + 3 * 5),
    "a change-over's crew": (f"{FROM_B}|one.changeover_uses.crew=1|two.schemes.C.uses.crew=1|tanks.C.final=10", 21),
    "a crew that down time frees": (
        f"{FROM_B}|{BY_6}|one.down=1-2|one.changeover_uses.crew=1|two.schemes.C.uses.crew=1|tanks.C.final=10",
        3 + 8 + 2 * 5,
    ),
    "a change-over that waits for its crew": (
        f"{FROM_B}|one.idle=no|one.changeover_uses.crew=1|resources.crew.off=1-3",
        3 * 10 + 5,
    ),
}


@pytest.mark.parametrize(("changes", "expected"), CASES.values(), ids=CASES)
def test_the_optimum_is_the_known_one_and_passes_the_replay(folder, changes, expected):
    plant = plant_with(changes)
    slots = 1 if "step" in changes else 2 if "down" in changes or "off" in changes else 3  # in each stretch
    cost, schedule = optimum(reread(folder, plant, None, slots, ".mps" if len(changes) % 2 else ".lp")[0], plant)
    replayed = replay(plant, schedule)
    assert [fault.message for fault in replayed.faults] == []
    assert (cost, replayed.cost) == pytest.approx((expected, expected), abs=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_a_schedule_with_all_rules_is_feasible_at_its_cost(folder, seed):
    always = ("changeover_uses", "step") if seed % 2 else ("uses", "batch_time", "pinned")
    plant, witness = generate_with_rules(seed, ALL_RULES, stages=2, schemes=2, periods=1, cycles=1, always=always)
    assert cost_in_model(folder, plant, witness) == pytest.approx(replay(plant, witness).cost, rel=1e-6)
