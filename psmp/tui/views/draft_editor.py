"""The keys that edit a draft. Each works out a command and runs it, so that the log and UNDO have it."""

from collections.abc import Callable, Sequence
from functools import partial, wraps
from itertools import pairwise
from math import floor, log10
from typing import Concatenate, ParamSpec

from textual import events

from psmp.campaign.edit.board.booking import quantity_of
from psmp.campaign.edit.board.edits import stages_for
from psmp.campaign.edit.board.pins import pins_within
from psmp.campaign.edit.draft import Draft, RunNumber
from psmp.campaign.edit.reach import Span
from psmp.campaign.model.schedule import IDLE, SequenceItem
from psmp.campaign.model.sequences import item_names, may_stop, spell_sequence, spliced
from psmp.campaign.report.edits import is_timed
from psmp.files.quoting import quote
from psmp.tui.dialogs.questions import Ask
from psmp.tui.views.chart_view import ChartView
from psmp.tui.views.draft_panel import MOST_SCHEME_KEYS, Selection, listed_items, scheme_keys
from psmp.tui.views.view import Host

FEWEST_RUNS_ASSUMED = 6  # for the length of a typical run, while a sequence is still short
ANY_TIME = "any"

Arguments = ParamSpec("Arguments")
Action = Callable[Concatenate["DraftEditor", Arguments], None]


def on_item(action: Action[Arguments]) -> Action[Arguments]:
    """Let an action say so if the stage has nothing to act on."""

    @wraps(action)
    def checked(editor: "DraftEditor", /, *arguments: Arguments.args, **named: Arguments.kwargs) -> None:
        if editor.sequence:
            action(editor, *arguments, **named)
        else:
            editor.refuse(f"Stage {editor.stage} has no run; a adds one.")

    return checked


class DraftEditor(ChartView):
    """It holds the draft and the selection. `ManualView` draws them."""

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.draft = Draft(self.workspace.draft.plant)
        self.stage = self.draft.plant.stage_names[-1]
        self.selected = 0
        """The position of the selected item in the stage's sequence."""
        self.marked: Selection | None = None
        """The item that waits to be swapped."""

    def select(self, position: int) -> None:
        self.selected = position

    def refuse(self, reason: str) -> None:
        self.host.message.tell(reason, "warning")

    @property
    def sequence(self) -> tuple[SequenceItem, ...]:
        return tuple(item for item, _ in listed_items(self.draft, self.stage))

    @property
    def spans(self) -> Sequence[Span]:
        return [span for _, span in listed_items(self.draft, self.stage) if span]

    def run_at(self, selection: Selection) -> RunNumber | None:
        """Return the number of a selected item, if that is a run with times."""
        stage, position = selection
        schemes = self.draft.plant.stage(stage).schemes
        are_runs = [item.scheme in schemes for item, _ in listed_items(self.draft, stage)][: position + 1]
        if not (is_timed(self.draft) and are_runs and are_runs[-1]) or sum(are_runs) > len(self.draft.runs(stage)):
            return None
        return RunNumber(stage, sum(are_runs))

    def _edit(self, line: str) -> bool:
        """Run an edit, and return whether it succeeded. The tab says what it did, so the message need not."""
        outcome = self.host.run_now(line)
        if not (outcome.error or outcome.warnings):
            self.host.message.tell("")
        return not outcome.error

    # Keys that give the stage a new sequence.

    def _give(self, items: Sequence[SequenceItem], select: int, typed_length: str | None = None) -> None:
        """The selection moves only if the command succeeds. A typed length is left for the command to judge."""
        words = [spell_sequence([item]) for item in items]
        if typed_length:
            words[select] = f"{spell_sequence([SequenceItem(items[select].scheme)])}:{quote(typed_length, ',')}"
        for at, (before, after) in reversed(list(enumerate(pairwise(items), 1))):
            if before.scheme == after.scheme:
                words.insert(at, IDLE)
        selected_before = self.selected
        if not self._edit(f"MANUAL {quote(self.stage)} {' '.join(words) or '-'}"):
            select = selected_before
        self.select(select)

    @property
    def _keeps_restarts(self) -> bool:
        """Whether two runs of one scheme that come to meet stay two, as they do in a plan that keeps its times."""
        return self.draft.edits_locally and may_stop(self.draft.plant.stage(self.stage))

    def _joining(self, items: Sequence[SequenceItem]) -> tuple[SequenceItem, ...]:
        return tuple(items) if self._keeps_restarts else spliced(items, 0, 0)

    def _splice(self, at: int, removed: int, *inserted: SequenceItem) -> None:
        items = self._joining([*self.sequence[:at], *inserted, *self.sequence[at + removed :]])
        if inserted and not removed and len(items) == len(self.sequence):
            self.refuse(f"{inserted[0].scheme} cannot follow itself; that would be the same run.")
        else:
            self._give(items, select=at)

    def _ask_scheme(
        self, prompt: str, other_than: Sequence[SequenceItem], then: Callable[[SequenceItem], None]
    ) -> None:
        stage, barred = self.draft.plant.stage(self.stage), [item.scheme for item in other_than]
        schemes = [
            name for name in (stage.schemes if self.draft.edits_locally else item_names(stage)) if name not in barred
        ]
        if schemes:
            self._ask(Ask(prompt, schemes), lambda scheme: then(SequenceItem(scheme)))
        else:
            self.refuse("No other scheme can stand here.")

    def _ask(self, dialog: Ask, then: Callable[[str], None]) -> None:
        self.host.open_dialog(dialog, lambda answer: then(answer) if answer else self.host.message.tell("Cancelled."))

    def on_key(self, event: events.Key) -> None:
        scheme_of_key = scheme_keys(self.draft.plant.stage(self.stage))
        if event.key in scheme_of_key:
            event.stop()
            self._splice(len(self.sequence), 0, SequenceItem(scheme_of_key[event.key]))
        elif event.key in map(str, range(1, MOST_SCHEME_KEYS + 1)):
            self.refuse(f"Stage {self.stage} has no scheme {event.key}; a lists its schemes.")

    def action_insert(self, offset: int) -> None:
        position = self.selected + offset if self.sequence else 0
        neighbours = () if self._keeps_restarts else self.sequence[max(position - 1, 0) : position + 1]
        prompt = f"Scheme of the new run {position + 1} on {self.stage}"
        self._ask_scheme(prompt, other_than=neighbours, then=partial(self._splice, position, 0))

    def action_change_scheme(self) -> None:
        if not self.sequence:
            self.action_insert(0)
            return
        item = self.sequence[self.selected]
        prompt = f"Scheme of run {self.selected + 1} on {self.stage}"
        self._ask_scheme(prompt, [item], lambda new: self._splice(self.selected, 1, new._replace(length=item.length)))

    @on_item
    def action_delete(self) -> None:
        self._splice(self.selected, 1)

    @on_item
    def action_move(self, step: int) -> None:
        if 0 <= self.selected + step < len(self.sequence):
            self._swap_with(Selection(self.stage, self.selected + step))
        else:
            self.refuse(f"This is the {'last' if step > 0 else 'first'} run; M takes it to another time or line.")

    @on_item
    def action_swap(self) -> None:
        here = Selection(self.stage, self.selected)
        marked, self.marked = self.marked, here if self.marked is None else None
        self.select(self.selected)
        if marked is None:
            self.host.message.tell("Go to the other run, on this line or another, and press s again.")
        elif marked == here:
            self.host.message.tell("The mark is taken off.")
        else:
            self._swap_with(marked)

    def _swap_with(self, other: Selection) -> None:
        """Swap the selected item with another. It stays selected, even if it merges with a like neighbour."""
        if other.stage == self.stage and not self.draft.edits_locally:
            items = list(self.sequence)
            items[other.position], items[self.selected] = items[self.selected], items[other.position]
            self._give(self._joining(items), select=len(self._joining(items[: other.position + 1])) - 1)
        elif (run := self._timed_run()) and (second := self._timed_run(other)):
            self._command("SWAP", run, quote(second.stage), str(second.number))

    @on_item
    def action_fix(self) -> None:
        item = self.sequence[self.selected]
        if item.length is not None:
            self._splice(self.selected, 1, SequenceItem(item.scheme))
            return
        precision = self._round_length() / 100
        rounded_down = floor(self._selected_length() / precision + 1e-6) * precision  # it may end at a tank's limit
        dialog = Ask(f"Length of run {self.selected + 1}, {item.scheme}", default=f"{rounded_down:.10g}")
        self._ask(dialog, partial(self._give, self.sequence, self.selected))

    @on_item
    def action_stretch(self, direction: int) -> None:
        stage, length = self.draft.plant.stage(self.stage), self._selected_length()
        scheme = stage.schemes.get(self.sequence[self.selected].scheme)
        increment = max((scheme and scheme.batch_time) or 0.0, stage.step or 0.0) or self._round_length() / 2
        if self.draft.starting_cost is None:  # no length need be found again, so a round one is better
            length = increment * round(length / increment)
        if direction < 0 and length <= increment:
            self.refuse("It can be no shorter; x deletes it.")
        else:
            self._give(self.sequence, self.selected, f"{length + direction * increment:.12g}")

    def _selected_length(self) -> float:
        timed_length = self.spans[self.selected].length if self.selected < len(self.spans) else 0.0
        return self.sequence[self.selected].length or timed_length

    def _round_length(self) -> float:
        """Return the power of ten that is nearest to a tenth of a typical run."""
        typical_run = self.draft.plant.horizon / max(len(self.sequence), FEWEST_RUNS_ASSUMED)
        return float(10 ** round(log10(typical_run / 10)))

    # Keys that name one run.

    def _timed_run(self, selection: Selection | None = None) -> RunNumber | None:
        """Return the selected run, or else say why this key cannot work."""
        run = self.run_at(selection or Selection(self.stage, self.selected))
        if run is None and is_timed(self.draft):
            self.refuse("This key needs a run; the arrows go to one, and a adds one.")
        elif run is None:
            self.refuse("This key needs runs with times; c completes the draft.")
        return run

    def _command(self, name: str, run: RunNumber, *words: str) -> None:
        self._edit(" ".join([name, quote(run.stage), str(run.number), *words]))

    def _quantity(self, run: RunNumber) -> float:
        return quantity_of(self.draft.plant.stage(run.stage), self.draft.runs(run.stage)[run.number - 1])

    def action_relocate(self) -> None:
        if run := self._timed_run():
            scheme = self.draft.runs(run.stage)[run.number - 1].scheme
            if others := stages_for(self.draft.plant, run.stage, scheme):
                self._ask(
                    Ask(f"Move run {run.number}, {scheme}, to", [*others, run.stage]), partial(self._ask_start, run)
                )
            else:
                self._ask_start(run, run.stage)

    def _ask_start(self, run: RunNumber, to: str) -> None:
        def move(typed: str) -> None:
            self._command("MOVE", run, f"to={quote(to)}", *([] if typed == ANY_TIME else [f"at={quote(typed)}"]))

        start = self.draft.plant.spell_time(self.draft.runs(run.stage)[run.number - 1].start)
        if to == run.stage:
            self._ask(Ask(f"Start of run {run.number} on {to}", default=start), move)
        else:
            self._ask(Ask(f"Its start on {to}, or {ANY_TIME} for the nearest to {start}", default=ANY_TIME), move)

    def action_split(self) -> None:
        if (run := self._timed_run()) and not self._quantity(run):
            self._command("SPLIT", run)
        elif run:
            prompt = f"Run {run.number} makes {self._quantity(run):.2f}. Its first part makes"
            dialog = Ask(prompt, default=f"{self._quantity(run) / 2:.4g}")
            self._ask(dialog, lambda typed: self._command("SPLIT", run, f"quantity={quote(typed)}"))

    def action_join(self) -> None:
        if run := self._timed_run():
            self._command("JOIN", run)

    def action_resize(self) -> None:
        if run := self._timed_run():
            dialog = Ask(f"Quantity of run {run.number} on {run.stage}", default=f"{self._quantity(run):.6g}")
            self._ask(dialog, lambda typed: self._command("RESIZE", run, quote(typed)))

    def action_pin(self) -> None:
        if run := self._timed_run():
            whole = self.draft.runs(run.stage)[run.number - 1]
            is_pinned = pins_within(self.draft.plant, run.stage, whole.scheme, whole.start, whole.end)
            self.host.run_now(f"{'UNPIN' if is_pinned else 'PIN'} {quote(run.stage)} {run.number}")

    # Keys for the whole draft.

    def action_mend(self) -> None:
        self.host.submit("MEND")

    def action_retime(self) -> None:
        self.host.submit("RETIME")

    def action_complete(self) -> None:
        self.host.submit("COMPLETE")

    def action_keep(self) -> None:
        self.host.submit("KEEP")

    def action_from_nothing(self) -> None:
        if self.workspace.has_unkept_draft:  # it asks first, which only the worker's thread can
            self.host.submit("REWORK -")
        else:
            self.host.run_now("REWORK -")
