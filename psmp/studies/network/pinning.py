"""MANUAL and `--fix`: batches that the planner pins, for one run."""

import re
from collections.abc import Sequence

from psmp.errors import PsmpError, pick
from psmp.files.answers import parse_number
from psmp.files.quoting import split_outside_quotes, unquote
from psmp.files.toml_writing import inline
from psmp.studies.network.problem import Network

HELP = (
    "MANUAL reactor1 R1@0 R2@2:60  pin R1 at time 0 and a batch of 60 of R2 at 2, and solve the rest\n"
    "MANUAL heater heat@0 still distil@6  pin batches on several units"
)
FORM = "give a unit and then its batches as TASK@START or TASK@START:SIZE"


def pins(network: Network, words: Sequence[str]) -> list[str]:
    """From `UNIT TASK@START:SIZE ...`, or `UNIT=TASK@START:SIZE,...`."""
    changes: list[str] = []
    unit, is_bare = None, False
    for word in (part.strip() for typed in words for part in split_outside_quotes(typed, "=") if part.strip()):
        batch = re.fullmatch(r"(.+)@([^@:]+)(?::([^@:]+))?", word)
        if unquote(word) in network.equipment or not batch:
            if is_bare:
                raise PsmpError(f"'{word}' has no start; {FORM}")
            unit, is_bare = pick("unit", unquote(word), network.equipment), True
        elif unit is None:
            raise PsmpError(f"'{word}' has no unit; {FORM}")
        else:
            task = pick(f"task of {unit}", unquote(batch[1]), network.equipment[unit].tasks)
            pin = {"unit": unit, "task": task, "start": parse_number(batch[2])}
            changes.append(f"pinned.+={inline(pin | ({'size': parse_number(batch[3])} if batch[3] else {}))}")
            is_bare = False
    if is_bare or not changes:
        raise PsmpError(FORM)
    return changes
