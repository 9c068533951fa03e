"""Count the generated plants for which the default method finds no schedule: python -m benchmarks.generated"""

from statistics import median

from psmp.campaign.check.replay import replay
from psmp.campaign.search.method import SearchOptions, solve_auto
from psmp.solver.budget import Budget
from tests.campaign.generated import generate_with_rules

PLANTS = 100
SECONDS = 10


def main():
    times, missed = [], []
    for seed in range(PLANTS):
        plant, _ = generate_with_rules(seed)
        budget = Budget(SECONDS)
        proposals = solve_auto(plant, SearchOptions(any_will_do=True), budget).proposals
        times.append(budget.elapsed)
        if not proposals or replay(plant, proposals[0].schedule).faults:
            missed.append(seed)
    print(f"missed {len(missed)} of {PLANTS} {missed or ''}")
    print(f"seconds to the first schedule: median {median(times):.2f}, worst {max(times):.2f}")


if __name__ == "__main__":
    main()
