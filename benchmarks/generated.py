"""Count the generated plants that the default method misses or says something false about.

    python -m benchmarks.generated [SET ...] [--plants N] [--seconds S]

Each plant is built around a known schedule, so `infeasible` is false, and so is a bound above that schedule's cost.
"""

import argparse
from statistics import median
from typing import NamedTuple

from benchmarks.harness import print_header, print_row
from psmp.campaign.check.replay import replay
from psmp.campaign.search.method import SearchOptions, solve_auto
from psmp.solver.budget import Budget
from tests.campaign.generated import ALL_RULES, FLOOR_RULES, RULES, generate_with_rules, with_stock_rules

SETS = {
    "operating": lambda seed: generate_with_rules(seed, RULES),
    "all": lambda seed: generate_with_rules(seed, ALL_RULES),
    "priced": lambda seed: with_stock_rules(seed, *generate_with_rules(seed, ALL_RULES)),
    "floor": lambda seed: generate_with_rules(seed, FLOOR_RULES),
    "step-and-down": lambda seed: generate_with_rules(seed, RULES, always=("step", "down", "changeover_time")),
    **{rule: lambda seed, rule=rule: generate_with_rules(seed, (rule,)) for rule in FLOOR_RULES},
}
COST_TOLERANCE = 1e-6


class Trial(NamedTuple):
    seconds: float
    is_missed: bool
    is_false: bool


def try_plant(plant, witness, budget):
    outcome = solve_auto(plant, SearchOptions(any_will_do=True), budget)
    seconds = budget.elapsed
    found = [replay(plant, proposal.schedule) for proposal in outcome.proposals]
    valid = [replayed for replayed in found if not replayed.faults]
    least = min(replayed.cost for replayed in (replay(plant, witness), *valid))
    is_false = outcome.proved_infeasible or (outcome.bound or 0) > least * (1 + COST_TOLERANCE)
    return Trial(seconds, is_missed=not valid, is_false=is_false or len(valid) < len(found))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sets", nargs="*", metavar="SET", help=f"of {', '.join(SETS)}; all of them if none is named")
    parser.add_argument("--plants", type=int, default=100)
    parser.add_argument("--seconds", type=float, default=10)
    arguments = parser.parse_args()
    if unknown := set(arguments.sets) - set(SETS):
        parser.error(f"there is no set {', '.join(sorted(unknown))}")
    print_header(["Rules", "Plants", "Seeds missed", "Seeds with a false claim", "Median s to a schedule", "Worst s"])
    for name in arguments.sets or SETS:
        trials = [try_plant(*SETS[name](seed), Budget(arguments.seconds)) for seed in range(arguments.plants)]
        missed = [seed for seed, trial in enumerate(trials) if trial.is_missed]
        false = [seed for seed, trial in enumerate(trials) if trial.is_false]
        seconds = [trial.seconds for trial in trials]
        print_row(
            [name, len(trials), missed or "none", false or "none", f"{median(seconds):.2f}", f"{max(seconds):.2f}"]
        )


if __name__ == "__main__":
    main()
