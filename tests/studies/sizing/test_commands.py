"""Sizing as the commands show it."""

import json
import re
from pathlib import Path


def test_the_commands(commands, shell):
    ran = commands(
        "RUN sizing-six set=campaigns=mixed-zero-wait", "PRFSOL sizing-six 1", "EXPORT design.toml", "RUN design"
    )
    assert ran.code == 0
    for words in "The three policies", "What rounding costs", "fits the horizon", "One cycle", "Pairs of batches":
        assert words in ran.out
    assert float(re.findall(r"Makespan ([\d.]+)", ran.out)[-1]) <= 6000
    printed = shell("run", "sizing-batchdes", "--json").out
    Path("result.json").write_text(printed, encoding="utf-8")
    assert json.loads(printed)["parallel"] == {"mixer": 2, "reactor": 2, "centrifuge": 1}
    assert shell("check", "sizing-batchdes", "result.json").code == 0


def test_a_cycle_can_be_read_beside_whole_campaigns(commands):
    out = commands("run sizing-batchdes work=1", "run work=1 campaigns=mixed-unlimited", "compare 1 2").out
    chart = out.split("A: Campaigns; B: One cycle (the start only)\n")[1].splitlines()
    assert "╵1000" not in chart[-1] and chart[-2].startswith("B centrifuge") and chart[-3].startswith("A centrifuge")
