"""The mistakes between the entries of a train's file."""

from collections.abc import Iterator
from itertools import pairwise

from psmp.errors import unknown
from psmp.files.mistakes import Mistake
from psmp.files.paths import Location
from psmp.files.quoting import quote
from psmp.studies.exact import exact
from psmp.studies.tank.problem import pumping_mistakes
from psmp.studies.train.problem import Stage, TrainProblem

FOR_BATCHES_ONLY = ("cycle_time", "ranges", "margin", "items", "min_size", "max_size", "standard_sizes")


def mistakes(problem: TrainProblem) -> Iterator[Mistake]:
    found = [mistake for at in range(len(problem.stages)) for mistake in _stage_mistakes(problem, at)]
    found += _tank_mistakes(problem)
    yield from found or _section_mistakes(problem)


def _stage_mistakes(problem: TrainProblem, at: int) -> Iterator[Mistake]:
    stage, place = problem.stages[at], ("stages", at)
    if any(earlier.name == stage.name for earlier in problem.stages[:at]):
        yield Mistake((*place, "name"), f"the name '{stage.name}' is taken")
    if stage.continuous:
        for key in filter(lambda key: getattr(stage, key), FOR_BATCHES_ONLY):
            yield Mistake((*place, key), "a continuous stage has no batches; leave this out")
        if stage.cost.factor:
            yield Mistake((*place, "cost", "factor"), "a continuous stage has no size; give cost.fixed")
        return
    if stage.cycle_time and stage.ranges:
        yield Mistake((*place, "ranges"), "give a cycle_time or ranges, not both")
    if not stage.cycle_time and not stage.ranges:
        yield Mistake(place, "needs a cycle_time such as { fixed = 8, factor = 2 }, or ranges, or continuous = true")
    yield from _order_mistakes(stage, place)


def _order_mistakes(stage: Stage, place: Location) -> Iterator[Mistake]:
    if stage.min_size and stage.max_size and exact(stage.min_size) > exact(stage.max_size):
        yield Mistake((*place, "min_size"), f"{stage.min_size} is above max_size, {stage.max_size}")
    for number, row in enumerate(stage.ranges):
        if exact(row.min) > exact(row.max):
            yield Mistake((*place, "ranges", number, "min"), f"{row.min} is above max, {row.max}")


def _tank_mistakes(problem: TrainProblem) -> Iterator[Mistake]:
    neighbours = {before.name: (before, after) for before, after in pairwise(problem.stages)}
    taken: dict[str, str] = {}
    free = [stage for stage in neighbours if all(tank.after != stage for tank in problem.tanks.values())]
    for name, tank in problem.tanks.items():
        place = ("tanks", name)
        hint = f"; tanks.{quote(name, '.')}.after={quote(free[0])} puts it in a free place" if free else ""
        if any(stage.name == name for stage in problem.stages):
            yield Mistake(place, f"the name '{name}' is taken by a stage")
        if tank.after not in neighbours:
            is_last = tank.after == problem.stages[-1].name
            last = f"'{tank.after}' is the last stage; for a steady draw, add a stage with continuous = true"
            yield Mistake((*place, "after"), last if is_last else unknown("stage", tank.after, list(neighbours)))
            continue
        if taken.setdefault(tank.after, name) != name:
            yield Mistake((*place, "after"), f"tank '{taken[tank.after]}' stands there already{hint}")
        before, after = neighbours[tank.after]
        yield from pumping_mistakes(tank.inflow, (*place, "inflow"), exact(problem.rate), before.continuous)
        yield from pumping_mistakes(tank.outflow, (*place, "outflow"), exact(problem.rate), after.continuous)
        if tank.volume is not None and tank.max_volume is not None:
            yield Mistake((*place, "max_volume"), "give a volume or a max_volume, not both")
        if tank.optional and (before.continuous or after.continuous):
            yield Mistake((*place, "optional"), "only a tank between two batch stages can be left out")


def _section_mistakes(problem: TrainProblem) -> Iterator[Mistake]:
    for section in problem.sections:
        for before, after in pairwise(section):
            if before.continuous != after.continuous:
                cause = f"a batch and a continuous stage need a tank between them: add one after '{before.name}'"
                yield Mistake(("stages", problem.stages.index(after)), cause)
        if not (problem.cycle_step or problem.standard_sizes or any(map(_has_a_least_batch, section))):
            cause = "nothing keeps its batches from being ever smaller; give min_size or cycle_time.fixed"
            yield Mistake(("stages", problem.stages.index(section[0])), cause)


def _has_a_least_batch(stage: Stage) -> bool:
    if stage.cycle_time is None or stage.min_size or stage.standard_sizes:
        return True
    time = stage.cycle_time
    return bool(exact(time.fixed) or (exact(time.factor) and time.exponent < 1))
