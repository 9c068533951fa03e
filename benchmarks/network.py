"""Compare PSMP with the plain textbook MILP, on the same solver, one thread and the same time limit.

python -m benchmarks.network [SECONDS [CASES]]
"""

import sys
import tomllib
from time import monotonic

from benchmarks.harness import print_row
from benchmarks.textbook_network import textbook_model
from psmp.files.folder import example_folder
from psmp.solver.budget import Budget
from psmp.solver.milp import solve_milp
from psmp.studies.network import STUDY
from psmp.studies.solving import solve
from psmp.studies.study import Options

SECONDS = 10.0
HORIZONS = {"kondili": (10, 24, 48, 100), "three-step": (10, 24, 48, 480), "seven-task": (10, 24, 48, 100)}


def case(name, horizon):
    """Beyond its usual horizon Kondili's plant gets feeds without limit, as it would soon stand empty."""
    data = tomllib.loads((example_folder(".toml") / f"network-{name}.toml").read_text(encoding="utf-8"))
    if name == "kondili" and horizon > data["horizon"]:
        data["materials"] |= {feed: {"feed": True} for feed in "ABC"}
    return STUDY.build(data | {"horizon": horizon}, name)


def by_psmp(network, seconds):
    return solve(STUDY, network, Options(), Budget(seconds))


def by_textbook(network, seconds):
    budget = Budget(seconds)
    return solve_milp(textbook_model(network), budget)


def measured(method, network, seconds):
    """Return the profit, the time to a proof if there was one, and the table's cells."""
    started = monotonic()
    result = method(network, seconds)
    took, profit = monotonic() - started, result.objective or 0.0
    if result.status == "optimal":
        return profit, took, [f"{profit:,.2f}", f"{took:.2f} s"]
    return profit, None, [f"{profit:,.2f}", f"gap {1 - profit / result.bound:.2%}" if result.bound else "no bound"]


def sooner(ours, theirs, seconds):
    """Say how many times sooner PSMP had a proof. A method that had none needs more than `seconds`."""
    if ours and theirs:
        return f"{theirs / ours:.1f}"
    if ours:
        return f"over {seconds / ours:.1f}"
    return f"under {theirs / seconds:.1f}" if theirs else ""


def main(seconds=SECONDS, most_cases=None):
    by_psmp(case("three-step", 6), seconds)  # imports are not to be timed
    print("| Plant | Horizon | Profit | Proof | Textbook's profit | Its proof | Profit ratio | Times sooner |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for name, horizon in [(name, horizon) for name, horizons in HORIZONS.items() for horizon in horizons][:most_cases]:
        network = case(name, horizon)
        profit, proof, cells = measured(by_psmp, network, seconds)
        their_profit, their_proof, their_cells = measured(by_textbook, network, seconds)
        ratios = [f"{profit / their_profit:.4f}" if their_profit else "", sooner(proof, their_proof, seconds)]
        print_row([name, horizon, *cells, *their_cells, *ratios])


if __name__ == "__main__":
    main(*(read(word) for read, word in zip((float, int), sys.argv[1:], strict=False)))
