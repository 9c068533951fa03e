import re
from pathlib import Path

from psmp.console.table import COMMANDS

ROOT = Path(__file__).parents[1]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)


def test_the_python_example_runs(folder):
    (example,) = blocks("architecture.md", "python")
    exec(example)
    assert (folder / "copy.toml").exists()


def test_every_command_is_in_the_manual():
    page = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    assert [c.name for c in COMMANDS if f"`{c.name}" not in page or f"`{c.aliases[0]}`" not in page] == []
