"""DATAIN's questions for a train, and MANUAL's words."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import count, pairwise

from psmp.errors import PsmpError, unknown
from psmp.files.answers import NONE, Section, parse_number, parse_numbers
from psmp.files.paths import Data, spell
from psmp.files.quoting import unquote
from psmp.interview import Ask
from psmp.studies.exact import exact
from psmp.studies.tank.entry import ask_hold_up, ask_pumping, parse_optional, parse_pair, parse_size, without_blanks
from psmp.studies.train.problem import MOST_ITEMS, MOST_STAGES, TrainProblem

CONTINUOUS, RANGES = "continuous", "ranges"
COST_PROMPT = "Cost of one, as F + A * size^E: F A E"


def enter(ask: Ask) -> Data:
    general = Section(ask, "Train")
    data = general.head("train", "Batch train", time="h", amount="m³", cost="k$")
    data["rate"] = general.ask("Production rate", "1", parse_size)
    names = general.names("Stages, in the order of the flow", ["reactor", "dryer"], most=MOST_STAGES)
    step = general.ask(f"Batches start every multiple of ({NONE} for any time)", NONE, parse_optional)
    sizes = general.ask(f"Standard batch sizes ({NONE} for any)", NONE, _parse_sizes)
    stages = [_stage(Section(ask, f"Stage {name}"), name, 12 if at % 2 == 0 else 4) for at, name in enumerate(names)]
    is_steady = {stage["name"]: CONTINUOUS in stage for stage in stages}
    following = dict(pairwise(names))
    asked = (
        general.names("Stages with a tank after them", names[:-1], 0, among=names[:-1], what="stage")
        if following
        else []
    )
    tanks: Data = {}
    for name, after in following.items():
        if name in asked or is_steady[name] != is_steady[after]:
            free = next(f"T{number}" for number in count(1) if f"T{number}" not in (*names, *tanks))
            section, tank = Section(ask, f"Tank after {name}"), tanks.setdefault(free, {"after": name})
            tank["cost"] = section.ask(COST_PROMPT, "0 1 0.7", _parse_cost)
            for key, stage in (("inflow", name), ("outflow", after)):
                side = Section(ask, f"Tank after {name}, {key}")
                tank |= without_blanks(**{key: ask_pumping(side, exact(data["rate"]), is_steady[stage])})
            tank |= ask_hold_up(section)
    return data | without_blanks(cycle_step=step, standard_sizes=sizes, stages=stages, tanks=tanks)


def _stage(section: Section, name: str, hours: int) -> Data:
    prompt = f"Cycle time, as T + R * batch: T R (or {RANGES}, or {CONTINUOUS})"
    stage = {"name": name, **section.ask(prompt, f"{hours} 0.2", _parse_timing)}
    if CONTINUOUS in stage:
        return stage | without_blanks(cost=without_blanks(fixed=section.ask("Cost", "0", parse_number)))
    if RANGES in stage:
        stage[RANGES] = section.ask("Items, least and most batch; and so on", "1 10 15; 2 5 10", _parse_ranges)
    else:
        stage |= section.ask(f"Least and most batch size ({NONE} for any)", NONE, _parse_limits)
    stage["cost"] = section.ask(COST_PROMPT, "0 3 0.7", _parse_cost)
    margin = section.ask("Share by which an item exceeds its batch", "0", parse_number)
    return stage | without_blanks(margin=margin)


def _parse_timing(answer: str) -> Data:
    if (word := answer.casefold()) in (CONTINUOUS, RANGES):
        return {word: True}
    fixed, factor = parse_pair(answer)
    if not fixed:
        raise PsmpError("the time that any batch takes, T, must be above 0")
    return {"cycle_time": without_blanks(fixed=fixed, factor=factor)}


def _parse_limits(answer: str) -> Data:
    low, high = (0, 0) if answer == NONE else parse_pair(answer)
    if exact(low) > exact(high):
        raise PsmpError("give the least size first")
    return without_blanks(min_size=low, max_size=high)


def _parse_ranges(answer: str) -> list[Data]:
    rows = list(map(partial(parse_numbers, count=3), answer.strip("; ").split(";")))
    if not all(items in range(1, MOST_ITEMS + 1) and 0 < low <= high for items, low, high in rows):
        raise PsmpError(f"give from 1 to {MOST_ITEMS} items, then the least and the most batch, such as 2 5 10")
    return [{"items": items, "min": low, "max": high} for items, low, high in rows]


def _parse_cost(answer: str) -> Data:
    fixed, factor, exponent = parse_numbers(answer, 3)
    if not 0 < exponent <= 3:
        raise PsmpError("the exponent must be above 0, and at most 3")
    return without_blanks(fixed=fixed, factor=factor, exponent=exponent)


def _parse_sizes(answer: str) -> list[float | str]:
    return [] if answer == NONE else [parse_size(word) for word in re.split(r"[\s,;]+", answer.strip(" ,;"))]


BY_HAND_HELP = """\
MANUAL reactor:2.8         batches of 2.8 in that stage's section
MANUAL reactor:2x2.8 T1:8  two items for such batches, and a tank of 8"""


def by_hand(problem: TrainProblem, words: Sequence[str]) -> list[str]:
    return [change for word in words for change in _changes(problem, word)]


def _changes(problem: TrainProblem, word: str) -> Iterator[str]:
    typed_name, _, value = word.rpartition(":")
    name, data, stages = unquote(typed_name), problem.as_data(), [stage.name for stage in problem.stages]
    if not name or not value:
        raise PsmpError(f"'{word}': give STAGE:SIZE, STAGE:ITEMSxSIZE or TANK:VOLUME")
    if name in stages:
        path, (items, _, size) = spell(data, ("stages", stages.index(name))), value.rpartition("x")
        yield f"{path}.standard_sizes={size}"
        yield from [f"{path}.items={items}"] * bool(items)
    elif name in problem.tanks:
        path = spell(data, ("tanks", name))
        yield f"{path}.volume={value}"
        yield from [f"{path}.max_volume="] * (problem.tanks[name].max_volume is not None)
    elif re.search(r":\S+\s", word):
        raise PsmpError(f"'{word}': put commas between the entries")
    else:
        raise PsmpError(unknown("stage or tank", name, [*stages, *problem.tanks]))
