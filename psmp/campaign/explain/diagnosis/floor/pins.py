"""A pin bars everything else on its stage, and for longer if the pinned run must be whole batches or steps."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from math import ceil, inf

from psmp.campaign.explain.diagnosis.floor.restriction import Bar, FloorRule, StageView, Window
from psmp.campaign.explain.wording import duration, stretch
from psmp.campaign.model.plant import Pin
from psmp.campaign.scaled.constants import INSTANT, REST, UNNOTICED


def pin_bars(view: StageView) -> Iterator[Bar]:
    stage = view.given
    pins = sorted(stage.pinned, key=lambda pin: pin.start)
    for position, pin in enumerate(pins):
        window = (view.reading(pin.start), view.reading(pin.end))
        if window[1] - window[0] <= 2 * UNNOTICED:
            continue
        rules = [FloorRule.of_pin(stage, pin)]
        words = f"stage {stage.name} is pinned to {pin.scheme} {stretch(view.plant, pin.start, pin.end)}"
        yield _only(view, pin.scheme, window, rules, words)
        if stage.step and (wider := _on_grid(view, window)) != window:
            cause = f"{words}, and its step of {duration(view.plant, stage.step)} makes that {_stretch(view, wider)}"
            yield _only(view, pin.scheme, wider, [*rules, FloorRule("step", stage.name)], cause)
        if batch := stage.schemes[pin.scheme].batch_time:
            before = next((other for other in reversed(pins[:position]) if other.scheme != pin.scheme), None)
            after = next((other for other in pins[position + 1 :] if other.scheme != pin.scheme), None)
            if (wider := _in_batches(view, pin, batch, before, after)) != window:
                cause = f"{words}, and batches of {duration(view.plant, batch)} make that {_stretch(view, wider)}"
                yield _only(view, pin.scheme, wider, [*rules, FloorRule("batch", stage.name, pin.scheme)], cause)
    yield from _batch_in_progress(view)


def _only(view: StageView, scheme: str, window: Window, rules: list[FloorRule], words: str) -> Bar:
    others = frozenset({*view.scaled.schemes, REST} - {list(view.given.schemes).index(scheme)})
    return Bar(rules=rules, words=lambda _: words, stage=view.number, schemes=others, windows=[window])


def _stretch(view: StageView, window: Window) -> str:
    return f"last at least {stretch(view.plant, view.time(window[0]), view.time(window[1]))}"


def _on_grid(view: StageView, window: Window) -> Window:
    grid, (start, end) = view.scaled.grid, window
    before = grid[bisect_right(grid, start + 2 * UNNOTICED) - 1]
    after = grid[min(bisect_left(grid, end - 2 * UNNOTICED), len(grid) - 1)]
    return before if before < start - INSTANT else start, after if after > end + INSTANT else end


def _in_batches(view: StageView, pin: Pin, batch: float, before: Pin | None, after: Pin | None) -> Window:
    """Return the stretch that the pinned run covers wherever it lies between the pins of other schemes."""
    start, end = view.reading(pin.start), view.reading(pin.end)
    if before is None and pin.scheme == view.given.running:  # it may be the run in progress, which has its own rule
        return start, end
    batch /= view.plant.horizon
    length = batch * ceil((end - start - 4 * UNNOTICED) / batch)
    earliest_end = min((view.reading(before.end) if before else 0.0) + length, view.scaled.uptime)
    latest_start = max(view.reading(after.start) - length, 0.0) if after else inf
    return (
        latest_start if latest_start < start - INSTANT else start,
        earliest_end if earliest_end > end + INSTANT else end,
    )


def _batch_in_progress(view: StageView) -> Iterator[Bar]:
    stage, plant = view.given, view.plant
    if not (stage.running and stage.running_for) or stage.min_run_waived:
        return
    if batch := stage.schemes[stage.running].batch_time:
        left = (batch * ceil(stage.running_for / batch - UNNOTICED) - stage.running_for) / plant.horizon
        if left > 2 * UNNOTICED:
            words = (
                f"stage {stage.name} must first finish its batch of {stage.running}, "
                f"which takes {duration(plant, left * plant.horizon)} more"
            )
            window = (0.0, min(left, view.scaled.uptime))
            yield _only(view, stage.running, window, [FloorRule("batch", stage.name, stage.running)], words)
