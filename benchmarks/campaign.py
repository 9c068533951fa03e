"""The default method beside the classic one and a slot MILP: python -m benchmarks.campaign [PLANT ...]

Each solve has a process and the machine to itself. Prints a Markdown table, and plots cost against time.
"""

import argparse
import csv
import multiprocessing
from dataclasses import dataclass, field
from pathlib import Path
from statistics import mean, median

import psmp
from benchmarks import slot_milp
from benchmarks.memory import peak_megabytes
from psmp.campaign.check.replay import replay
from psmp.campaign.solve import Options, solve
from psmp.solver.budget import Budget

PLANTS = Path(__file__).parent / "plants"
GRACE = 2  # times the limit; a MILP that is still being built by then has found nothing


@dataclass
class Trial:
    cost: float | None = None
    gap: float | None = None
    history: list[tuple[float, float]] = field(default_factory=list)
    """Each better cost, and when it was found."""
    megabytes: float | None = None
    excuse: str = "none"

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
        trial.excuse = "n/a"
    trial.megabytes = peak_megabytes()
    return trial


def in_own_process(function, *arguments, patience=None):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply_async(function, arguments).get(patience)


def apart(name, method, seconds, seed=1):
    patience = None if method == "auto" else GRACE * seconds + 10
    try:
        return in_own_process(try_method, name, method, seconds, seed, patience=patience)
    except multiprocessing.TimeoutError:
        return Trial()


def row(name, reference, trials, peers):
    found = [trial for trial in trials if trial.cost is not None]
    if not found:
        return f"| {name} | none |"
    costs, first = [trial.cost for trial in found], median(trial.history[0][0] for trial in found)
    cells = [name, f"{mean(costs):.2f}" + (f" ({len(found)} of {len(trials)})" if found != trials else "")]
    cells.append(
        " / ".join(f"{round(cost / reference - 1, 3) + 0.0:+.1%}" for cost in (min(costs), mean(costs), max(costs)))
    )
    gaps = [trial.gap for trial in found if trial.gap is not None]
    cells += [
        f"{mean(gaps):.0%}" if gaps else "no bound",
        f"{first:.1f}",
        f"{max(t.megabytes or 0 for t in found):.0f}",
    ]
    cells += [
        f"{peer.cost / mean(costs):.2f}× ({peer.history[0][0]:.1f})" if peer.cost else peer.excuse for peer in peers
    ]
    return table_row(cells)


def table_row(cells):
    return f"| {' | '.join(cells)} |"


def plot(histories, path):
    from matplotlib import pyplot

    pyplot.rcParams["svg.fonttype"] = "none"
    columns = min(len(histories), 4)
    rows = -(-len(histories) // columns)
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
    print("| Plant | auto | Against the reference: best / mean / worst | Gap | First (s) | MB | classic | MILP |")
    print("|---" * 8 + "|")
    for name in arguments.plants:
        seconds, reference = float(references[name]["seconds"]), float(references[name]["cost"])
        seeds = arguments.seeds if seconds <= 10 else min(arguments.seeds, 2)
        trials = [apart(name, "auto", seconds, seed) for seed in range(1, seeds + 1)]
        methods = () if arguments.no_peers else ("classic", "milp")
        peers = {method: apart(name, method, seconds) for method in methods}
        print(row(name, reference, trials, peers.values()), flush=True)
        histories[name] = seconds, {"auto": trials[0], **peers}
    plot(histories, arguments.plot)


if __name__ == "__main__":
    main()
