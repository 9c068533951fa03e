"""Run PSMP's own command line, and watch it: python -m benchmarks.watched_run NOTES.json ARGUMENT ...

It notes when a search first reported a schedule, and the process's peak memory.
"""

import json
import sys
import time
from pathlib import Path

from benchmarks.harness import peak_megabytes
from psmp.__main__ import program
from psmp.solver.budget import Budget


def watch(notes_path, arguments):
    first, report = None, Budget.report

    def noting(budget, activity, best=None, *others, **named):
        nonlocal first
        if first is None and best is not None:
            first = time.time()
        report(budget, activity, best, *others, **named)

    Budget.report, sys.argv = noting, ["psmp", *arguments]
    try:
        program()
    finally:
        notes_path.write_text(json.dumps({"first": first, "megabytes": peak_megabytes()}), encoding="utf-8")


if __name__ == "__main__":
    watch(Path(sys.argv[1]), sys.argv[2:])
