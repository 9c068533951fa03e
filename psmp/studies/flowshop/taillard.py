"""Taillard's text format: the numbers of jobs and machines, then a row of times for each machine."""

import re

from psmp.errors import PsmpError
from psmp.files.paths import Data
from psmp.studies.flowshop.problem import MOST_PRODUCTS, MOST_STAGES

CAPTION = re.compile(r"\s*(number of jobs|processing times)", re.IGNORECASE)
HEAD = re.compile(r"\s*\d{1,15}(\s+\d{1,15}){1,4}\s*", re.ASCII)
TIME = re.compile(r"\d{1,12}(\.\d{0,15})?", re.ASCII)


def read_taillard(text: str, source: str) -> Data | None:
    """Also the layout of the OR-Library and of Vallada's cases, which has a row of machine-time pairs for each job."""
    lines = [(number, line) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    rows = [(number, line.split()) for number, line in lines if not CAPTION.match(line)]
    if not rows or not HEAD.fullmatch(" ".join(rows[0][1])):
        return None
    (head, sizes), *body = rows
    jobs, machines = int(sizes[0]), int(sizes[1])
    if not (1 <= jobs <= MOST_PRODUCTS and 1 <= machines <= MOST_STAGES):
        limits = f"1 to {MOST_PRODUCTS} jobs and 1 to {MOST_STAGES} machines"
        raise PsmpError(f"{source}, line {head}: {jobs} jobs on {machines} machines; a flow shop has {limits}")
    if later := [number for number, line in lines if number > head and line.lstrip().lower().startswith("number of")]:
        raise PsmpError(f"{source}, line {later[0]}: a second case begins here; put each case in a file of its own")
    values = [_time(word, f"{source}, line {number}") for number, words in body for word in words]
    if len(values) == 2 * jobs * machines and values[::2] == [*range(machines)] * jobs:
        times = [values[1::2][job * machines : (job + 1) * machines] for job in range(jobs)]
    elif len(values) != jobs * machines:
        odd = next((number for number, words in body if len(words) != jobs), rows[-1][0])
        cause = f"{jobs} jobs on {machines} machines need {jobs * machines} times, but there are {len(values)}"
        raise PsmpError(f"{source}, line {odd}: {cause}")
    elif jobs != machines and [len(words) for _, words in body] == [machines] * jobs:
        times = [values[job * machines : (job + 1) * machines] for job in range(jobs)]
    else:
        times = [values[job::jobs] for job in range(jobs)]
    return {
        "kind": "flowshop",
        "storage": "unlimited",
        "stages": [f"M{number}" for number in range(1, machines + 1)],
        "products": {f"J{number}": {"times": row} for number, row in enumerate(times, 1)},
    }


def _time(word: str, place: str) -> float:
    if not TIME.fullmatch(word):
        raise PsmpError(f"{place}: {word[:30]!r} is not a time; a time is a number, 0 or more")
    return float(word) if "." in word else int(word)
