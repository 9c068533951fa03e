"""A layout is a whole plant's bookings, with the schedule that they make and its replay."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from psmp.campaign.check.replay import Facts, Fault, Replay, replay, timeline
from psmp.campaign.check.resources import ResourceLoad, resource_loads
from psmp.campaign.edit.board.booking import Booking, Bookings, StageBoard
from psmp.campaign.edit.board.crews import Crews
from psmp.campaign.edit.board.placing import placed
from psmp.campaign.edit.draft import Draft, RunNumber
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import Schedule
from psmp.errors import PsmpError

FaultKind = tuple[str, str | None]
"""A rule, and the tank, store, resource or stage that breaks it."""


def kind_of(fault: Fault) -> FaultKind:
    return fault.rule, fault.tank or fault.store or fault.resource or fault.stage


@dataclass(frozen=True)
class Layout:
    plant: Plant
    facts: Facts
    boards: Mapping[str, StageBoard]
    bookings: Bookings
    schedule: Schedule
    known_replay: Replay | None = None

    @cached_property
    def replay(self) -> Replay:
        return self.known_replay or replay(self.plant, self.schedule, facts=self.facts)

    @cached_property
    def faults(self) -> Counter[FaultKind]:
        return Counter(map(kind_of, self.replay.faults))

    @cached_property
    def _loads(self) -> Mapping[str, ResourceLoad]:
        plant = self.plant
        stages = plant.stages if plant.resources else ()
        timelines = {stage.name: timeline(stage, self.schedule.get(stage.name, ()), plant.horizon) for stage in stages}
        return resource_loads(plant, timelines, plant.horizon)

    def crews(self, stage: str) -> Crews:
        return Crews(self.plant, self.boards[stage], self._loads)

    def placing(self, wanted: Bookings) -> "Layout":
        """Return the layout with these stages' bookings placed, one stage after another."""
        as_wanted = {stage: self.boards[stage].runs_of(bookings) for stage, bookings in wanted.items()}
        layout = replace(self, schedule={**self.schedule, **as_wanted}, known_replay=None)
        # A stage with an edited run comes first, so that this run gives way at a crew, and not one that was in place.
        for stage in sorted(wanted, key=lambda stage: not any(booking.is_edited for booking in wanted[stage])):
            board = self.boards[stage]
            bookings = placed(board, layout.crews(stage), wanted[stage])
            schedule = {**layout.schedule, stage: board.runs_of(bookings)}
            layout = replace(layout, bookings={**layout.bookings, stage: bookings}, schedule=schedule)
        return layout

    @property
    def runs_shifted(self) -> int:
        return sum(not booking.pieces for bookings in self.bookings.values() for booking in bookings)

    @property
    def run_count(self) -> int:
        return sum(map(len, self.bookings.values()))


def require_times(draft: Draft) -> None:
    if not draft.sequences:
        raise PsmpError("there is no schedule in hand; RUN finds one, and REWORK starts from a stored one")
    if not draft.whole.fits:
        raise PsmpError("the draft's runs have no times yet; give sequences that fit the horizon, or COMPLETE it")


def layout_of(draft: Draft) -> Layout:
    require_times(draft)
    plant, fixed = draft.plant, set(draft.fixed_runs)
    boards = {
        stage.name: StageBoard(stage, scaled, plant.horizon, draft.past.until)
        for stage, scaled in zip(plant.stages, draft.scaled.stages, strict=True)
    }
    bookings = {
        name: [board.booking_of(run, (name, number) in fixed) for number, run in enumerate(draft.runs(name), 1)]
        for name, board in boards.items()
    }
    return Layout(plant, draft.facts, boards, bookings, draft.whole.runs, draft.whole.replay)


def draft_of(draft: Draft, layout: Layout) -> Draft:
    """Return a draft with the times of a layout."""
    fixed = [run for run, booking in numbered(layout.bookings) if booking.is_fixed]
    return draft.with_times(layout.schedule, fixed, layout.replay)


def numbered(bookings: Bookings) -> Iterator[tuple[RunNumber, Booking]]:
    for stage, of_stage in bookings.items():
        for number, booking in enumerate(of_stage, 1):
            yield RunNumber(stage, number), booking
