"""Parallel units as a user meets them: running, entering, checking, and bad input."""

import json

import pytest


def test_the_example_runs_and_its_result_is_checked(shell, folder):
    ran = shell("run", "parallel", "--json", "--fix", "A=0,B=0.5", "--work-limit", 200)
    result = json.loads(ran.out)
    assert (result["status"], result["phases"]["B"]) == ("optimal", [0.5])
    (folder / "result.json").write_text(ran.out, encoding="utf-8")
    assert shell("check", "parallel", "result.json").code == 0
    assert shell("check", "parallel-identical", "result.json").code == 1


def test_entry_listing_and_manual(commands):
    ran = commands("datain new kind=parallel", *[""] * 14, "ltmdat", "run work=200", "manual 0 1/3", "prfsol new 1")
    assert ran.code == 0
    assert all(words in ran.out for words in ("Hold-up over a common cycle", "given", "Start-up", "repeats every 8.00"))


@pytest.mark.parametrize(
    ("option", "code", "message"),
    [
        ("--set=batch_units.A.processing=1.2500001", 1, "come round together only after"),
        ("--set=batch_units.A.cycle=1", 2, "four steps take 2"),
        ("--set=pumps.filling=", 2, "needs a time for `filling`"),
        ("--set=batch_units.A.phases=1,2", 2, "has 2 phases"),
        ("--set=batch_units.A.size=1e-300", 2, "between 1e-12 and 1e12"),
        ("--set=batch_units.A.count=60", 2, "63 units are more than the limit of 60"),
        ("--set=weights={feed_tank=0,product_tank=0}", 2, "at least one tank needs a weight"),
        ("--fix=A=1,A=2", 2, "batch unit 'A' is given too many times"),
        ("--fix=A=", 2, "write NAME=TIME"),
        ("--fix=E=1", 2, "unknown batch unit 'E'"),
        ("--fix=0,1,2,3,4", 2, "no batch unit left"),
    ],
)
def test_bad_input_is_explained(shell, option, code, message):
    ran = shell("run", "parallel", option)
    assert ran.code == code and message in " ".join((ran.out + ran.err).split())


def test_the_cycles_proposed_for_a_huge_common_cycle_can_be_run(shell):
    awkward = ("run", "parallel", "--set=pumps.filling=17", "--fix=0,0,0,0")
    proposed = shell(*awkward).err.partition("such as")[2].split()
    assert proposed and shell(*awkward, *(f"--set={change}" for change in proposed)).code == 0
