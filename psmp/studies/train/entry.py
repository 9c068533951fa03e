"""What a user types for a train: the answers to DATAIN's questions, and a design given with MANUAL."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import count, cycle, pairwise

from psmp.errors import PsmpError, unknown
from psmp.files.answers import NONE, Section, parse_number, parse_numbers
from psmp.files.paths import Data, spell
from psmp.files.quoting import unquote
from psmp.interview import Ask
from psmp.studies.exact import exact
from psmp.studies.tank.entry import ask_hold_up, ask_pumping, parse_optional, parse_pair, parse_size, without_blanks
from psmp.studies.train.problem import LARGEST_COST_EXPONENT, MOST_ITEMS, MOST_STAGES, TrainProblem

CONTINUOUS = "continuous"
RANGES = "ranges"
COST_PROMPT = "Cost of one, as F + A * size^E: F A E"
DEFAULT_CYCLE_TIMES = ("12 0.2", "4 0.2")
"""Stages are offered these in turn, so that a file made of the defaults has use for a tank."""
BY_HAND_HELP = """\
MANUAL reactor:2.8         batches of 2.8 in that stage's section
MANUAL reactor:2x2.8 T1:8  two items for such batches, and a tank of 8"""


def enter(ask: Ask) -> Data:
    general = Section(ask, "Train")
    data = general.head("train", "Batch train", time="h", amount="m³", cost="k$")
    data["rate"] = general.ask("Production rate", "1", parse_size)
    names = general.names("Stages, in the order of the flow", ["reactor", "dryer"], most=MOST_STAGES)
    step = general.ask(f"Batches start every multiple of ({NONE} for any time)", NONE, parse_optional)
    sizes = general.ask(f"Standard batch sizes ({NONE} for any)", NONE, _parse_sizes)
    stages = [_ask_stage(ask, name, default) for name, default in zip(names, cycle(DEFAULT_CYCLE_TIMES))]
    tanks = _ask_tanks(ask, general, stages, exact(data["rate"])) if len(stages) > 1 else {}
    return data | without_blanks(cycle_step=step, standard_sizes=sizes, stages=stages, tanks=tanks)


def _ask_stage(ask: Ask, name: str, default_cycle_time: str) -> Data:
    section = Section(ask, f"Stage {name}")
    prompt = f"Cycle time, as T + R * batch: T R (or {RANGES}, or {CONTINUOUS})"
    stage = {"name": name, **section.ask(prompt, default_cycle_time, _parse_timing)}
    if CONTINUOUS in stage:
        cost = without_blanks(fixed=section.ask("Cost", "0", parse_number))
        return stage | without_blanks(cost=cost)
    if RANGES in stage:
        stage[RANGES] = section.ask("Items, least and most batch; and so on", "1 10 15; 2 5 10", _parse_ranges)
    else:
        stage |= section.ask(f"Least and most batch size ({NONE} for any)", NONE, _parse_size_limits)
    stage["cost"] = section.ask(COST_PROMPT, "0 3 0.7", _parse_cost)
    margin = section.ask("Share by which an item exceeds its batch", "0", parse_number)
    return stage | without_blanks(margin=margin)


def _ask_tanks(ask: Ask, general: Section, stages: Sequence[Data], rate: Fraction) -> Data:
    """Ask where tanks stand, and about each. A batch stage beside a continuous one gets a tank in any case."""
    names = [stage["name"] for stage in stages]
    wanted = general.names("Stages with a tank after them", names[:-1], 0, among=names[:-1], what="stage")
    tanks: Data = {}
    free_names = (f"T{number}" for number in count(1) if f"T{number}" not in names)
    for before, after in pairwise(stages):
        if before["name"] in wanted or (CONTINUOUS in before) != (CONTINUOUS in after):
            tanks[next(free_names)] = _ask_tank(ask, before, after, rate)
    return tanks


def _ask_tank(ask: Ask, before: Data, after: Data, rate: Fraction) -> Data:
    title = f"Tank after {before['name']}"
    section = Section(ask, title)
    cost = section.ask(COST_PROMPT, "0 1 0.7", _parse_cost)
    inflow = ask_pumping(Section(ask, f"{title}, inflow"), rate, CONTINUOUS in before)
    outflow = ask_pumping(Section(ask, f"{title}, outflow"), rate, CONTINUOUS in after)
    flows = without_blanks(inflow=inflow, outflow=outflow)
    return {"after": before["name"], "cost": cost, **flows, **ask_hold_up(section)}


def _parse_timing(answer: str) -> Data:
    word = answer.casefold()
    if word in (CONTINUOUS, RANGES):
        return {word: True}
    fixed, factor = parse_pair(answer)
    if not fixed:
        raise PsmpError("the time that any batch takes, T, must be above 0")
    return {"cycle_time": without_blanks(fixed=fixed, factor=factor)}


def _parse_size_limits(answer: str) -> Data:
    if answer == NONE:
        return {}
    low, high = parse_pair(answer)
    if exact(low) > exact(high):
        raise PsmpError("give the least size first")
    return without_blanks(min_size=low, max_size=high)


def _parse_ranges(answer: str) -> list[Data]:
    rows = [parse_numbers(part, 3) for part in answer.strip("; ").split(";")]
    if not all(items in range(1, MOST_ITEMS + 1) and 0 < low <= high for items, low, high in rows):
        raise PsmpError(f"give from 1 to {MOST_ITEMS} items, then the least and the most batch, such as 2 5 10")
    return [{"items": items, "min": low, "max": high} for items, low, high in rows]


def _parse_cost(answer: str) -> Data:
    fixed, factor, exponent = parse_numbers(answer, 3)
    if not 0 < exponent <= LARGEST_COST_EXPONENT:
        raise PsmpError(f"the exponent must be above 0, and at most {LARGEST_COST_EXPONENT}")
    return without_blanks(fixed=fixed, factor=factor, exponent=exponent)


def _parse_sizes(answer: str) -> list[float | str]:
    return [] if answer == NONE else [parse_size(word) for word in re.split(r"[\s,;]+", answer.strip(" ,;"))]


def by_hand(problem: TrainProblem, words: Sequence[str]) -> list[str]:
    """Return the `PATH=VALUE` changes that hold a train to the sizes, items and volumes in MANUAL's words."""
    return [change for word in words for change in _changes_for(problem, word)]


def _changes_for(problem: TrainProblem, word: str) -> Iterator[str]:
    typed_name, _, value = word.rpartition(":")
    name = unquote(typed_name)
    if not name or not value:
        raise PsmpError(f"'{word}': give STAGE:SIZE, STAGE:ITEMSxSIZE or TANK:VOLUME")
    stage_names = [stage.name for stage in problem.stages]
    if name in stage_names:
        path = spell(problem.as_data(), ("stages", stage_names.index(name)))
        items, _, size = value.rpartition("x")
        yield f"{path}.standard_sizes={size}"
        if items:
            yield f"{path}.items={items}"
    elif name in problem.tanks:
        path = spell(problem.as_data(), ("tanks", name))
        yield f"{path}.volume={value}"
        if problem.tanks[name].max_volume is not None:
            yield f"{path}.max_volume="
    elif re.search(r":\S+\s", word):
        raise PsmpError(f"'{word}': put commas between the entries")
    else:
        raise PsmpError(unknown("stage or tank", name, [*stage_names, *problem.tanks]))
