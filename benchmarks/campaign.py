"""Compare the default method with the classic one and a slot MILP: python -m benchmarks.campaign [PLANT ...]

Each solve has a process and the machine to itself. It prints a Markdown table, and plots cost against time.
"""

import argparse
import csv
import multiprocessing
from dataclasses import dataclass, field
from math import ceil
from pathlib import Path
from statistics import mean, median

import psmp
from benchmarks import slot_milp
from benchmarks.harness import in_own_process, peak_megabytes, print_header, print_row
from psmp.campaign.check.replay import replay
from psmp.campaign.solve import Options, solve
from psmp.solver.budget import Budget

PLANTS = Path(__file__).parent / "plants"
PEER_OVERRUN = 2  # times the limit; a MILP that is still being built by then has found nothing
START_UP_SECONDS = 10
COLUMNS = ["Plant", "auto", "Against the reference: best / mean / worst", "Gap", "First (s)", "MB", "classic", "MILP"]


@dataclass
class Trial:
    """One solve of one plant gave these figures."""

    cost: float | None = None
    gap: float | None = None
    history: list[tuple[float, float]] = field(default_factory=list)
    """It holds the seconds at which each better cost was found, and that cost."""
    megabytes: float | None = None
    no_cost: str = "none"
    """The table shows this in place of a cost."""

    @property
    def first_seconds(self):
        return self.history[0][0]

    def note(self, seconds, cost):
        if cost is not None and (not self.history or cost < self.history[-1][1]):
            self.history.append((seconds, cost))


def try_method(name, method, seconds, seed):
    return try_plant(psmp.load(name if name == "hasebe" else PLANTS / f"{name}.toml"), method, seconds, seed)


def try_plant(plant, method, seconds, seed):
    trial = Trial()
    try:
        if method == "milp":
            schedule = slot_milp.solve(plant, seconds, trial.note)
            replayed = schedule and replay(plant, schedule)
            trial.cost = replayed.cost if replayed and not replayed.faults else None
        else:
            budget = Budget(seconds, watcher=lambda progress: trial.note(progress.elapsed, progress.best))
            result = solve(plant, Options(method, seed=seed, with_remedies=False), budget)
            trial.cost, trial.gap = result.objective, result.gap
            trial.note(budget.elapsed, result.objective)
    except psmp.PsmpError:
        trial.no_cost = "n/a"
    trial.megabytes = peak_megabytes()
    return trial


def try_in_own_process(name, method, seconds, seed=1):
    timeout = None if method == "auto" else PEER_OVERRUN * seconds + START_UP_SECONDS
    try:
        return in_own_process(try_method, name, method, seconds, seed, timeout=timeout)
    except multiprocessing.TimeoutError:
        return Trial()


def cells_of(name, reference, trials, peers):
    found = [trial for trial in trials if trial.cost is not None]
    if not found:
        return [name, "none"]
    costs = [trial.cost for trial in found]
    gaps = [trial.gap for trial in found if trial.gap is not None]
    # Adding 0.0 turns a rounded -0.0 into 0.0.
    excesses = [round(cost / reference - 1, 3) + 0.0 for cost in (min(costs), mean(costs), max(costs))]
    return [
        name,
        f"{mean(costs):.2f}" + (f" ({len(found)} of {len(trials)})" if found != trials else ""),
        " / ".join(f"{excess:+.1%}" for excess in excesses),
        f"{mean(gaps):.0%}" if gaps else "no bound",
        f"{median(trial.first_seconds for trial in found):.1f}",
        f"{max(trial.megabytes or 0 for trial in found):.0f}",
        *(
            f"{peer.cost / mean(costs):.2f}× ({peer.first_seconds:.1f})" if peer.cost else peer.no_cost
            for peer in peers
        ),
    ]


def plot(histories, path):
    from matplotlib import pyplot

    pyplot.rcParams["svg.fonttype"] = "none"
    columns = min(len(histories), 4)
    rows = ceil(len(histories) / columns)
    figure, grid = pyplot.subplots(
        rows, columns, figsize=(3 * columns, 2.2 * rows), squeeze=False, layout="constrained"
    )
    for axes in grid.flat[len(histories) :]:
        axes.remove()
    for axes, (name, (seconds, trials)) in zip(grid.flat, histories.items(), strict=False):
        for method, trial in trials.items():
            points = [*trial.history, (seconds, trial.cost)] if trial.cost else []
            axes.step([time for time, _ in points], [cost for _, cost in points], where="post", label=method)
        axes.set(title=name, xlim=(0, seconds))
    grid[0, 0].legend()
    figure.supxlabel("seconds")
    figure.supylabel("cost of the best schedule")
    figure.savefig(path, metadata={"Date": None})


def main():
    with (PLANTS / "references.csv").open(encoding="utf-8") as file:
        references = {entry["plant"]: entry for entry in csv.DictReader(file)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plants", nargs="*", default=list(references), metavar="PLANT")
    parser.add_argument("--seeds", type=int, default=5, help="for plants of 10 s; longer ones get two at most")
    parser.add_argument("--no-peers", action="store_true")
    parser.add_argument("--plot", type=Path, default=Path("cost-against-time.svg"))
    arguments, histories = parser.parse_args(), {}
    print_header(COLUMNS)
    for name in arguments.plants:
        seconds, reference = float(references[name]["seconds"]), float(references[name]["cost"])
        seeds = arguments.seeds if seconds <= 10 else min(arguments.seeds, 2)
        trials = [try_in_own_process(name, "auto", seconds, seed) for seed in range(1, seeds + 1)]
        methods = () if arguments.no_peers else ("classic", "milp")
        peers = {method: try_in_own_process(name, method, seconds) for method in methods}
        print_row(cells_of(name, reference, trials, peers.values()))
        histories[name] = seconds, {"auto": trials[0], **peers}
    plot(histories, arguments.plot)


if __name__ == "__main__":
    main()
