"""The rules that a stage's runs must keep, one function for each."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from psmp.campaign.check.fault import TOLERANCE, Fault
from psmp.campaign.check.timeline import WholeRun, is_draft, is_playable, working_time, works_longer_than
from psmp.campaign.model.plant import SHORTEST_RUN, Plant, Scheme, Stage
from psmp.campaign.model.schedule import Run
from psmp.errors import unknown

Breach = tuple[float, str]
"""When, and what is wrong."""


@dataclass(frozen=True)
class _Case:
    stage: Stage
    pieces: Sequence[Run]
    runs: Sequence[WholeRun]
    horizon: float
    end: float
    """Where the judging stops."""
    when: Callable[[float], str]

    @property
    def slack(self) -> float:
        return TOLERANCE * self.horizon

    @property
    def shortest(self) -> float:
        return SHORTEST_RUN * self.horizon

    @property
    def playable(self) -> list[Run]:
        return [piece for run in self.runs for piece in run.pieces]

    def with_schemes(self) -> Iterator[tuple[WholeRun, Scheme]]:
        return ((run, self.stage.schemes[run.scheme]) for run in self.runs if run.scheme in self.stage.schemes)

    def is_cut_off(self, run: WholeRun) -> bool:
        return not works_longer_than(self.stage, run.end, self.end, self.slack)


def stage_faults(
    plant: Plant, stage: Stage, pieces: Sequence[Run], runs: Sequence[WholeRun], end: float
) -> Iterator[Fault]:
    horizon = plant.horizon
    if is_draft(horizon, end):
        runs = [run for run in runs if run.start <= end + TOLERANCE * horizon]
    case = _Case(stage, pieces, runs, horizon, end, plant.spell_time)
    for rule, breaches in RULES.items():
        for time, cause in breaches(case):
            yield Fault(rule, time, f"stage {stage.name}: {cause}", stage=stage.name)


def _backwards(case: _Case) -> Iterator[Breach]:
    clock = 0.0
    for piece in case.pieces:
        if is_playable(piece, case.horizon):
            clock = max(clock, piece.end)
        else:
            level = "" if piece.level == 1 else f" at level {piece.level:g}"
            yield clock, f"{piece.scheme} cannot run from {case.when(piece.start)} to {case.when(piece.end)}{level}"


def _unknown_scheme(case: _Case) -> Iterator[Breach]:
    for run in case.runs:
        if run.scheme not in case.stage.schemes:
            yield run.start, unknown("scheme", run.scheme, case.stage.schemes)


def _outside_horizon(case: _Case) -> Iterator[Breach]:
    for scheme, start, end, _ in case.playable:
        if start < -case.slack or end > case.horizon + case.slack:
            yield start, f"{scheme} from {case.when(start)} to {case.when(end)} leaves the horizon"


def _overlap(case: _Case) -> Iterator[Breach]:
    clock = 0.0
    for scheme, start, end, _ in case.playable:
        if -case.slack <= start < clock - case.slack:
            yield start, f"{scheme} starts at {case.when(start)}, while another run lasts to {case.when(clock)}"
        clock = max(clock, end)


def _level(case: _Case) -> Iterator[Breach]:
    for run, scheme in case.with_schemes():
        low, high = scheme.level
        allowed = f"it must be {low:g}" if low == high else f"its range is {low:g} to {high:g}"
        for piece in run.pieces:
            if not low - TOLERANCE <= piece.level <= high + TOLERANCE:
                yield (
                    piece.start,
                    f"{run.scheme} at {case.when(piece.start)} runs at level {piece.level:.7g}, but {allowed}",
                )


def _down(case: _Case) -> Iterator[Breach]:
    for scheme, start, end, _ in case.playable if case.stage.down else ():
        if end - start - working_time(case.stage, start, end) > case.slack:
            windows = case.stage.down_between(start, end)
            stop, restart = max(windows, key=lambda window: min(end, window[1]) - max(start, window[0]))
            yield (
                max(start, stop),
                f"{scheme} runs while the stage is down from {case.when(stop)} to {case.when(restart)}",
            )


def _changeover_time(case: _Case) -> Iterator[Breach]:
    for run in case.runs:
        if run.gap < run.changeover_time - case.slack:
            what = f"the change-over from {run.follows} to {run.scheme} at {case.when(run.start)}"
            yield run.start, f"{what} takes {run.changeover_time:g}, but has {run.gap:.4g}"


def _idle(case: _Case) -> Iterator[Breach]:
    if case.stage.idle:
        return
    clock = 0.0
    for run in case.runs:
        if run.gap > run.changeover_time + case.slack:
            needed = f", longer than the change-over of {run.changeover_time:g}" if run.changeover_time else ""
            yield clock, f"stands idle from {case.when(clock)} to {case.when(run.start)}{needed}"
        clock = max(clock, run.end)
    if not is_draft(case.horizon, case.end) and working_time(case.stage, clock, case.horizon) > case.slack:
        yield clock, f"stands idle from {case.when(clock)} to {case.when(case.horizon)}"


def _short_pause(case: _Case) -> Iterator[Breach]:
    for run in case.runs[1:]:
        if run.scheme == run.follows and run.gap < case.shortest - case.slack:
            cause = f"{run.scheme} pauses for {run.gap:.2g} before {case.when(run.start)}"
            yield run.start, f"{cause}; the shortest pause is {case.shortest:g}"


def _forbidden(case: _Case) -> Iterator[Breach]:
    for run in case.runs:
        is_begun = run.carried_over or (run is case.runs[0] and run.scheme == case.stage.changing_to)
        if run.follows is not None and not is_begun and run.scheme in case.stage.forbidden.get(run.follows, ()):
            yield run.start, f"{run.scheme} at {case.when(run.start)} may not follow {run.follows}"


def _short_run(case: _Case) -> Iterator[Breach]:
    for run, scheme in case.with_schemes():
        least = case.shortest if scheme.min_run is None else scheme.min_run
        if is_draft(case.horizon, case.end) and case.is_cut_off(run):
            continue
        if run is case.runs[-1] and case.is_cut_off(run):
            least = min(least, case.shortest)
        if run.length < least - case.slack and not run.carried_over:
            limit = "its min_run" if least == scheme.min_run else "the shortest run"
            yield run.start, f"{run.scheme} at {case.when(run.start)} lasts {run.length:.4g}; {limit} is {least:g}"


def _long_run(case: _Case) -> Iterator[Breach]:
    for run, scheme in case.with_schemes():
        length = run.length + (case.stage.running_for or 0.0) * run.carried_over
        if scheme.max_run is not None and length > scheme.max_run + case.slack:
            yield (
                run.start,
                f"{run.scheme} at {case.when(run.start)} lasts {length:.4g}; its max_run is {scheme.max_run:g}",
            )


def _broken_off(case: _Case) -> Iterator[Breach]:
    """What is in progress at time 0 must be seen through."""
    stage, first = case.stage, next(iter(case.runs), None)
    if first and stage.changing_to not in (None, first.scheme):
        yield 0.0, f"it is changing over to {stage.changing_to} at time 0, but runs {first.scheme} first"
    if stage.running is None or stage.running_for is None or stage.min_run_waived:
        return
    goes_on, least = first if first and first.carried_over else None, stage.schemes[stage.running].min_run
    length = stage.running_for + (goes_on.length if goes_on else 0.0)
    is_cut_off = working_time(stage, goes_on.end if goes_on else 0.0, case.end) <= case.slack
    if length < (case.shortest if least is None else least) - case.slack and not is_cut_off:
        cause = f"lasts {length:.4g} in all; its min_run is {least or case.shortest:g}"
        yield 0.0, f"{stage.running}, in progress at time 0, {cause}"


RULES: dict[str, Callable[[_Case], Iterator[Breach]]] = {
    "backwards": _backwards,
    "unknown scheme": _unknown_scheme,
    "outside horizon": _outside_horizon,
    "overlap": _overlap,
    "level": _level,
    "down": _down,
    "changeover time": _changeover_time,
    "idle": _idle,
    "short pause": _short_pause,
    "forbidden": _forbidden,
    "short run": _short_run,
    "long run": _long_run,
    "broken off": _broken_off,
}
