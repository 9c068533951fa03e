"""Measure the whole `psmp run` command on factories: python -m benchmarks.factory [PLANT.toml ...]

With no files it invents a factory, with and without stock costs, and then the same with ten times the orders. Times
count from the start of the process. Run PSMP once beforehand, so that its first compilation is not measured.
"""

import argparse
import json
import subprocess
import sys
import time
from dataclasses import fields, replace
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory
from typing import NamedTuple

import psmp
from benchmarks.factories import FactorySize, generate
from benchmarks.harness import print_header, print_row
from psmp.campaign.check.replay import replay

GROWTH = 10
COLUMNS = ["Plant", "Orders", "Cost", "Cost / drawn schedule", "First schedule (s)", "Whole (s)", "MB"]


class Measured(NamedTuple):
    cost: float | None
    first: float | None
    whole: float
    megabytes: float | None


def measure(path, seconds, seed):
    with TemporaryDirectory() as folder:
        result, notes = Path(folder, "result.json"), Path(folder, "notes.json")
        options = ["--time-limit", seconds, "--seed", seed, "--output", result, "--data-dir", folder]
        command = [sys.executable, "-m", "benchmarks.watched_run", notes, "run", path.resolve(), *options]
        began = time.time()
        ran = subprocess.run(list(map(str, command)), capture_output=True, text=True, encoding="utf-8", check=False)
        whole = time.time() - began
        if not result.exists():
            sys.exit(f"psmp run {path} wrote no result:\n{ran.stderr}")
        cost, seen = json.loads(result.read_bytes())["objective"], json.loads(notes.read_bytes())
    first = None
    if cost is not None:
        first = seen["first"] - began if seen["first"] else whole
    return Measured(cost, first, whole, seen["megabytes"])


def report(name, path, drawn_cost, arguments):
    """Print a row of means over the seeds, and return them. One seed without a figure leaves that figure out."""
    runs = [measure(path, arguments.seconds, seed) for seed in range(1, arguments.seeds + 1)]
    means = Measured(*(None if None in values else mean(values) for values in zip(*runs, strict=True)))
    found = sum(run.cost is not None for run in runs)
    cells = [name, f"{len(psmp.load(path).orders):,}"]
    cells.append(f"none in {len(runs) - found} of {len(runs)}" if means.cost is None else f"{means.cost:,.0f}")
    cells += [ratio(means.cost, drawn_cost), "" if means.first is None else f"{means.first:.1f}"]
    cells += [f"{means.whole:.1f}", "" if means.megabytes is None else f"{means.megabytes:.0f}"]
    print_row(cells)
    return means


def ratio(value, base):
    return f"{value / base:.2f}×" if value and base else ""


def report_growth(size, priced, arguments):
    name, measured = "priced" if priced else "plain", []
    for orders in (size.orders, GROWTH * size.orders):
        plant, schedule = generate(replace(size, orders=orders), priced=priced)
        with TemporaryDirectory() as folder:
            psmp.save(plant, path := Path(folder, "factory.toml"))
            measured.append(report(name, path, replay(plant, schedule).cost, arguments))
    cost, *others = (ratio(more, fewer) for fewer, more in zip(*measured, strict=True))
    print_row([f"{name}: growth", f"{GROWTH}×", cost, "", *others])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plants", nargs="*", type=Path, metavar="PLANT.toml")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=10)
    for field in fields(FactorySize):
        parser.add_argument(f"--{field.name}", type=int, default=field.default, help="of the invented factory")
    arguments = parser.parse_args()
    print_header(COLUMNS)
    for path in arguments.plants:
        report(path.stem, path, None, arguments)
    if not arguments.plants:
        size = FactorySize(*(getattr(arguments, field.name) for field in fields(FactorySize)))
        for priced in (False, True):
            report_growth(size, priced, arguments)


if __name__ == "__main__":
    main()
