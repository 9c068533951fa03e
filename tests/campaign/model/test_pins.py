"""Pins that no schedule can keep are named when the file is loaded, and all others load."""

import pytest

import psmp
from psmp.campaign.model.changes import change
from psmp.campaign.model.validation import build_plant, impossible_pins
from psmp.errors import PsmpError
from psmp.files.paths import spell
from tests.places import ROOT


def data_with(changes):
    """Two lines with three schemes each. On the first, A to B takes 4, and a detour through C takes 1 + its run + 1."""
    times = {"A": {"B": 4, "C": 1}, "C": {"B": 1}}
    schemes = {"A": {"uses": {"crew": 1}}, "B": {}, "C": {"min_run": 3}}
    data = {
        "tanks": {"T": {"initial": 0}},
        "resources": {"crew": {"capacity": 1}},
        "stages": [{"name": "one", "schemes": schemes, "changeover_time": times}, {"name": "two", "schemes": schemes}],
        "periods": [{"length": 100}],
    }
    parts = [part.strip() for part in changes.split("|")]
    return change(data, [f"stages.{part}" if part[:4] in ("one.", "two.") else part for part in parts])[0]


BAN = "one.forbidden.A=B"
CASES = {  # the changes that make a mistake, its words, and one more change after which the plant loads
    "backwards": ("one.pinned=A 5..5", "one.pinned.1: the pin of A from 5 to 5 must end after", "one.pinned.1.end=6"),
    "past the horizon": ("one.pinned=A 90..101", "reaches past the horizon, 100", "one.pinned.1.end=100"),
    "in down time": ("one.down=4-9|one.pinned=A 4..8", "wholly in the down time from 4 to 9", "one.pinned.1.end=10"),
    "in recurring down time": ("one.down_every=10 5..8|one.pinned=A 26..27", "from 25 to 28", "one.pinned=A 24..29"),
    "overlap": (
        "two.pinned=B 8..12, A 0..10",
        "two.pinned.1: the pin of B from 8 to 12 overlaps the pin of A from 0 to 10",
        "two.down=8-10",
    ),
    "inside a longer pin": ("two.pinned=A 0..20, A 2..3, B 9..12", "pinned.3: .* overlaps", "two.pinned.3.scheme=A"),
    "no time to change over": (
        "one.pinned=A 0..5, B 8..12",
        "from A to B takes at least 4, and the working time for it is 3",
        "one.schemes.C.min_run=1",
    ),
    "down time in the gap": (
        "one.pinned=A 0..5, B 9..12|one.down=6-8",
        "working time for it is 2",
        "one.down=9-10",
    ),
    "a long way round a ban": (f"{BAN}|one.pinned=A 0..5, B 9..12", "takes at least 5", "one.pinned.2.start=10"),
    "a batch on the way round": (
        f"{BAN}|one.pinned=A 0..5, B 10..12|one.schemes.C.batch_time=6",
        "takes at least 8",
        "one.schemes.C.batch_time=3",
    ),
    "no way round a ban": (
        f"{BAN}|one.forbidden.C=B|one.pinned=A 0..5, B 50..60",
        "B may not follow A, and no other scheme leads round that",
        "one.forbidden.C=A",
    ),
    "a change-over from a rule": (
        "changeovers.all={rules={any={time=2}}}|two.changeovers=all|two.pinned=A 0..5, B 6..9",
        "takes at least 2",
        "changeovers.all.rules.any.time=1",
    ),
    "too long": ("one.schemes.A.max_run=6|one.pinned=A 2..10", "a run of 8, but .* max_run is 6", "one.down=4-6"),
    "too long together": (
        "two.schemes.A.max_run=6|two.pinned=A 0..4, A 4..8",
        "makes a run of 8 together with the pin of A from 0 to 4",
        "two.pinned.2.start=5",
    ),
    "too long with time 0": (
        "one.schemes.A.max_run=6|one.running=A|one.running_for=3|one.pinned=A 0..4",
        "a run of 7 together with the run in progress at time 0",
        "one.running_for=2",
    ),
    "another set-up": ("one.running=A|one.pinned=B 3..9", "at time 0 the stage is set up for A", "one.running=C"),
    "a run to finish": (
        "one.running=C|one.running_for=1|one.pinned=B 2..9",
        "set up for C, which needs 2 more; getting from C to B takes at least 1",
        "one.min_run_waived=yes",
    ),
    "a change-over to finish": (
        "one.running=A|one.changing_to=B|one.stopped_for=1|one.pinned=B 2..9",
        "in progress at time 0 takes 3 more",
        "one.stopped_for=2",
    ),
    "a change-over elsewhere": (
        "one.running=A|one.changing_to=C|one.pinned=B 4..9",
        "is changing over to C, which needs 4 more",
        "one.pinned.1.start=5",
    ),
    "a restart": (
        "two.running=A|two.stopped_for=1|two.changeover_time.A={A=2,B=2,C=2}|two.pinned=A 1..9",
        "from A to A takes at least 2",
        "two.stopped_for=",
    ),
    "a resource that is off": (
        "resources.crew.off=8-9, 6-12|one.pinned=A 2..7",
        "needs crew, which is off from 6 to 12",
        "one.down=6-8",
    ),
    "more than there is": (
        "one.schemes.A.uses.crew=2|one.pinned=A 2..7",
        "needs 2 of crew, but its capacity is 1",
        "one.pinned.1.scheme=B",
    ),
    "a resource for two": (
        "one.pinned=A 2..7, A 3..5|two.pinned=A 6..9",
        "two.pinned.1: the pin of A from 6 to 9 and the pin of A from 2 to 7 on one need 2 of crew",
        "two.pinned.1.start=7",
    ),
}


@pytest.mark.parametrize(("changes", "message", "mend"), CASES.values(), ids=CASES)
def test_a_pin_that_cannot_be_kept_is_named(changes, message, mend):
    with pytest.raises(PsmpError, match=message):
        build_plant(data_with(changes), "plant")
    assert any(stage.pinned for stage in build_plant(data_with(f"{changes}|{mend}"), "plant").stages)


def test_the_message_has_the_line_and_the_dates(folder):
    text = (ROOT / "datafiles/shop-floor.toml").read_text(encoding="utf-8")
    pins = '{ scheme = "white-drum", start = 2027-03-04T13:00:00, end = 2027-03-04T15:00:00 }'
    text = text.replace("pinned = [", f"pinned = [{pins},")
    (folder / "shop.toml").write_text(text, encoding="utf-8")
    line = text[: text.index(pins)].count("\n") + 1
    cause = "the pin of white-drum from 2027-03-04 13:00 to 2027-03-04 15:00 cannot follow the pin of grey-drum"
    with pytest.raises(PsmpError, match=rf'line {line}: stages."drum line".pinned.1: {cause}'):
        psmp.load(folder / "shop.toml")


def test_without_the_impossible_pins_the_rest_load():
    data = data_with("one.pinned=A 0..5, B 9..12, A 20..22, B 40..50|two.pinned=B 0..9|one.down=6-8, 19-23")
    paths = [spell(data, mistake.location) for mistake in impossible_pins(data)]
    assert paths == ["stages.one.pinned.3", "stages.one.pinned.2"]
    kept = change(data, [f"{path}=" for path in paths])[0]
    assert [pin.start for pin in build_plant(kept, "").stages[0].pinned] == [0, 40]
    assert impossible_pins(kept) == []
