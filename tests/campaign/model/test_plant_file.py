"""A plant file is read however it was saved, and each of its mistakes is named once."""

import codecs

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

import psmp
from tests.campaign.generated import LAYOUTS, generate
from tests.conftest import HASEBE


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("{ P1 = 120 }", "{ P11 = 120 }", ["line 33", "stages.batch.schemes.A.produces.P11", "did you mean 'P1'"]),
        ("A = { B = 100", "A = { Bb = 100", ["line 25", "unknown scheme 'Bb'; did you mean 'B'"]),
        ("initial = 600", "inital = 600", ["line 9", "tanks.I1.inital", "did you mean 'initial'"]),
        ("max = 1200", "max = 20", ["tanks.I1.max", "max 20 is below min 100"]),
        ("length = 30", "length = -30", ["periods.1.length", "must be above 0"]),
        ("cost = 1.9", "cost = nan", ["stages.column.schemes.A.cost", "finite"]),
        ("max = 1200", "max = inf", ["tanks.I1.max", "finite"]),
        ("max = 1200", 'max = "1200"', ["must be a number, but is the text '1200'"]),
        ("max = 1200", "max = true", ["must be a number"]),
        ("[tanks]", "[tanks", ["line 8", "not valid TOML"]),
        ("format = 1", "f\u043ermat = 1", ["line 2", "column 2 holds U+043E, cyrillic small letter o"]),
        ("format = 1", "format = 2", ["line 2", "format 2 is newer"]),
        ('"campaign"', '"campain"', ["did you mean 'campaign'"]),
        ('"batch"', '"column"', ["two stages are called 'column'"]),
        ('["crude"]', '["crude", "I1"]', ["'I1' is also a tank"]),
        ("demand = { P1", "demand = { crude", ["'crude' is a feed"]),
        ('"batch"', '"a\\u001b[31m"', ["control characters"]),
    ],
)
def test_a_mistake_is_named_once_with_its_place(shell, write_plant, old, new, expected):
    write_plant(old, new)
    ran = shell("run", "plant")
    assert ran.code == 2
    assert ran.err.count("plant.toml") == 1
    for part in expected:
        assert part in ran.err


def test_all_mistakes_are_reported_at_once(shell, write_plant):
    write_plant("max = 1200", "max = 20", "cost = 1.9", "cots = 1.9", "{ P1 = 120 }", "{ P9 = 120 }")
    assert [line.split(":")[-3][-7:] for line in shell("check", "plant").err.splitlines()] == [
        " line 9",
        "line 20",
        "line 33",
    ]


def in_batch(line):
    return 'name = "batch"', f'name = "batch"\n{line}'


def shipment(key, tank, time):
    return "[tanks]", f'[[{key}]]\ntank = "{tank}"\ntime = {time}\namount = 5\n[tanks]'


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("initial = 600", "initial = 600, final = 3000", "tanks.I1.final: the final stock 3000 is above max 1200"),
        ("cost = 1.9", "cost = 1.9, level = [1, 0.5]", "A.level: the lowest level 1 is above the highest, 0.5"),
        ("cost = 1.9", "cost = 1.9, level = [0, 0]", "A.level: the highest level must be above 0"),
        ("cost = 1.9", "cost = 1.9, level = [0.5]", "A.level: must be a pair of numbers"),
        ("cost = 1.9", "cost = 1.9, min_run = 5, max_run = 2", "A.min_run: min_run 5 is above max_run 2"),
        ("cost = 1.9", "cost = 1.9, max_run = 0", "A.max_run: must be above 0"),
        (*in_batch("idle = 1"), "stages.batch.idle: must be true or false"),
        (*in_batch('running = "Z"'), "stages.batch.running: unknown scheme 'Z'"),
        (*in_batch("changeover_time = { A = { Z = 1 } }"), "changeover_time.A.Z: unknown scheme 'Z'"),
        (*in_batch('forbidden = { Z = ["A"] }'), "forbidden.Z: unknown scheme 'Z'"),
        (*in_batch('forbidden = { A = ["B", "Z"] }'), "forbidden.A.2: unknown scheme 'Z'"),
        (*in_batch("down = [[4, 3]]"), "down.1: the down time from 4 to 3 must end after it starts"),
        (*in_batch("down = [[5, 8], [3, 6]]"), "down.1: the down time from 5 to 8 overlaps that from 3 to 6"),
        (*in_batch("down = [[60, 61]]"), "is past the horizon, 60"),
        (*in_batch("down = [[1, 2, 3]]"), "down.1: must be a pair of numbers"),
        (*in_batch(f"down = {[[1, 2]] * 5001}"), "5001 down times are more than the limit of 5000"),
        (*shipment("orders", "P11", 3), "orders.1.tank: unknown tank 'P11'; did you mean 'P1'"),
        (*shipment("orders", "P1", 61), "orders.1.time: time 61 is past the horizon, 60"),
        (*shipment("deliveries", "crude", 3), "deliveries.1.tank: 'crude' is a feed"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_mistake_in_an_operating_rule_is_named_once(shell, write_plant, old, new, expected):
    write_plant(old, new)
    ran = shell("check", "plant")
    assert (ran.code, ran.err.count("plant.toml")) == (2, 1)
    assert expected in ran.err


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + HASEBE.encode(),
        HASEBE.replace("\n", "\r\n").encode(),
        HASEBE.replace("\n", "\r").encode(),
        HASEBE.encode("utf-16"),
        HASEBE.encode("utf-16-be"),
        HASEBE.encode("cp1252"),
    ],
    ids=["mark", "crlf", "cr", "utf-16", "utf-16 unmarked", "windows-1252"],
)
def test_however_it_was_saved_it_reads_alike_and_stays_so(commands, folder, hasebe, data):
    (folder / "saved.toml").write_bytes(data)
    assert psmp.load("saved") == hasebe
    assert commands("CGFDAT saved tanks.P1.max=1500", "CGFDAT saved tanks.P1.max=1200").code == 0
    assert (folder / "saved.toml").read_bytes() == data


def test_shift_jis_is_told_from_windows_1252(folder):
    (folder / "jis.toml").write_bytes(HASEBE.replace("M¥", "円").replace('"column"', '"蒸留塔"').encode("cp932"))
    assert psmp.load("jis").stages[0].name == "蒸留塔"


def test_a_guessed_code_page_is_pointed_out(commands, folder):
    (folder / "old.toml").write_bytes(HASEBE.encode("cp1252"))
    assert "old.toml is read as Windows-1252" in commands("LOAD old").err


def test_a_stray_byte_in_utf_8_is_named(shell, folder):
    (folder / "stray.toml").write_bytes(HASEBE.replace("column", "Säule é").encode() + b"# \xe9\n")
    assert "line 49: is not readable text" in shell("check", "stray").err


def test_odd_names_print_as_they_are_with_columns_in_line(commands, write_plant):
    write_plant('"column"', '"[/b]蒸留塔"')
    ran = commands('CGFDAT plant tanks.I1.name="原料 [a].1"', "RUN plant method=classic", "PRFSOL plant 1", "LTMDAT")
    assert ran.code == 0 and "warning" not in ran.err
    lines = ran.out.splitlines()
    assert "Stage 1: [/b]蒸留塔" in lines
    assert max(map(cell_len, lines)) <= 80
    tanks = lines[lines.index("Tanks (t)") + 1 :][:7]
    assert "原料 [a].1" in tanks[1]
    assert len(set(map(cell_len, tanks))) == 1


def test_oversized_input_is_refused(shell, folder):
    (folder / "long.toml").write_text(HASEBE + "# padding\n" * 5_000_000, encoding="utf-8")
    assert "limit of 50 MB" in shell("check", "long").err
    (folder / "many.toml").write_text(HASEBE + "[[periods]]\nlength = 1\n" * 2000, encoding="utf-8")
    assert "2002 periods are more than the limit of 2000" in shell("check", "many").err


@pytest.mark.parametrize("text", ["", "tanks = 3\nstages = [1]\nperiods = {a = 1}", "a = " + "[" * 5000, "\0\1\2\3"])
def test_nonsense_is_an_error_and_no_crash(shell, folder, text):
    (folder / "odd.toml").write_text(text)
    ran = shell("check", "odd")
    assert ran.code == 2
    assert "odd.toml" in ran.err


@pytest.mark.slow
@given(st.integers(0, 999), st.sampled_from(LAYOUTS), st.text(st.characters(categories=("L", "P", "Zs", "S"))))
def test_a_saved_plant_loads_equal(seed, layout, title):
    plant = generate(seed, stages=3, layout=layout)[0].model_copy(update={"name": title})
    psmp.save(plant, "saved.toml")
    assert psmp.load("saved.toml") == plant
