"""The trains that the tests solve, and what they read from a design."""

import tomllib

from psmp.files.folder import example_folder
from psmp.kinds import kind_named
from psmp.seam import Options
from psmp.solver.budget import Budget
from psmp.studies.solving import solve
from psmp.studies.train import STUDY

KIND = kind_named("train")


def example(name, *changes):
    """Return the data of the example `train-NAME` after some `PATH=VALUE` changes."""
    data = tomllib.loads((example_folder(".toml") / f"train-{name}.toml").read_text(encoding="utf-8"))
    return KIND.change(data, changes)[0]


def solved(data, budget=None):
    return solve(STUDY, KIND.build(data, "train"), Options(), budget or Budget(work_limit=20_000))
