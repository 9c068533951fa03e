"""What ORDERS, WORKLIST, FIND and FIGURES ask of a solution or a draft."""

from dataclasses import dataclass
from typing import Any, Protocol

from psmp.report.listing import Listing
from psmp.report.table import Table


@dataclass(frozen=True)
class Selection:
    """The part of a list that the user asked for. Names and times are as they were typed."""

    stage: str | None = None
    start: str | None = None
    end: str | None = None
    product: str | None = None
    customer: str | None = None
    late_only: bool = False
    top: int | None = None


class PlanView(Protocol):
    @property
    def caution(self) -> str:
        """What a reader must know of a draft that is no valid schedule; otherwise it is empty."""

    def names(self) -> list[str]:
        """Return all that `find` takes."""

    def find(self, name: str, /) -> Listing: ...

    def figures(self) -> Listing: ...

    def orders(self, selection: Selection, /) -> Listing: ...

    def work_lists(self, selection: Selection, /) -> Listing: ...

    def order_sheets(self, selection: Selection, /) -> list[Table]:
        """Return the orders for a spreadsheet, with one fact a column."""

    def work_sheets(self, selection: Selection, /) -> list[Table]:
        """Return a table for each stage. All have the same columns."""


class PlanViews(Protocol):
    def of_result(self, result: Any, /) -> PlanView: ...

    def of_draft(self, draft: Any, /) -> PlanView: ...

    def knows(self, problem: Any, name: str, /) -> bool:
        """Say whether a stage or a product has this name."""
