"""The plants that the tests of sizing share, and short ways to change and size them."""

import re
import tomllib
from functools import reduce

from psmp.files.folder import example_folder
from psmp.kinds import kind_named
from psmp.solver.budget import Budget
from psmp.studies.flowshop import STUDY as FLOWSHOP
from psmp.studies.sizing import STUDY
from psmp.studies.solving import solve
from psmp.studies.study import Options
from tests.places import ROOT

MANUAL = (ROOT / "docs" / "sizing.md").read_text(encoding="utf-8")


def data_of(name):
    """Return the data of an example. The one called "three" is the manual's."""
    if name == "three":
        return tomllib.loads(re.findall(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[0])
    return tomllib.loads((example_folder(".toml") / f"sizing-{name}.toml").read_text(encoding="utf-8"))


def changed(data, path, value):
    """Put a value, or a function of the old value, at a dotted path."""
    *above, last = (int(key) if key.isdigit() else key for key in path.split("."))
    table = reduce(lambda inner, key: inner[key], above, data)
    table[last] = value(table[last]) if callable(value) else value
    return data


def built(data):
    return kind_named("sizing").build(data, "test")


def sized(data, work=100, **changes):
    return solve(STUDY, built(data | changes), Options(), Budget(work_limit=work))


def scheduled(result):
    """Return the result of the flow shop that a design exports."""
    shop = kind_named("flowshop").build(STUDY.follow_up(result.problem, result.answer), "design")
    return solve(FLOWSHOP, shop, Options(), Budget(work_limit=1))
