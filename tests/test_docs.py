import re

import pytest

from psmp.campaign.model.plant import Period, Plant, Scheme, Shipment, Stage, Store, Tank
from psmp.console.table import COMMANDS
from psmp.document import Document
from psmp.tui.keys import EVERYWHERE, PROMPT, VIEWS
from tests.places import ROOT
from tests.tui.screen import workbench


def text_of(page):
    return (ROOT / "docs" / page).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", text_of(page), re.DOTALL)


def tutorial(page="screen.md", sitting=0):
    """Each command, with the lines that it is said to print. STOP ends a sitting."""
    text = re.split(r"(?<=READY> stop\n)", "".join(blocks(page, "console")))[sitting]
    return [(command, printed) for command, *printed in map(str.splitlines, text.split("READY> ")[1:])]


def check_printed(ran, steps):
    assert ran.code == 0
    rest = ran.out
    for line in (line for _, printed in steps for line in printed):
        assert line in rest
        rest = rest.partition(line)[2]


def test_every_command_is_in_the_manual():
    page = text_of("commands.md")
    assert [c.name for c in COMMANDS if f"`{c.name}" not in page or f"`{c.aliases[0]}`" not in page] == []


@pytest.mark.parametrize("page", ["screen.md", "replanning.md", "studies.md", "master-data.md"])
@pytest.mark.slow
def test_the_tutorial_prints_what_it_says(commands, page):
    check_printed(commands(*(command for command, _ in tutorial(page))), tutorial(page))


@pytest.mark.slow
def test_the_morning_in_a_factory_prints_what_it_says(commands):
    steps = tutorial(sitting=1)
    lines = [f"{line} work=200" if line.startswith(("run", "replan")) else line for line, _ in steps]
    check_printed(commands(*lines), steps)


@pytest.mark.anyio
@pytest.mark.slow
async def test_the_tutorial_works_on_the_screen(folder):
    *typed, last = (command for command, _ in tutorial())
    async with workbench(*typed) as screen:
        assert (last, screen.app.workspace.unsaved) == ("stop", False)
    assert (folder / "tour.psmp").read_text(encoding="utf-8").count("\n") == len(typed) - 1


@pytest.mark.parametrize(("title", "keys"), {"Anywhere": EVERYWHERE, "At the prompt": PROMPT, **VIEWS}.items())
def test_the_table_of_keys_is_that_of_the_screen(title, keys):
    section = text_of("screen.md").partition(f"\n### {title}\n")[2].partition("\n#")[0]
    rows = [line.replace("`", "") for line in section.splitlines() if line.startswith("| `")]
    assert rows == [f"| {key.shown} | {key.does} |" for key in keys]


def test_every_key_of_a_plant_file_is_in_the_manual():
    paths = re.findall(r"`([^`]+)`", "".join(re.findall(r"^\|[^|]*", text_of("plant-file.md"), re.MULTILINE)))
    keys = {key for table in (Plant, Tank, Store, Stage, Scheme, Period, Shipment) for key in table.model_fields}
    assert keys - {word for path in paths for word in re.findall(r"\w+", path)} == set()


def test_the_paths_to_the_operating_rules_work_as_shown(write_plant):
    table = text_of("commands.md").partition("| Operating rule |")[2].partition("\n\n")[0]
    document = Document.read(write_plant())
    for change in re.findall(r"`([^`]+)`", table):
        before, document = document.problem, document.changed([change])
        assert document.problem != before
    assert document.problem.stage("batch").down == [[3, 4], [8, 9]]
