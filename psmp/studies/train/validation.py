"""The mistakes in a train's file that lie between its entries, where the model's types cannot catch them."""

from collections.abc import Iterator
from itertools import pairwise

from psmp.files.mistakes import Mistake
from psmp.files.paths import Location
from psmp.files.quoting import quote
from psmp.studies.exact import exact
from psmp.studies.tank.problem import pumping_mistakes
from psmp.studies.train.problem import Stage, TrainProblem

KEYS_FOR_BATCHES_ONLY = ("cycle_time", "ranges", "margin", "items", "min_size", "max_size", "standard_sizes")


def mistakes(problem: TrainProblem) -> list[Mistake]:
    """Return the mistakes of stages and tanks, or else those of the sections, which follow from them."""
    return [*_stage_mistakes(problem), *_tank_mistakes(problem)] or list(_section_mistakes(problem))


def _stage_mistakes(problem: TrainProblem) -> Iterator[Mistake]:
    for index, stage in enumerate(problem.stages):
        place = ("stages", index)
        if any(earlier.name == stage.name for earlier in problem.stages[:index]):
            yield Mistake((*place, "name"), f"the name '{stage.name}' is taken")
        if stage.continuous:
            yield from _continuous_stage_mistakes(stage, place)
        else:
            yield from _batch_stage_mistakes(stage, place)


def _continuous_stage_mistakes(stage: Stage, place: Location) -> Iterator[Mistake]:
    for key in KEYS_FOR_BATCHES_ONLY:
        if getattr(stage, key):
            yield Mistake((*place, key), "a continuous stage has no batches; leave this out")
    if stage.cost.factor:
        yield Mistake((*place, "cost", "factor"), "a continuous stage has no size; give cost.fixed")


def _batch_stage_mistakes(stage: Stage, place: Location) -> Iterator[Mistake]:
    if stage.cycle_time and stage.ranges:
        yield Mistake((*place, "ranges"), "give a cycle_time or ranges, not both")
    if not stage.cycle_time and not stage.ranges:
        yield Mistake(place, "needs a cycle_time such as { fixed = 8, factor = 2 }, or ranges, or continuous = true")
    if stage.min_size and stage.max_size and exact(stage.min_size) > exact(stage.max_size):
        yield Mistake((*place, "min_size"), f"{stage.min_size} is above max_size, {stage.max_size}")
    for index, size_range in enumerate(stage.ranges):
        if exact(size_range.min) > exact(size_range.max):
            yield Mistake((*place, "ranges", index, "min"), f"{size_range.min} is above max, {size_range.max}")


def _tank_mistakes(problem: TrainProblem) -> Iterator[Mistake]:
    neighbours = {before.name: (before, after) for before, after in pairwise(problem.stages)}
    first_tank_after: dict[str, str] = {}
    for name, tank in problem.tanks.items():
        place = ("tanks", name)
        if any(stage.name == name for stage in problem.stages):
            yield Mistake(place, f"the name '{name}' is taken by a stage")
        if tank.after not in neighbours:
            cause = f"'{tank.after}' is the last stage; for a steady draw, add a stage with continuous = true"
            yield Mistake((*place, "after"), cause)
            continue
        first = first_tank_after.setdefault(tank.after, name)
        if first != name:
            yield Mistake((*place, "after"), f"tank '{first}' stands there already{_free_place_advice(problem, name)}")
        before, after = neighbours[tank.after]
        yield from pumping_mistakes(tank.inflow, (*place, "inflow"), exact(problem.rate), before.continuous)
        yield from pumping_mistakes(tank.outflow, (*place, "outflow"), exact(problem.rate), after.continuous)
        if tank.volume is not None and tank.max_volume is not None:
            yield Mistake((*place, "max_volume"), "give a volume or a max_volume, not both")
        if tank.optional and (before.continuous or after.continuous):
            yield Mistake((*place, "optional"), "only a tank between two batch stages can be left out")


def _free_place_advice(problem: TrainProblem, tank_name: str) -> str:
    for stage in problem.stages[:-1]:
        if stage.name not in problem.tank_after:
            return f"; tanks.{quote(tank_name, '.')}.after={quote(stage.name)} puts it in a free place"
    return ""


def _section_mistakes(problem: TrainProblem) -> Iterator[Mistake]:
    for section in problem.sections:
        for before, after in pairwise(section):
            if before.continuous != after.continuous:
                cause = f"a batch and a continuous stage need a tank between them: add one after '{before.name}'"
                yield Mistake(("stages", problem.stages.index(after)), cause)
        if not (problem.cycle_step or problem.standard_sizes or any(map(_has_least_batch, section))):
            cause = "nothing keeps its batches from being ever smaller; give min_size or cycle_time.fixed"
            yield Mistake(("stages", problem.stages.index(section[0])), cause)


def _has_least_batch(stage: Stage) -> bool:
    """Whether the stage rules out tiny batches, by a limit or by a cycle time that shrinks less than they do."""
    law = stage.cycle_time
    if law is None or stage.min_size or stage.standard_sizes:
        return True
    return exact(law.fixed) > 0 or (exact(law.factor) > 0 and law.exponent < 1)
