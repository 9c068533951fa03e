"""The Manual tab."""

import json
import re

import pytest

import psmp
from tests.campaign.edit.board.plants import PLAN, plant_with
from tests.tui.screen import workbench

pytestmark = [pytest.mark.anyio, pytest.mark.slow]
CLASSIC = "run hasebe method=classic"


def sequence(screen):
    return "".join(re.findall(r"[ \[<]([ABC])[ =]", screen.lines[-7]))


async def test_a_sequence_shows_its_reach_its_limit_and_what_could_follow():
    async with workbench("load hasebe", "manual batch C B A") as screen:
        await screen.shows("On its own it lasts 25.97 of 60.00 day: P1 is full", "With the rest", "B → 32.77")
        assert screen.app.prompt.has_focus


async def test_runs_are_inserted_moved_swapped_changed_and_deleted():
    async with workbench("load hasebe") as screen:
        for keys, expected in [
            (["f6", "1", "2"], "AB"),
            (["i", "enter"], "ACB"),
            ([">"], "ABC"),
            (["s", "home", "s"], "CBA"),
            (["enter", "C", "enter"], "CBC"),
            (["left", "x"], "C"),
            (["u", "u", "U"], "CBC"),
        ]:
            await screen.press(*keys)
            assert sequence(screen) == expected


async def test_a_length_is_fixed_nudged_and_freed():
    async with workbench("load hasebe", "manual batch A B C") as screen:
        await screen.press("tab", "home", "f")
        await screen.type("5")
        await screen.shows("[A=5]", "On its own it lasts 19.39")
        await screen.press("l")
        await screen.shows("[A=5.5]")
        await screen.press("f")
        await screen.shows("On its own it lasts 23.48")


async def test_a_broken_draft_is_shown_as_broken_and_not_stored(folder):
    async with workbench(CLASSIC) as screen:
        await screen.press("f6")
        await screen.shows("draft: 1001.08 M¥ (+0.00 against 1001.08)")
        await screen.press("right", "x", "k")
        await screen.shows("draft: broken (started from 1001.08 M¥)", "is not stored")
    assert not (folder / "hasebe.solutions" / "3.json").exists()


async def test_a_change_to_one_stage_shows_in_the_other_and_can_be_kept():
    async with workbench(CLASSIC, "manual batch B C A B A B C A", "manual column B A C") as screen:
        await screen.shows("draft: 701.43 M¥ (-299.65 against 1001.08)")
        await screen.press("tab", "k")
        await screen.shows("Stored as solution 3")


async def test_one_key_completes_the_rest_and_keeps_what_was_fixed():
    async with workbench("load hasebe", "manual batch A:7 B C") as screen:
        await screen.press("tab", "c")
        await screen.shows("Stored as solution 1", "With all stages it lasts the whole 60.00 day", "A=7")
        assert sequence(screen).startswith("ABC")


async def test_the_keys_of_a_large_plan_edit_single_runs_and_are_never_silent(folder, monkeypatch):
    plant = plant_with("orders.+={tank=C,time=40,amount=20}")
    psmp.save(plant, folder / "works.toml")
    stages = [{"name": name, "runs": [run._asdict() for run in runs]} for name, runs in PLAN.items()]
    (folder / "plan.json").write_text(json.dumps({"stages": stages}))
    monkeypatch.setattr("psmp.campaign.edit.draft.MOST_RUNS_IF_SMALL", 0)
    async with workbench() as screen:
        await screen.run("rework works plan.json")
        for keys, words in [
            (["f6", "end", ">"], "This is the last run"),
            (["s", "up", "end", "left", "s"], "stage two cannot make C"),
            (["s", "left", "s"], "2 runs moved"),
            (["u", "end", "s", "down", "home", "s"], "Run 4 of one: B, 40.00 t, 60.00 to 80.00 h"),
            (["u", "9"], "has no scheme 9"),
            (["end", "left", "x", "n"], "Fault 1 of 1"),
            (["u", "end", "P", "M", "enter", "enter"], "run 4 of one is pinned"),
            (["P", "S", "enter"], "Run 5 of one: A, 10.00 t"),
            (["left", "J"], "Run 4 of one: A, 20.00 t"),
        ]:
            await screen.press(*keys)
            await screen.shows(words)
