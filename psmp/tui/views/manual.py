"""The Manual tab. Each key works out the stage's new sequence, and gives it as a MANUAL command."""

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
from psmp.campaign.model.schedule import SequenceItem
from psmp.campaign.model.sequences import item_names, spell_sequence, spliced
from psmp.campaign.report.draft import cost_against_start
from psmp.console.workspace import Memory, Solution
from psmp.files.quoting import quote
from psmp.tui.dialogs.questions import Ask
from psmp.tui.keys import MANUAL, bindings
from psmp.tui.views.assessment import Assessment, quick_assessment, thorough_assessments
from psmp.tui.views.draft_panel import draft_chart, scheme_keys, sequence_line, verdict_lines
from psmp.tui.views.view import Host, View
from psmp.tui.widgets.time_chart import TimeChart

SETTLING_SECONDS = 0.08  # while keys come faster than this, nothing is worked out in the background
ROUNDING = 1e-9  # as a share of a time
FEWEST_RUNS_ASSUMED = 6  # for the length of a typical run, while a sequence is still short


class ManualView(View):
    BINDINGS: ClassVar[list[BindingType]] = bindings(MANUAL)

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.time_chart = TimeChart()
        self.sequence_line = Static(id="sequence")
        self.verdict = Static(id="verdict")
        self.draft = Draft(self.workspace.draft.plant)
        self.stage = self.draft.plant.stage_names[-1]
        self.selected = 0
        """The number of the selected item in the stage's sequence."""
        self.marked: int | None = None
        """The number of the item that waits to be swapped."""
        self._memory_seen: Memory | None = None
        self._solution_seen: Solution | None = None
        self._charted: Reach | Draft | None = None
        self._assessment = Assessment()

    def compose(self) -> ComposeResult:
        yield from (self.time_chart, self.sequence_line, self.verdict)

    @property
    def sequence(self) -> tuple[SequenceItem, ...]:
        return self.draft.sequences.get(self.stage, ())

    @property
    def _spans(self) -> Sequence[Span]:
        reach = self.draft.known_reach
        return reach.spans.get(self.stage, ()) if reach else ()

    def update(self) -> None:
        workspace = self.workspace
        if workspace.memory is not self._memory_seen or workspace.solution is not self._solution_seen:
            self._memory_seen = workspace.memory
            self._solution_seen = workspace.solution
            self._take_up(workspace.draft)
        self._draw()

    def _take_up(self, draft: Draft) -> None:
        """Switch to another draft, and to the stage in which it differs."""
        changed = [name for name in draft.by_hand if draft.sequences[name] != self.draft.sequences.get(name)]
        if changed:
            self.stage = changed[-1]
        elif self.stage not in draft.plant.stage_names:
            self.stage = draft.plant.stage_names[-1]
        self.draft = draft
        self.marked = None
        self._assess()

    # Timing the draft.

    def _assess(self) -> None:
        self._assessment = quick_assessment(self.draft, self.stage)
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
        if draft.known_reach or not draft.sequences:  # the old chart stays until the draft has been timed
            if self._is_chart_stale:
                self._charted = draft.known_reach or draft
                self.time_chart.show(draft_chart(draft), is_draft=True)
            self._point_at_selection()
        if self.display:
            self.host.banner.standing = f"draft: {cost_against_start(draft)}"
            self.host.banner.refresh()
        width = self.size.width or self.app.size.width  # a view has no size until it is laid out
        line = sequence_line(draft, stage, selected=self.selected, marked=self.marked, width=width)
        self.sequence_line.update(line, layout=False)
        self.verdict.update(verdict_lines(draft, stage, self._assessment), layout=False)

    def _point_at_selection(self) -> None:
        """Highlight the selected item's bar, if it has one, and put the cursor at its end."""
        plant, spans = self.draft.plant, self._spans
        lane = plant.stage_names.index(self.stage)
        span = spans[self.selected] if self.selected < len(spans) else None
        self.time_chart.selected_bars = {}
        if span and span.length and self.sequence[self.selected].scheme in plant.stages[lane].schemes:
            bars = self.time_chart.chart.lanes[lane].bars
            bars_before = sum(bar.end <= span.start + ROUNDING * plant.horizon for bar in bars)
            self.time_chart.selected_bars = {lane: bars_before}
        self.time_chart.move_cursor(spans[min(self.selected, len(spans) - 1)].end if spans else 0.0)

    def on_resize(self) -> None:
        self._draw()

    # Moving about.

    def scroll_pages(self, pages: int) -> None:
        self.time_chart.scroll_pages(pages)

    def action_page(self, pages: int) -> None:
        self.scroll_pages(pages)

    def action_zoom(self, factor: float) -> None:
        self.time_chart.zoom(factor)

    def action_zoom_out_fully(self) -> None:
        self.time_chart.zoom_out_fully()

    def on_time_chart_clicked(self, event: TimeChart.Clicked) -> None:
        if event.lane is not None:
            self._select_run_at(event.lane, event.chart_time)

    def action_stage(self, step: int) -> None:
        stages = self.draft.plant.stage_names
        lane = (stages.index(self.stage) + step) % len(stages)
        self._select_run_at(lane, self.time_chart.cursor * (1 - ROUNDING))  # at a switch, take the run that ends

    def _select_run_at(self, lane: int, time: float) -> None:
        self.stage = self.draft.plant.stage_names[lane]
        self.marked = None
        self._assess()
        self._select(sum(span.end < time for span in self._spans))

    def _select(self, number: int) -> None:
        self.selected = number
        self._draw()

    def action_select(self, step: int) -> None:
        self._select(self.selected + step)

    def action_select_first(self) -> None:
        self._select(0)

    def action_select_last(self) -> None:
        self._select(len(self.sequence) - 1)

    # Changing the sequence.

    def _give(self, sequence: tuple[SequenceItem, ...], select: int) -> None:
        """Give the stage a new sequence. The selection moves only if the command succeeds."""
        selected_before, self.selected = self.selected, select
        if self.host.run_now(f"MANUAL {quote(self.stage)} {spell_sequence(sequence) or '-'}").error:
            self._select(selected_before)

    def _insert(self, position: int, scheme: str) -> None:
        self._give(spliced(self.sequence, position, 0, SequenceItem(scheme)), select=position)

    def _replace_selected(self, *items: SequenceItem) -> None:
        self._give(spliced(self.sequence, self.selected, 1, *items), select=self.selected)

    def _ask_scheme(self, prompt: str, other_than: Sequence[SequenceItem], then: Callable[[str], None]) -> None:
        barred = [item.scheme for item in other_than]
        schemes = [name for name in item_names(self.draft.plant.stage(self.stage)) if name not in barred]
        if schemes:
            self.host.open_dialog(Ask(prompt, schemes), lambda scheme: then(scheme) if scheme else None)
        else:
            self.host.message.tell("No other scheme can stand here.", "warning")

    def on_key(self, event: events.Key) -> None:
        scheme_of_key = scheme_keys(self.draft.plant.stage(self.stage))
        if event.key in scheme_of_key:
            event.stop()
            self._insert(len(self.sequence), scheme_of_key[event.key])

    def action_insert(self, offset: int) -> None:
        position = self.selected + offset if self.sequence else 0
        neighbours = self.sequence[max(position - 1, 0) : position + 1]
        prompt = f"Scheme of the new run {position + 1} on {self.stage}"
        self._ask_scheme(prompt, other_than=neighbours, then=partial(self._insert, position))

    def action_change_scheme(self) -> None:
        if not self.sequence:
            self.action_insert(0)
            return
        item = self.sequence[self.selected]
        prompt = f"Scheme of run {self.selected + 1} on {self.stage}"
        self._ask_scheme(prompt, [item], then=lambda scheme: self._replace_selected(item._replace(scheme=scheme)))

    def action_delete(self) -> None:
        if self.sequence:
            self._replace_selected()

    def action_move(self, step: int) -> None:
        if 0 <= self.selected + step < len(self.sequence):
            self._swap_with(self.selected + step)

    def action_swap(self) -> None:
        if self.marked is not None and self.marked != self.selected:
            self._swap_with(self.marked)
        elif self.sequence:
            self.marked = self.selected if self.marked is None else None
            self.host.message.tell("" if self.marked is None else "Go to the other run, and press s again.")
            self._draw()

    def _swap_with(self, other: int) -> None:
        """Swap the selected item with another. It stays selected, even if it merges with a like neighbour."""
        items = list(self.sequence)
        items[other], items[self.selected] = items[self.selected], items[other]
        merged_so_far = spliced(items[: other + 1], 0, 0)
        self._give(spliced(items, 0, 0), select=len(merged_so_far) - 1)

    def action_fix(self) -> None:
        if not self.sequence:
            return
        item = self.sequence[self.selected]
        if item.length is not None:
            self._replace_selected(SequenceItem(item.scheme))
            return
        precision = self._round_length() / 100
        rounded_down = floor(self._selected_length() / precision + 1e-6) * precision  # it may end at a tank's limit
        dialog = Ask(f"Length of run {self.selected + 1}, {item.scheme}", default=f"{rounded_down:.10g}")
        self.host.open_dialog(dialog, self._fix_length)

    def action_stretch(self, direction: int) -> None:
        if self.sequence:
            increment = self._round_length() / 2
            increments = max(round(self._selected_length() / increment) + direction, 1)
            self._fix_length(f"{increments * increment:.10g}")

    def _fix_length(self, typed: str | None) -> None:
        """Fix the selected item's length. The text goes on as typed, for the command to judge."""
        if typed:
            words = [spell_sequence([item]) for item in self.sequence]
            free_item = SequenceItem(self.sequence[self.selected].scheme)
            words[self.selected] = f"{spell_sequence([free_item])}:{quote(typed, ',')}"
            self.host.run_now(f"MANUAL {quote(self.stage)} {' '.join(words)}")

    def _selected_length(self) -> float:
        timed_length = self._spans[self.selected].length if self.selected < len(self._spans) else 0.0
        return self.sequence[self.selected].length or timed_length

    def _round_length(self) -> float:
        """Return the power of ten that is nearest to a tenth of a typical run."""
        typical_run = self.draft.plant.horizon / max(len(self.sequence), FEWEST_RUNS_ASSUMED)
        return float(10 ** round(log10(typical_run / 10)))

    def action_complete(self) -> None:
        self.host.submit("COMPLETE")

    def action_keep(self) -> None:
        self.host.submit("KEEP")

    def action_from_nothing(self) -> None:
        self.host.run_now("REWORK -")
