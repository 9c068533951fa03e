"""A stage's runs must keep these rules. Each rule is one function, listed in `RULES` at the end."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import ceil

from psmp.campaign.check.fault import TOLERANCE, Fault
from psmp.campaign.check.timeline import WholeRun, is_draft, is_playable, works_longer_than
from psmp.campaign.model.plant import SHORTEST_RUN, Plant, Scheme, Stage
from psmp.campaign.model.schedule import Run
from psmp.errors import unknown

UNKNOWN_SCHEME = "unknown scheme"

Complaint = tuple[float, str]
"""A rule yields the time at which it is broken, and the cause in words."""


@dataclass(frozen=True)
class _StageRuns:
    """Every rule is given this view of one stage and what it runs."""

    stage: Stage
    pieces: Sequence[Run]
    runs: Sequence[WholeRun]
    horizon: float
    end: float
    """The judging stops here: at the horizon, or earlier for a draft."""
    when: Callable[[float], str]
    """This function writes a time as the user reads it."""

    @property
    def slack(self) -> float:
        return TOLERANCE * self.horizon

    @property
    def shortest(self) -> float:
        return SHORTEST_RUN * self.horizon

    @property
    def playable_pieces(self) -> list[Run]:
        return [piece for run in self.runs for piece in run.pieces]

    def with_schemes(self) -> Iterator[tuple[WholeRun, Scheme]]:
        return ((run, self.stage.schemes[run.scheme]) for run in self.runs if run.scheme in self.stage.schemes)

    def is_cut_off(self, run: WholeRun) -> bool:
        """Say whether no working time is left after a run, so that it may really go on beyond the end."""
        return not works_longer_than(self.stage, run.end, self.end, self.slack)


def stage_faults(
    plant: Plant, stage: Stage, pieces: Sequence[Run], runs: Sequence[WholeRun], end: float
) -> Iterator[Fault]:
    horizon = plant.horizon
    if is_draft(horizon, end):
        runs = [run for run in runs if run.start <= end + TOLERANCE * horizon]
    judged = _StageRuns(stage, pieces, runs, horizon, end, plant.spell_time)
    for rule, complaints in RULES.items():
        for time, cause in complaints(judged):
            yield Fault(rule, time, f"stage {stage.name}: {cause}", stage=stage.name)


def _backwards(judged: _StageRuns) -> Iterator[Complaint]:
    clock = 0.0
    for piece in judged.pieces:
        if is_playable(piece, judged.horizon):
            clock = max(clock, piece.end)
        else:
            level = "" if piece.level == 1 else f" at level {piece.level:g}"
            yield clock, f"{piece.scheme} cannot run from {judged.when(piece.start)} to {judged.when(piece.end)}{level}"


def _unknown_scheme(judged: _StageRuns) -> Iterator[Complaint]:
    for run in judged.runs:
        if run.scheme not in judged.stage.schemes:
            yield run.start, unknown("scheme", run.scheme, judged.stage.schemes)


def _outside_horizon(judged: _StageRuns) -> Iterator[Complaint]:
    for scheme, start, end, _ in judged.playable_pieces:
        if start < -judged.slack or end > judged.horizon + judged.slack:
            yield start, f"{scheme} from {judged.when(start)} to {judged.when(end)} leaves the horizon"


def _overlap(judged: _StageRuns) -> Iterator[Complaint]:
    clock = 0.0
    for scheme, start, end, _ in judged.playable_pieces:
        if -judged.slack <= start < clock - judged.slack:
            yield start, f"{scheme} starts at {judged.when(start)}, while another run lasts to {judged.when(clock)}"
        clock = max(clock, end)


def _level(judged: _StageRuns) -> Iterator[Complaint]:
    for run, scheme in judged.with_schemes():
        low, high = scheme.level
        allowed = f"it must be {low:g}" if low == high else f"its range is {low:g} to {high:g}"
        for piece in run.pieces:
            if not low - TOLERANCE <= piece.level <= high + TOLERANCE:
                yield (
                    piece.start,
                    f"{run.scheme} at {judged.when(piece.start)} runs at level {piece.level:.7g}, but {allowed}",
                )


def _down(judged: _StageRuns) -> Iterator[Complaint]:
    if not judged.stage.down:
        return
    for scheme, start, end, _ in judged.playable_pieces:
        if end - start - judged.stage.working_time(start, end) > judged.slack:
            windows = judged.stage.down_between(start, end)
            # The message names the down time that the piece overlaps most.
            stop, restart = max(windows, key=lambda window: min(end, window[1]) - max(start, window[0]))
            yield (
                max(start, stop),
                f"{scheme} runs while the stage is down from {judged.when(stop)} to {judged.when(restart)}",
            )


def _changeover_time(judged: _StageRuns) -> Iterator[Complaint]:
    for run in judged.runs:
        if run.gap < run.changeover_time - judged.slack:
            what = f"the change-over from {run.follows} to {run.scheme} at {judged.when(run.start)}"
            yield run.start, f"{what} takes {run.changeover_time:g}, but has {run.gap:.4g}"


def _idle(judged: _StageRuns) -> Iterator[Complaint]:
    """A stage that may not idle stops only for change-overs and down time."""
    if judged.stage.idle:
        return
    clock = 0.0
    for run in judged.runs:
        if run.gap > run.changeover_time + judged.slack and not _waits_for_step(judged, clock, run):
            needed = f", longer than the change-over of {run.changeover_time:g}" if run.changeover_time else ""
            yield clock, f"stands idle from {judged.when(clock)} to {judged.when(run.start)}{needed}"
        clock = max(clock, run.end)
    if not is_draft(judged.horizon, judged.end) and judged.stage.working_time(clock, judged.horizon) > judged.slack:
        yield clock, f"stands idle from {judged.when(clock)} to {judged.when(judged.horizon)}"


def _waits_for_step(judged: _StageRuns, free_from: float, run: WholeRun) -> bool:
    """Say whether the change-over to a run could not have been over by the step before its start."""
    stage = judged.stage
    if not stage.step or not run.changeover_time:
        return False
    latest = run.start - judged.slack
    steps_before = ceil((latest - stage.step_from) / stage.step) - 1
    edges = [edge for window in stage.down_between(free_from, latest) for edge in window if edge < latest]
    step_before = max([stage.step_from + steps_before * stage.step, *edges])
    return stage.working_time(free_from, step_before) < run.changeover_time - judged.slack


def _short_pause(judged: _StageRuns) -> Iterator[Complaint]:
    """A stop between two runs of one scheme must be real, or it would be a way round max_run."""
    stage = judged.stage
    pauses = [(run, run.gap) for run in judged.runs[1:]]
    if judged.runs and stage.is_stopped and stage.changing_to is None:
        pauses.insert(0, (judged.runs[0], (stage.stopped_for or 0.0) + judged.runs[0].gap))
    for run, pause in pauses:
        if run.scheme == run.follows and pause < judged.shortest - judged.slack:
            cause = f"{run.scheme} pauses for {pause:.2g} before {judged.when(run.start)}"
            yield run.start, f"{cause}; the shortest pause is {judged.shortest:g}"


def _forbidden(judged: _StageRuns) -> Iterator[Complaint]:
    for run in judged.runs:
        # What began before time 0 is not the schedule's choice.
        is_begun = run.carried_over or (run is judged.runs[0] and run.scheme == judged.stage.changing_to)
        if run.follows is not None and not is_begun and run.scheme in judged.stage.forbidden.get(run.follows, ()):
            yield run.start, f"{run.scheme} at {judged.when(run.start)} may not follow {run.follows}"


def _short_run(judged: _StageRuns) -> Iterator[Complaint]:
    """A run lasts its min_run, unless the horizon or the end of a draft cuts it off."""
    for run, scheme in judged.with_schemes():
        least = judged.shortest if scheme.min_run is None else scheme.min_run
        if is_draft(judged.horizon, judged.end) and judged.is_cut_off(run):
            continue
        if run is judged.runs[-1] and judged.is_cut_off(run):
            least = min(least, judged.shortest)
        if run.length < least - judged.slack and not run.carried_over:
            limit = "its min_run" if least == scheme.min_run else "the shortest run"
            yield run.start, f"{run.scheme} at {judged.when(run.start)} lasts {run.length:.4g}; {limit} is {least:g}"


def _long_run(judged: _StageRuns) -> Iterator[Complaint]:
    for run, scheme in judged.with_schemes():
        length = run.length
        if run.carried_over:
            length += judged.stage.running_for or 0.0
        if scheme.max_run is not None and length > scheme.max_run + judged.slack:
            yield (
                run.start,
                f"{run.scheme} at {judged.when(run.start)} lasts {length:.4g}; its max_run is {scheme.max_run:g}",
            )


def _broken_off(judged: _StageRuns) -> Iterator[Complaint]:
    """A change-over or a run that is in progress at time 0 must be seen through."""
    stage = judged.stage
    first = judged.runs[0] if judged.runs else None
    if first and stage.changing_to not in (None, first.scheme):
        yield 0.0, f"it is changing over to {stage.changing_to} at time 0, but runs {first.scheme} first"
    if stage.running is None or stage.running_for is None or stage.min_run_waived:
        return
    length, end = stage.running_for, 0.0
    if first and first.carried_over:
        length += first.length
        end = first.end
    min_run = stage.schemes[stage.running].min_run
    least = judged.shortest if min_run is None else min_run
    is_cut_off = stage.working_time(end, judged.end) <= judged.slack
    if length < least - judged.slack and not is_cut_off:
        yield 0.0, f"{stage.running}, in progress at time 0, lasts {length:.4g} in all; its min_run is {least:g}"


def _step(judged: _StageRuns) -> Iterator[Complaint]:
    step, origin = judged.stage.step, judged.stage.step_from
    if step is None:
        return
    edges = [0.0, judged.end, judged.horizon, *(edge for window in judged.stage.down for edge in window)]
    for run in judged.runs:
        changes = [after.start for before, after in pairwise(run.pieces) if abs(after.level - before.level) > TOLERANCE]
        for what, time in (("starts", run.start), *(("changes level", time) for time in changes), ("ends", run.end)):
            is_on_step = _is_whole(time - origin, step, judged.slack)
            if not is_on_step and all(abs(time - edge) > judged.slack for edge in edges):
                yield time, f"{run.scheme} {what} at {judged.when(time)}, between two steps of {step:g}"


def _batch(judged: _StageRuns) -> Iterator[Complaint]:
    """A run is whole batches, unless the end cuts it off or nobody knows when it began.

    As with min_run, the fault lies at the run's start, so that an excused past covers a run that it has broken off.
    """
    stage = judged.stage
    begun = None if stage.min_run_waived else stage.running_for
    lengths = []
    for run, _ in judged.with_schemes():
        if not run.carried_over:
            lengths.append((run.scheme, run.start, run.end, run.length))
        elif begun is not None:
            lengths.append((run.scheme, run.start, run.end, begun + run.length))
    if stage.running and begun is not None and not (judged.runs and judged.runs[0].carried_over):
        lengths.append((stage.running, 0.0, 0.0, begun))
    for name, start, end, length in lengths:
        batch = stage.schemes[name].batch_time
        is_broken = batch and not _is_whole(length, batch, judged.slack)
        if is_broken and works_longer_than(stage, end, judged.end, judged.slack):
            what = f"{name} ends at {judged.when(end)} after {length:.4g}"
            yield start, f"{what}, which is not whole batches of {batch:g}"


def _is_whole(value: float, unit: float, slack: float) -> bool:
    return abs(value - unit * round(value / unit)) <= slack


def _pinned(judged: _StageRuns) -> Iterator[Complaint]:
    for pin in judged.stage.pinned:
        end = min(pin.end, judged.end)
        runs = [run for run in judged.runs if run.scheme == pin.scheme and run.end > pin.start and run.start < end]
        gaps = zip([pin.start, *(run.end for run in runs)], [*(run.start for run in runs), end], strict=True)
        for gap in gaps:
            if works_longer_than(judged.stage, *gap, 2 * judged.slack):
                time, _ = next(judged.stage.working_spans(*gap))
                what = f"{pin.scheme} is pinned from {judged.when(pin.start)} to {judged.when(pin.end)}"
                yield time, f"{what}, but does not run at {judged.when(time)}"


RULES: dict[str, Callable[[_StageRuns], Iterator[Complaint]]] = {
    "backwards": _backwards,
    UNKNOWN_SCHEME: _unknown_scheme,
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
    "step": _step,
    "batch": _batch,
    "pinned": _pinned,
}
