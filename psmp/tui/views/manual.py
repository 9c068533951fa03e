"""The Manual tab. Each key works out the stage's new order, and gives it as a MANUAL command."""

from collections.abc import Callable, Sequence
from functools import partial
from math import floor, log10
from threading import Thread
from typing import ClassVar

from textual import events
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.widgets import Static

from psmp.campaign.edit.draft import Draft
from psmp.campaign.edit.reach import Reach, Span
from psmp.campaign.model.schedule import Step
from psmp.campaign.model.sequences import spell_sequence, spliced, step_names
from psmp.campaign.report.draft import cost_against_start
from psmp.files.quoting import quote
from psmp.tui.dialogs import Ask
from psmp.tui.keys import MANUAL, bindings
from psmp.tui.time_chart import TimeChart
from psmp.tui.views.draft_panel import order_strip, picture_of, verdict_lines
from psmp.tui.views.view import View

MOST_RUNS_TIMED_AT_ONCE = 24  # a longer draft is timed beside the screen
SETTLING_SECONDS = 0.08  # while keys come faster than this, nothing is worked out in the background


class ManualView(View):
    BINDINGS: ClassVar[list[BindingType]] = bindings(MANUAL)

    def compose(self) -> ComposeResult:
        self.chart, self.strip, self.verdict = TimeChart(), Static(id="order"), Static(id="verdict")
        self.draft = Draft(self.workspace.document.plant)
        self.stage, self.at = self.draft.plant.stage_names[-1], 0
        self.marked: int | None = None
        self._sources: tuple[object, ...] = ()
        self._pictured: Reach | Draft | None = None
        self._alone: Reach | None = None
        self._onward: dict[str, Reach] = {}
        yield from (self.chart, self.strip, self.verdict)

    @property
    def order(self) -> tuple[Step, ...]:
        return self.draft.orders.get(self.stage, ())

    def update(self) -> None:
        sources = (self.workspace.memory, self.workspace.solution)
        if list(map(id, sources)) != list(map(id, self._sources)):
            self._sources, old, self.draft = sources, self.draft, self.workspace.draft
            changed = [name for name in self.draft.by_hand if self.draft.orders[name] != old.orders.get(name)]
            stages = self.draft.plant.stage_names
            self.stage = changed[-1] if changed else self.stage if self.stage in stages else stages[-1]
            self.marked = None
            self._assess()
        self._draw()

    def _assess(self) -> None:
        draft, stage = self.draft, self.stage
        self._alone, self._onward = None, {}
        if draft.orders and sum(map(len, draft.orders.values())) <= MOST_RUNS_TIMED_AT_ONCE:
            whole = draft.glimpse()
            if whole.fits or stage == draft.plant.stage_names[-1]:
                self._alone = _alone(draft, stage, whole)
        self.set_timer(SETTLING_SECONDS, partial(self._start_looking_ahead, draft, stage))

    def _start_looking_ahead(self, draft: Draft, stage: str) -> None:
        if self._is_current(draft, stage):
            Thread(target=self._look_ahead, args=(draft, stage), daemon=True).start()

    def _is_current(self, draft: Draft, stage: str) -> bool:
        return draft is self.draft and stage == self.stage and self.is_running

    def _look_ahead(self, draft: Draft, stage: str) -> None:
        """On a thread: whatever takes too long for a key press."""
        alone = _alone(draft, stage, draft.whole) if draft.orders else None
        onward: dict[str, Reach] = {}
        self.bench.call_later(self._learn, draft, stage, alone, {})
        for scheme in draft.could_follow(stage) if alone is None or alone.time < draft.plant.horizon else ():
            if not self._is_current(draft, stage):
                return
            onward[scheme] = draft.after_adding(stage, scheme)
            self.bench.call_later(self._learn, draft, stage, alone, dict(onward))

    def _learn(self, draft: Draft, stage: str, alone: Reach | None, onward: dict[str, Reach]) -> None:
        is_news = alone is not self._alone or onward or self._pictured is not (draft.timed or draft)
        if self._is_current(draft, stage) and is_news:
            self._alone, self._onward = alone, onward
            self._draw()

    def _draw(self) -> None:
        draft, stage = self.draft, self.stage
        self.at = max(min(self.at, len(self.order) - 1), 0)
        is_ready = draft.timed or not draft.orders
        if is_ready and self._pictured is not (draft.timed or draft):
            self._pictured = draft.timed or draft
            self.chart.show(picture_of(draft))
        if is_ready:
            self._point_at_selection()
        if self.display:
            self.bench.banner.standing = f"draft: {cost_against_start(draft)}"
            self.bench.banner.refresh()
        self.strip.update(order_strip(draft, stage, self.at, self.marked, self.size.width or 80), layout=False)
        self.verdict.update(verdict_lines(draft, stage, self._alone, self._onward), layout=False)

    @property
    def _spans(self) -> Sequence[Span]:
        return self.draft.timed.spans.get(self.stage, ()) if self.draft.timed else ()

    def _point_at_selection(self) -> None:
        plant, spans = self.draft.plant, self._spans
        lane, bar = plant.stage_names.index(self.stage), None
        if self.at < len(spans) and spans[self.at].length and self.order[self.at].scheme in plant.stages[lane].schemes:
            bar = sum(
                drawn.end <= spans[self.at].start + 1e-9 * plant.horizon
                for drawn in self.chart.picture.lanes[lane].bars
            )
        self.chart.selected = lane, bar
        self.chart.move_cursor(spans[min(self.at, len(spans) - 1)].end if spans else 0.0)

    def on_resize(self) -> None:
        self._draw()

    def page(self, pages: int) -> None:
        self.chart.page(pages)

    def _give(self, order: tuple[Step, ...], at: int) -> None:
        before, self.at = self.at, at
        if self.bench.at_once(f"MANUAL {quote(self.stage)} {spell_sequence(order) or '-'}").error:
            self.at = before
            self._draw()

    def _ask_scheme(self, prompt: str, beside: tuple[Step, ...], then: Callable[[str], None]) -> None:
        taken = [step.scheme for step in beside]
        schemes = [name for name in step_names(self.draft.plant.stage(self.stage)) if name not in taken]
        if schemes:
            self.bench.open_dialog(Ask(prompt, schemes), lambda scheme: then(scheme) if scheme else None)
        else:
            self.bench.message.tell("No other scheme can stand here.", "warning")

    def on_key(self, event: events.Key) -> None:
        schemes = list(self.draft.plant.stage(self.stage).schemes)
        if event.key in map(str, range(1, min(len(schemes), 9) + 1)):
            event.stop()
            self._give(spliced(self.order, len(self.order), 0, Step(schemes[int(event.key) - 1])), len(self.order))

    def on_time_chart_clicked(self, event: TimeChart.Clicked) -> None:
        if event.lane is not None:
            self._go(event.lane, event.time)

    def _go(self, lane: int, time: float) -> None:
        """Select a stage's run at that time."""
        self.stage, self.marked = self.draft.plant.stage_names[lane], None
        self.at = sum(span.end < time for span in self._spans)
        self._assess()
        self._draw()

    def action_stage(self, step: int) -> None:
        stages = self.draft.plant.stage_names
        self._go((stages.index(self.stage) + step) % len(stages), self.chart.cursor * (1 - 1e-9))

    def action_select(self, step: int) -> None:
        self.at += step
        self._draw()

    def action_insert(self, after: int) -> None:
        at = self.at + after if self.order else 0
        prompt = f"Scheme of the new run {at + 1} on {self.stage}"
        beside = self.order[max(at - 1, 0) : at + 1]
        self._ask_scheme(prompt, beside, lambda scheme: self._give(spliced(self.order, at, 0, Step(scheme)), at))

    def action_change_scheme(self) -> None:
        def change(scheme: str) -> None:
            self._give(spliced(self.order, self.at, 1, self.order[self.at]._replace(scheme=scheme)), self.at)

        if self.order:
            self._ask_scheme(f"Scheme of run {self.at + 1} on {self.stage}", self.order[self.at :][:1], change)
        else:
            self.action_insert(0)

    def action_delete(self) -> None:
        if self.order:
            self._give(spliced(self.order, self.at, 1), self.at)

    def action_move(self, step: int) -> None:
        if 0 <= (to := self.at + step) < len(self.order):
            self._swap_with(to)

    def _swap_with(self, other: int) -> None:
        """The selection goes with the run."""
        steps = list(self.order)
        steps[other], steps[self.at] = steps[self.at], steps[other]
        self._give(spliced(steps, 0, 0), len(spliced(steps[: other + 1], 0, 0)) - 1)

    def action_swap(self) -> None:
        if self.marked is not None and self.marked != self.at:
            self._swap_with(self.marked)
        elif self.order:
            self.marked = self.at if self.marked is None else None
            self.bench.message.tell("" if self.marked is None else "Go to the other run, and press s again.")
            self._draw()

    def _length(self) -> float:
        return self.order[self.at].length or (self._spans[self.at].length if self.at < len(self._spans) else 0.0)

    def _fix(self, length: str | None) -> None:
        if length:
            words = [spell_sequence([step]) for step in self.order]
            words[self.at] = f"{spell_sequence([Step(self.order[self.at].scheme)])}:{quote(length, ',')}"
            self.bench.at_once(f"MANUAL {quote(self.stage)} {' '.join(words)}")

    def action_fix(self) -> None:
        if self.order and (step := self.order[self.at]).length is not None:
            self._give(spliced(self.order, self.at, 1, Step(step.scheme)), self.at)
        elif self.order:
            # Rounded down, since a run often ends exactly at a tank's limit.
            unit = self._notch() / 100
            default = f"{floor(self._length() / unit + 1e-6) * unit:.10g}"
            self.bench.open_dialog(Ask(f"Length of run {self.at + 1}, {step.scheme}", default=default), self._fix)

    def _notch(self) -> float:
        """A round step of about a tenth of a typical run."""
        return float(10 ** round(log10(self.draft.plant.horizon / max(len(self.order), 6) / 10)))

    def action_stretch(self, direction: int) -> None:
        if self.order:
            notch = self._notch() / 2
            self._fix(f"{max(round(self._length() / notch) + direction, 1) * notch:.10g}")

    def action_complete(self) -> None:
        self.bench.submit("COMPLETE")

    def action_keep(self) -> None:
        self.bench.submit("KEEP")

    def action_from_nothing(self) -> None:
        self.bench.at_once("REWORK -")

    def action_zoom(self, factor: float) -> None:
        self.chart.zoom(factor)

    def action_page(self, pages: int) -> None:
        self.page(pages)


def _alone(draft: Draft, stage: str, whole: Reach) -> Reach | None:
    """If all stages fit together, each fits on its own, and nothing more needs solving."""
    return None if stage not in draft.orders else whole if whole.fits else draft.alone(stage)
