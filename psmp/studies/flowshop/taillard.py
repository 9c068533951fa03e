"""Taillard's text format has the numbers of jobs and machines, and then a row of times for each machine.

The layout of the OR-Library and of Vallada's cases, with a row of machine-time pairs for each job, is read too.
"""

import re
from typing import NamedTuple

from psmp.errors import PsmpError
from psmp.files.paths import Data
from psmp.files.quoting import abridged
from psmp.studies.flowshop.problem import MOST_PRODUCTS, MOST_STAGES

CAPTION = re.compile(r"\s*(number of jobs|processing times)", re.IGNORECASE)
HEAD = re.compile(r"\s*\d{1,15}(\s+\d{1,15}){1,4}\s*", re.ASCII)
TIME = re.compile(r"\d{1,12}(\.\d{0,15})?", re.ASCII)
LONGEST_WORD_QUOTED = 30


class _Row(NamedTuple):
    line: int
    words: list[str]


def read_taillard(text: str, source: str) -> Data | None:
    """Return a flow shop's data, or None if the text is not of this format."""
    lines = {number: line for number, line in enumerate(text.splitlines(), 1) if line.strip()}
    rows = [_Row(number, line.split()) for number, line in lines.items() if not CAPTION.match(line)]
    if not rows or not HEAD.fullmatch(" ".join(rows[0].words)):
        return None
    head, *body = rows
    jobs, machines = int(head.words[0]), int(head.words[1])
    if not (1 <= jobs <= MOST_PRODUCTS and 1 <= machines <= MOST_STAGES):
        limits = f"1 to {MOST_PRODUCTS} jobs and 1 to {MOST_STAGES} machines"
        raise PsmpError(f"{source}, line {head.line}: {jobs} jobs on {machines} machines; a flow shop has {limits}")
    for number, line in lines.items():
        if number > head.line and line.lstrip().lower().startswith("number of"):
            raise PsmpError(f"{source}, line {number}: a second case begins here; put each case in a file of its own")

    values = [_time(word, f"{source}, line {row.line}") for row in body for word in row.words]
    has_pairs = len(values) == 2 * jobs * machines and values[::2] == [*range(machines)] * jobs
    if has_pairs:
        values = values[1::2]
    elif len(values) != jobs * machines:
        odd_row = next((row for row in body if len(row.words) != jobs), rows[-1])
        cause = f"{jobs} jobs on {machines} machines need {jobs * machines} times, but there are {len(values)}"
        raise PsmpError(f"{source}, line {odd_row.line}: {cause}")
    has_row_for_each_job = jobs != machines and [len(row.words) for row in body] == [machines] * jobs
    if has_pairs or has_row_for_each_job:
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
        quoted = abridged(word, LONGEST_WORD_QUOTED)
        raise PsmpError(f"{place}: {quoted!r} is not a time; a time is a number, 0 or more")
    return float(word) if "." in word else int(word)
