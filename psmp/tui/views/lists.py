"""The Lists tab, which shows what ORDERS, WORKLIST, FIND or FIGURES listed last, and leads from a row to its run."""

from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import BindingType

from psmp.report.listing import Listing
from psmp.tui.keys import LISTS, bindings
from psmp.tui.outcome import Listed, plan_state
from psmp.tui.views.view import Host, View
from psmp.tui.widgets.linked_pager import LinkedPager

NOTHING_LISTED = Listing(
    [
        "Nothing is listed yet. Once there is a schedule:",
        "  o  ORDERS    each order, its run, and its slack or lateness\n"
        "  L  WORKLIST  each line's runs and change-overs\n"
        "  F  FIND      a product's runs, orders and stock\n"
        "  K  FIGURES   service, use, change-over time and stock",
    ]
)


class ListsView(View):
    BINDINGS: ClassVar[list[BindingType]] = bindings(LISTS)

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.pager = LinkedPager()
        self._shown: Listed | None = None

    def compose(self) -> ComposeResult:
        yield self.pager

    def update(self) -> None:
        self._show_draft_in_banner()
        listed = self.host.listed
        if listed and not listed.is_of(plan_state(self.workspace)) and not self.host.runner.pending:
            self.host.listed = None  # so that a command that now fails is not given again
            self.host.submit(listed.line, tab="Lists")
            self._show(Listing([]))
        elif listed is None or listed is not self._shown:
            is_same_list = listed and self._shown and listed.line == self._shown.line
            self.pager.current_row = self.pager.current_row if is_same_list else 0
            self._shown = listed
            self._show(listed.listing if listed else NOTHING_LISTED)

    def _show_draft_in_banner(self) -> None:
        """The lists are of the plan in hand, so the cost above them must be too."""
        if self.display and (draft := self.workspace.draft_in_hand):
            from psmp.campaign.report.draft import cost_against_start  # a study never needs it

            self.host.banner.standing = f"draft: {cost_against_start(draft)}"
            self.host.banner.refresh()

    def _show(self, listing: Listing) -> None:
        parts = [Text(f"\n{block}") if isinstance(block, str) else block for block in listing.blocks]
        if parts and isinstance(listing.blocks[0], str):
            parts[0] = Text(listing.blocks[0])
        self.pager.set_parts(parts)
        if self.pager.current_row:
            self.call_after_refresh(self.pager.action_move, 0)

    def scroll_pages(self, pages: int) -> None:
        self.pager.action_move_pages(pages)

    def action_move(self, rows: int) -> None:
        self.pager.action_move(rows)

    async def on_linked_pager_chosen(self) -> None:
        await self.action_show_run()

    async def action_show_run(self) -> None:
        if self._shown and self.pager.place:
            await self.host.show_place(self.pager.place)
        else:
            self.host.message.tell("No run belongs to this row.")

    def action_narrow(self) -> None:
        if self._shown:
            self.host.propose(f"{self._shown.line} ", f"Add options; HELP {self._shown.line.split()[0]} lists them.")
