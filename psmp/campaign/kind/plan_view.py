"""A plant's schedule as ORDERS, WORKLIST, FIND and FIGURES show it."""

from dataclasses import dataclass
from functools import cached_property
from math import inf, isnan
from typing import TYPE_CHECKING

from psmp.campaign.check.allotment import Allotment, allotments
from psmp.campaign.check.replay import Replay, replay
from psmp.campaign.check.result import Result
from psmp.campaign.model.plant import Plant
from psmp.campaign.report import finding, tidy
from psmp.campaign.report.key_figures import figure_tables, key_figures
from psmp.campaign.report.orders import orders_listing, worst_first
from psmp.campaign.report.work_lists import Window, tasks_by_stage, work_lists
from psmp.dates import looks_like_date, moment_of, time_of
from psmp.errors import PsmpError, match_name, pick
from psmp.report.listing import Listing
from psmp.report.plan_view import Selection
from psmp.report.table import Table, counted

if TYPE_CHECKING:
    from psmp.campaign.edit.draft import Draft


@dataclass(frozen=True)
class PlantView:
    """See `psmp.report.plan_view.PlanView`."""

    plant: Plant
    replayed: Replay
    caution: str = ""

    @classmethod
    def of_result(cls, result: Result) -> "PlantView":
        assert result.replay
        return cls(result.plant, result.replay)

    @classmethod
    def of_draft(cls, draft: "Draft") -> "PlantView":
        plant, reach = draft.plant, draft.whole
        if not (reach.fits and draft.has_every_stage):
            caution = "The draft is not complete. Nothing is made where it has no runs yet."
            return cls(plant, replay(plant, reach.runs, facts=draft.facts), caution)
        if faults := reach.replay.faults:
            first = "The first: " if len(faults) > 1 else ""
            caution = f"The draft is broken, with {counted(len(faults), 'fault')}. {first}{faults[0].message}."
            return cls(plant, reach.replay, caution)
        return cls(plant, reach.replay)

    @staticmethod
    def knows(plant: Plant, name: str) -> bool:
        return match_name(name, plant.stage_names) is not None or match_name(name, plant.tanks) is not None

    @cached_property
    def _allotted(self) -> list[Allotment]:
        return allotments(self.plant, self.replayed)

    def names(self) -> list[str]:
        return finding.findable(self.plant)

    def find(self, name: str) -> Listing:
        found = finding.look_up(self.plant, name)
        blocks = finding.find_listing(self.plant, self.replayed, self._allotted, found)
        return Listing(blocks, narrows_to=finding.names_in_chart(self.plant, found))

    def figures(self) -> Listing:
        figures = key_figures(self.plant, self.replayed, self._allotted)
        return Listing(figure_tables(self.plant, self.replayed, figures))

    def orders(self, selection: Selection) -> Listing:
        return Listing(orders_listing(self.plant, self.replayed, self._chosen_orders(selection), selection.top))

    def order_sheets(self, selection: Selection) -> list[Table]:
        return [tidy.order_sheet(self.plant, worst_first(self._chosen_orders(selection))[: selection.top])]

    def work_lists(self, selection: Selection) -> Listing:
        stages, window = self._chosen_stages(selection), self._work_window(selection)
        return Listing(work_lists(self.plant, self.replayed, self._allotted, stages, window))

    def work_sheets(self, selection: Selection) -> list[Table]:
        stages, window = self._chosen_stages(selection), self._work_window(selection)
        tasks = tasks_by_stage(self.plant, self.replayed, self._allotted, stages, window)
        return [tidy.work_sheet(self.plant, name, tasks[name]) for name in stages]

    def _chosen_stages(self, selection: Selection) -> list[str]:
        names = self.plant.stage_names
        return names if selection.stage is None else [pick("stage", selection.stage, names)]

    def _chosen_orders(self, selection: Selection) -> list[Allotment]:
        start, end = self._window(selection)
        chosen = [one for one in self._allotted if start <= one.order.time <= end]
        if selection.product is not None:
            product = pick("product", selection.product, self.plant.tanks)
            chosen = [one for one in chosen if one.order.tank == product]
        if selection.customer is not None:
            customers = {order.customer.casefold(): order.customer for order in self.plant.orders if order.customer}
            customer = pick("customer", selection.customer, customers.values()).casefold()
            chosen = [one for one in chosen if one.order.customer.casefold() == customer]
        return [one for one in chosen if one.is_late] if selection.late_only else chosen

    def _work_window(self, selection: Selection) -> Window:
        start, end = self._window(selection)
        if start == end:
            hint = "; a date alone is the start of that day" if self.plant.calendar else ""
            raise PsmpError(f"there is no time between from={selection.start or 0} and to={selection.end}{hint}")
        if start >= self.plant.horizon or end <= 0:
            plan = f"{self.plant.spell_time(0)} to {self.plant.spell_time(self.plant.horizon)}"
            raise PsmpError(f"those times lie outside the plan, which lasts from {plan}")
        return Window(max(start, 0.0), min(end, self.plant.horizon))

    def _window(self, selection: Selection) -> Window:
        """Read `from=` and `to=`. The latter may be a length, such as +8."""
        start = 0.0 if selection.start is None else self._time("from", selection.start)
        end = inf if selection.end is None else self._time("to", selection.end)
        if selection.end and selection.end.startswith("+"):
            end += start
        if end < start:
            raise PsmpError(f"to={selection.end} is before {self.plant.spell_time(start)}, where the list starts")
        return Window(start, end)

    def _time(self, option: str, text: str) -> float:
        calendar = self.plant.calendar
        try:
            if calendar and looks_like_date(text):  # the first day's midnight may lie before the start
                return calendar.time(moment_of(text))
            time = time_of(text, calendar)
        except PsmpError as error:
            raise PsmpError(f"{option}: {error}") from error
        if isnan(time):
            raise PsmpError(f"{option}: '{text}' is not a number")
        return time
