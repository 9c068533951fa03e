"""Orders of schemes as they are typed: `A B:7.5 C` after MANUAL, and `STAGE=A,B:7.5,C` after --fix."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from psmp.campaign.model.plant import SHORTEST_RUN, Plant, Stage
from psmp.campaign.model.schedule import IDLE, Step
from psmp.errors import PsmpError, match_name, pick
from psmp.files.quoting import quote, split_outside_quotes, unquote


def may_stop(stage: Stage) -> bool:
    return stage.idle or any(stage.time_of_changeover(name, name) for name in stage.schemes)


def step_names(stage: Stage) -> list[str]:
    return list(dict.fromkeys([*stage.schemes, *[IDLE] * may_stop(stage)]))


def parse_sequence(plant: Plant, stage: Stage, words: Iterable[str]) -> tuple[Step, ...]:
    parts = [part.strip() for word in words for part in split_outside_quotes(word, ",")]
    try:
        order = tuple(_parse_step(plant, stage, part) for part in parts if part)
        for before, after in pairwise(order):
            if before.scheme == after.scheme:
                restart = (
                    f"; {IDLE} between them makes two" if after.scheme in stage.schemes and may_stop(stage) else ""
                )
                raise PsmpError(
                    f"'{after.scheme}' follows itself; two runs of one scheme in a row are one run{restart}"
                )
        fixed = sum(step.length or 0 for step in order)
        if fixed > plant.horizon * (1 + 1e-9):
            raise PsmpError(f"the fixed lengths add up to {fixed:g}, more than the horizon of {plant.horizon:g}")
    except PsmpError as error:
        raise PsmpError(f"stage {stage.name}: {error}") from error
    return order


def _parse_step(plant: Plant, stage: Stage, text: str) -> Step:
    *name, length = split_outside_quotes(text, ":")
    choices = step_names(stage)
    if not name or match_name(unquote(text), choices):
        return Step(pick("scheme", unquote(text), choices))
    scheme = pick("scheme", unquote(":".join(name)), choices)
    if scheme not in stage.schemes and not stage.idle:
        raise PsmpError(f"'{text}': the stage may not idle; a stop lasts as long as its restart takes")
    shortest = SHORTEST_RUN * plant.horizon
    try:
        if float(length) >= shortest * (1 - 1e-9):
            return Step(scheme, float(length))
    except ValueError:
        pass
    raise PsmpError(f"'{text}': the length must be a number, at least {shortest:g}")


def parse_fixes(plant: Plant, fixes: Iterable[str]) -> dict[str, tuple[Step, ...]]:
    orders = {}
    for fix in fixes:
        name, *order = split_outside_quotes(fix, "=")
        if not "".join(order).strip():
            raise PsmpError(f"'{fix}' fixes nothing; write STAGE=A,B:7.5,C")
        stage = plant.stage(pick("stage", unquote(name.strip()), plant.stage_names))
        if stage.name in orders:
            raise PsmpError(f"stage {stage.name} is fixed twice")
        orders[stage.name] = parse_sequence(plant, stage, ["=".join(order)])
    return orders


def spell_sequence(order: Sequence[Step], separator: str = " ") -> str:
    return separator.join(
        quote(scheme, ":,") + ("" if length is None else f":{length:.12g}") for scheme, length in order
    )


def spliced(order: Sequence[Step], at: int, removed: int, *inserted: Step) -> tuple[Step, ...]:
    """An order with some steps replaced. Runs of one scheme that come to meet are joined."""
    steps: list[Step] = []
    for step in (*order[:at], *inserted, *order[at + removed :]):
        if steps and steps[-1].scheme == step.scheme:
            first = steps.pop().length
            step = Step(step.scheme, None if first is None or step.length is None else first + step.length)
        steps.append(step)
    return tuple(steps)
