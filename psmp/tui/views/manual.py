"""The Manual tab draws the draft and moves about in it. `draft_editor.py` has the keys that change it."""

from functools import partial
from threading import Thread
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.widgets import Static

from psmp.campaign.check.replay import Fault
from psmp.campaign.edit.draft import Draft, RunNumber
from psmp.campaign.edit.reach import Reach
from psmp.campaign.report.draft import cost_against_start
from psmp.campaign.report.edits import effect, is_timed
from psmp.console.workspace import Memory, Solution
from psmp.tui.keys import MANUAL, bindings
from psmp.tui.views.assessment import Assessment, quick_assessment, thorough_assessments
from psmp.tui.views.draft_editor import DraftEditor
from psmp.tui.views.draft_panel import Selection, board_lines, draft_chart, listed_items, sequence_line, verdict_lines
from psmp.tui.views.view import Host
from psmp.tui.widgets.time_chart import TimeChart

SETTLING_SECONDS = 0.08  # while keys come faster than this, nothing is worked out in the background
ROUNDING = 1e-9  # as a share of a time


class ManualView(DraftEditor):
    BINDINGS: ClassVar[list[BindingType]] = bindings(MANUAL)

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.sequence_line = Static(id="sequence")
        self.verdict = Static(id="verdict")
        self._memory_seen: Memory | None = None
        self._solution_seen: Solution | None = None
        self._charted: Reach | Draft | None = None
        self._assessment = Assessment()
        self._fault: int | None = None
        """The position of the fault that the user has gone to."""
        self._effect = ""

    def compose(self) -> ComposeResult:
        yield from (self.time_chart, self.sequence_line, self.verdict)

    def update(self) -> None:
        workspace = self.workspace
        workspace.is_draft_in_hand = True
        if workspace.memory is not self._memory_seen or workspace.solution is not self._solution_seen:
            self._memory_seen = workspace.memory
            self._solution_seen = workspace.solution
            self._take_up(workspace.draft)
        self._draw()

    def _take_up(self, draft: Draft) -> None:
        """Switch to another draft, and to the run or the stage in which it differs."""
        shown = self.draft
        edited = [
            name
            for name in (*shown.by_hand, *draft.by_hand)
            if name in draft.sequences and name in shown.plant.stage_names
        ]
        changed = [name for name in edited if draft.sequences[name] != shown.sequences.get(name)]
        self.draft, self.marked, self._fault, self._effect = draft, None, None, ""
        if draft.subject and self.workspace.draft_before_edit:
            self._turn_to(draft.subject)
        elif changed:
            self.stage = self.stage if self.stage in changed and len(changed) > 1 else changed[-1]
            pairs = enumerate(zip(listed_items(shown, self.stage), self.sequence, strict=False))
            self.selected = next((at for at, ((old, _), new) in pairs if old != new), self.selected)
        elif self.stage not in draft.plant.stage_names:
            self.stage = draft.plant.stage_names[-1]
        self._assess()

    def _turn_to(self, run: RunNumber) -> None:
        positions = range(len(listed_items(self.draft, run.stage)))
        self.stage = run.stage
        self.selected = next((at for at in positions if self.run_at(Selection(run.stage, at)) == run), 0)

    # Timing the draft.

    def _assess(self) -> None:
        self._assessment = quick_assessment(self.draft, self.stage)
        if not self.draft.keeps_times:
            self.set_timer(SETTLING_SECONDS, partial(self._start_thread, self.draft, self.stage))

    def _is_current(self, draft: Draft, stage: str) -> bool:
        return draft is self.draft and stage == self.stage and self.is_running

    def _start_thread(self, draft: Draft, stage: str) -> None:
        if self._is_current(draft, stage):
            Thread(target=self._assess_thoroughly, args=(draft, stage), daemon=True).start()

    def _assess_thoroughly(self, draft: Draft, stage: str) -> None:
        with self.host.surviving_errors(f"timing the draft of stage {stage}"):
            for assessment in thorough_assessments(draft, stage):
                if not self._is_current(draft, stage):
                    return
                self.call_later(self._take_assessment, draft, stage, assessment)

    def _take_assessment(self, draft: Draft, stage: str, assessment: Assessment) -> None:
        is_news = assessment.alone is not self._assessment.alone or assessment.with_next_run or self._is_chart_stale
        if self._is_current(draft, stage) and is_news:
            self._assessment = assessment
            with self.host.surviving_errors("drawing the draft"):
                self._draw()

    # Drawing.

    @property
    def _is_chart_stale(self) -> bool:
        return self._charted is not (self.draft.known_reach or self.draft)

    def _draw(self) -> None:
        draft, stage = self.draft, self.stage
        self.selected = max(min(self.selected, len(self.sequence) - 1), 0)
        selection = Selection(stage, self.selected)
        if draft.known_reach or not draft.sequences:  # the old chart stays until the draft has been timed
            if self._is_chart_stale:
                self._charted = draft.known_reach or draft
                self.time_chart.show(draft_chart(draft), is_draft=True)
            self._point_at_selection()
        if self.display:
            self.host.banner.standing = f"draft: {cost_against_start(draft)}"
            self.host.banner.refresh()
        if not self._effect and (before := self.workspace.draft_before_edit):
            self._effect = effect(before, draft)
        width = self.size.width or self.app.size.width  # a view has no size until it is laid out
        self.sequence_line.update(sequence_line(draft, selection, self.marked, width), layout=False)
        if draft.keeps_times and (draft.edits_locally or draft.whole.faults):
            lines = board_lines(draft, self.run_at(selection), self._fault, self._effect)
        else:
            lines = verdict_lines(draft, stage, self._assessment, self._effect)
        self.verdict.update(lines, layout=False)

    def _point_at_selection(self) -> None:
        """Highlight the selected item's bar, if it has one, and put the cursor at its end."""
        plant, spans = self.draft.plant, self.spans
        lane = plant.stage_names.index(self.stage)
        span = spans[self.selected] if self.selected < len(spans) else None
        self.time_chart.selected_bars = {}
        if span and span.length and self.sequence[self.selected].scheme in plant.stages[lane].schemes:
            bars = self.time_chart.chart.lanes[lane].bars
            bars_before = sum(bar.start < span.start - ROUNDING * plant.horizon for bar in bars)
            self.time_chart.selected_bars = {lane: bars_before}
        if self._fault is not None:
            self.time_chart.move_cursor(self.draft.whole.faults[self._fault].time)
        else:
            self.time_chart.move_cursor(spans[min(self.selected, len(spans) - 1)].end if spans else 0.0)

    def on_resize(self) -> None:
        self._draw()

    # Moving about.

    def on_time_chart_clicked(self, event: TimeChart.Clicked) -> None:
        if event.lane is not None:
            self._select_run_at(event.lane, event.chart_time)

    def show_place(self, lane: int, time: float) -> None:
        self._select_run_at(lane, time + ROUNDING * self.draft.plant.horizon)  # at a switch, take the run that starts

    def action_stage(self, step: int) -> None:
        stages = self.draft.plant.stage_names
        if len(stages) == 1:
            self.refuse("This is the only stage.")
        lane = (stages.index(self.stage) + step) % len(stages)
        self._select_run_at(lane, self.time_chart.cursor * (1 - ROUNDING))  # at a switch, take the run that ends

    def _select_run_at(self, lane: int, time: float) -> None:
        self.stage = self.draft.plant.stage_names[lane]
        self._assess()
        self.select(sum(span.end < time for span in self.spans))

    def select(self, position: int) -> None:
        self.selected, self._fault = position, None
        self._draw()

    def action_select(self, step: int) -> None:
        self._go_to_item(self.selected + step, "last" if step > 0 else "first")

    def action_select_first(self) -> None:
        self._go_to_item(0, "first")

    def action_select_last(self) -> None:
        self._go_to_item(len(self.sequence) - 1, "last")

    def _go_to_item(self, position: int, end: str) -> None:
        if position != self.selected and 0 <= position < len(self.sequence):
            if self.marked is None and not self.host.runner.pending:
                self.host.message.tell("")
            self.select(position)
        else:
            self.refuse(f"This is the {end} run." if self.sequence else f"Stage {self.stage} has no run; a adds one.")

    def action_next_fault(self) -> None:
        faults = self.draft.whole.faults if is_timed(self.draft) else ()
        if not faults:
            self.host.message.tell("The draft has no fault." if is_timed(self.draft) else "The draft has no times yet.")
            return
        self._fault = 0 if self._fault is None else (self._fault + 1) % len(faults)
        if run := _nearest_run(self.draft, faults[self._fault]):
            self._turn_to(run)
        self.host.message.tell(faults[self._fault].message, "warning")
        self._draw()


def _nearest_run(draft: Draft, fault: Fault) -> RunNumber | None:
    """Return the run nearest to a fault, among those of its stage or those that fill its tank."""
    distances = {
        RunNumber(stage.name, number): max(run.start - fault.time, fault.time - run.end, 0.0)
        for stage in draft.plant.stages
        for number, run in reversed(list(enumerate(draft.runs(stage.name), 1)))
        if stage.name == fault.stage or fault.tank in stage.schemes[run.scheme].produces
    }
    return min(distances, key=distances.__getitem__, default=None)
