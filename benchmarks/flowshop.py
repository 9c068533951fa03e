"""Compare PSMP with PyJobShop on Taillard's flow shops: python -m benchmarks.flowshop --peer PYTHON

PYTHON is the interpreter of an environment that has pyjobshop. Each solve has the machine to itself.
"""

import argparse
import json
import subprocess
from pathlib import Path
from statistics import mean
from time import monotonic

from benchmarks.harness import print_header, print_row
from benchmarks.taillard import CASES, POLICIES, Case
from psmp.kinds import build_problem
from psmp.solver.budget import Budget
from psmp.studies.flowshop import STUDY
from psmp.studies.solving import solve
from psmp.studies.study import Options

PEER = Path(__file__).with_name("pyjobshop_peer.py")
HEADER = ["Case", "Size", "Storage", "Reference", "PSMP", "Over", "Bound", "Seconds", "PyJobShop", "Ratio"]


def by_psmp(case, storage, budget, seed=1, **keys):
    shop = build_problem(STUDY.from_text(case.text, "case") | {"storage": storage, **keys}, "case")
    return solve(STUDY, shop, Options(seed=seed), budget)


def by_peer(python, case, storage, seconds):
    """Return the makespan of the peer's sequence with each batch as early as it can be, which is at most its claim."""
    task = json.dumps({"times": case.times, "storage": storage, "seconds": seconds})
    found = json.loads(
        subprocess.run([python, "-I", PEER], input=task, text=True, stdout=subprocess.PIPE, check=True).stdout
    )
    if not found:
        return None
    makespan = by_psmp(case, storage, Budget(), order=[f"J{job + 1}" for job in found["order"]]).objective
    if makespan > found["makespan"]:
        raise SystemExit(f"the peer claims {found['makespan']} for an order that takes {makespan}: the models differ")
    return makespan


def case_named(name):
    if name in CASES:
        return CASES[name]
    jobs, machines, seed = map(int, name.replace(":", "x").split("x"))
    return Case(jobs, machines, seed, (None,) * len(POLICIES))


def is_small(case):
    return case.jobs <= 50 and case.machines <= 10


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES), help="such as ta001, or JOBSxMACHINES:SEED")
    parser.add_argument("--storage", nargs="+", choices=POLICIES, default=POLICIES)
    parser.add_argument("--seconds", type=float, default=10.0)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--peer", metavar="PYTHON")
    arguments = parser.parse_args()
    by_psmp(CASES["ta001"], "none", Budget(work_limit=1))  # compiles
    print_header(HEADER)
    excesses, ratios = {True: [], False: []}, []
    for name in arguments.cases:
        case = case_named(name)
        for storage in arguments.storage:
            began, reference = monotonic(), case.references[POLICIES.index(storage)]
            result = by_psmp(case, storage, Budget(arguments.seconds), arguments.seed)
            seconds, over, theirs = monotonic() - began, None, [None, None]
            if reference:
                excesses[is_small(case)].append(result.objective / reference - 1)
                over = f"{excesses[is_small(case)][-1]:.2%}"
            if arguments.peer:
                makespan = by_peer(arguments.peer, case, storage, arguments.seconds)
                ratios.append(result.objective / makespan if makespan else 0.0)
                theirs = [f"{makespan:.0f}", f"{ratios[-1]:.3f}"] if makespan else ["none", None]
            bound = "optimal" if result.status == "optimal" else f"{result.bound:.0f}"
            size = f"{case.jobs} × {case.machines}"
            ours = [f"{result.objective:.0f}", over, bound, f"{seconds:.1f}"]
            print_row([name, size, storage, reference, *ours, *theirs])
    print()
    for title, values in (("Up to 50 × 10", excesses[True]), ("Larger", excesses[False])):
        if values:
            print(f"{title}: {mean(values):.2%} over the references on average, and at most {max(values):.2%}.")
    if ratios:
        print(f"Worse than PyJobShop in {sum(ratio > 1 for ratio in ratios)} of {len(ratios)}.")


if __name__ == "__main__":
    main()
