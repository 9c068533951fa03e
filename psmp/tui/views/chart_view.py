"""What the tabs with a chart have in common."""

from dataclasses import replace

from psmp.report.framing import common_down_time
from psmp.report.listing import Place
from psmp.tui.views.view import Host, View
from psmp.tui.widgets.time_chart import TimeChart


class ChartView(View):
    """It carries out the keys of `keys.CHART`."""

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.time_chart = TimeChart(host.framing)

    def reframe(self) -> None:
        self.time_chart.frame(self.host.framing)

    def go_to(self, place: Place) -> None:
        names = [lane.name for lane in self.time_chart.chart.lanes]
        if place.lane in names:
            self.show_place(names.index(place.lane), place.time)
        else:
            self.time_chart.move_cursor(place.time)

    def show_place(self, lane: int, time: float) -> None:
        """Put the cursor on a time, and select what a lane does then."""
        self.time_chart.move_cursor(time)

    def scroll_pages(self, pages: int) -> None:
        self.time_chart.scroll_pages(pages)

    def action_page(self, pages: int) -> None:
        self.scroll_pages(pages)

    def action_zoom(self, factor: float) -> None:
        self.time_chart.zoom(factor)

    def action_zoom_out_fully(self) -> None:
        self.time_chart.zoom_out_fully()

    def action_fold(self) -> None:
        framing = self.host.framing
        if framing.is_folded or common_down_time(self.time_chart.chart.lanes):
            self.host.set_framing(replace(framing, is_folded=not framing.is_folded))
        else:
            self.host.message.tell("There is nothing to fold: at no time are all stages down.")

    def action_sort(self) -> None:
        self.host.set_framing(replace(self.host.framing, is_sorted=not self.host.framing.is_sorted))
