"""Solve a flow shop by PyJobShop, in an interpreter of its own, since OR-Tools and highspy cannot share a process.

It reads the times, the storage policy and the seconds as JSON, and prints the makespan and the sequence that it finds.
"""

import json
import os
import sys
from itertools import pairwise

from pyjobshop import Model


def solve(times, storage, seconds):
    model = Model()
    machines = [model.add_machine() for _ in times[0]]
    routes = []
    for row in times:
        job = model.add_job()
        tasks = [model.add_task(job, allow_idle=storage == "none") for _ in row]
        for task, machine, time in zip(tasks, machines, row, strict=True):
            model.add_mode(task, machine, time)
        for pair in pairwise(tasks):
            (model.add_end_before_start if storage == "unlimited" else model.add_end_at_start)(*pair)
        routes.append(tasks)
    if storage == "unlimited":  # with no storage no batch can overtake anyway
        for first, second in pairwise(range(len(machines))):
            tasks = ([route[at] for route in routes] for at in (first, second))
            model.add_same_sequence(machines[first], machines[second], *tasks)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    result = model.solve(time_limit=seconds, display=False, num_workers=cores)
    if not result.best.tasks:
        return None
    starts = [task.start for task in result.best.tasks[:: len(machines)]]
    return {"makespan": result.objective, "order": sorted(range(len(times)), key=starts.__getitem__)}


if __name__ == "__main__":
    print(json.dumps(solve(**json.load(sys.stdin))))
