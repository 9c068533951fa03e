"""EXPORT's `what=worklist` and `what=orders`: a list of the plan as a page, a workbook or CSV."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from psmp.console.shown_plan import ORDER_OPTIONS, WORK_OPTIONS, ShownPlan
from psmp.files.spreadsheet.writing import workbook_bytes
from psmp.report.blocks import Report
from psmp.report.export.handout import Handout
from psmp.report.export.sheets import csv_files, workbook_sheets
from psmp.report.listing import Listing
from psmp.report.plan_view import PlanView, Selection
from psmp.report.table import Table

LIST_SUFFIXES = (".html", ".xlsx", ".csv")


@dataclass(frozen=True)
class ListKind:
    title: str
    options: tuple[str, ...]
    bare_option: str
    """A name by itself is this option's value."""
    listing: Callable[[PlanView, Selection], Listing]
    sheets: Callable[[PlanView, Selection], list[Table]]

    def content(self, plan: ShownPlan, selection: Selection, path: Path) -> bytes:
        ending = path.suffix.casefold()
        if ending == ".html":
            from psmp.report.export.page import page

            tables = self.listing(plan.view, selection).blocks
            return page(self._handout(plan, Report(tables))).encode(errors="replace")
        sheets = self.sheets(plan.view, selection)
        if ending == ".xlsx":
            return workbook_bytes(workbook_sheets(self._handout(plan, Report([])), None, sheets))
        return csv_files([Table("", sheets[0].header, [row for sheet in sheets for row in sheet.rows])])[""]

    def _handout(self, plan: ShownPlan, report: Report) -> Handout:
        return Handout(plan.title, plan.origin, self.title, plan.status, report, plan.caution)


LISTS = {
    "worklist": ListKind(
        "Work lists",
        WORK_OPTIONS,
        bare_option="stage",
        listing=lambda view, selection: view.work_lists(selection),
        sheets=lambda view, selection: view.work_sheets(selection),
    ),
    "orders": ListKind(
        "Orders",
        ORDER_OPTIONS,
        bare_option="product",
        listing=lambda view, selection: view.orders(selection),
        sheets=lambda view, selection: view.order_sheets(selection),
    ),
}
