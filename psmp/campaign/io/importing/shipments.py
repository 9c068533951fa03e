"""Read an order book, or a sheet of deliveries, as it comes."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime
from itertools import pairwise

from psmp.campaign.io.importing.heading_units import amount_unit_warnings, check_time_unit, check_unit_cells
from psmp.campaign.io.importing.imported_data import ImportedData
from psmp.campaign.io.importing.item_rows import Found, data_rows, own_rows, remark_on_states, with_order_heads
from psmp.campaign.io.importing.items import label_of
from psmp.campaign.io.importing.shipment_columns import LABELS, shipment_columns
from psmp.campaign.model.plant import ROUNDING
from psmp.campaign.model.validation import LIMITS
from psmp.files.edits import int_if_whole
from psmp.files.paths import Data
from psmp.files.quoting import quote
from psmp.files.spreadsheet import SheetCell
from psmp.files.spreadsheet.account import SheetAccount, shown
from psmp.files.spreadsheet.cell import DAY_NUMBER_OF_1990, date_if_midnight
from psmp.files.spreadsheet.columns import how_to_name, options_of
from psmp.files.spreadsheet.options import how_to_say
from psmp.files.spreadsheet.period_labels import Span, period_label, span_named
from psmp.files.spreadsheet.rows import Row, figure_in

SIGNIFICANT_DIGITS = 12
"""A difference of two amounts keeps so many, so that 0.3 less 0.1 is 0.2."""
NO_DATE = re.compile(r"\D*|[0./-]{8,}")
"""A blank, a word such as TBD, or the 00.00.0000 of some systems."""
LEAST_WEEKS_OF_FORECAST = 3


def read_shipments(account: SheetAccount, imported: ImportedData, found: Found) -> list[Data]:
    """Return the orders or the deliveries, as the account's content says, in the form of a plant's file."""
    table, key = account.table, account.content
    columns, found = shipment_columns(account, imported, found)
    item, time, amount = columns["tank"], columns["time"], columns["amount"]
    for role in ("amount", "delivered"):
        if role in columns:
            imported.notes += amount_unit_warnings(table.header[columns[role]], imported.units)
    rows = data_rows(
        account, imported.tanks, item, [amount], [columns[role] for role in ("time", "id") if role in columns]
    )
    if "id" in columns:
        rows = with_order_heads(account, rows, columns["id"], [time, *found.get("status", ())])
    rows = own_rows(account, rows, imported.tanks, item, found)
    if any(row[time].is_number and not row[time].as_date(imported.start) for row in rows):
        check_time_unit(table.header[time], imported.units)
    if rows and all(NO_DATE.fullmatch(row[time].text) for row in rows):
        raise rows[0][time].error(
            f"holds no date or time, and nor does any other row; give {how_to_name('HEADING', 'time')}"
        )
    if "id" not in columns and not options_of(table).where:
        imported.notes += _forecast_warnings(account, rows, item, time)

    due = _DueTimes(account, imported, span_named(table.header[time].text))
    shipments: list[Data] = []
    read = []
    for row in rows:
        open_amount = _open_amount(account, row, columns, imported.units.amount)
        if open_amount is None or (when := due.time_of(_due_cell(row, columns))) is None:
            continue
        if open_amount < 0:
            raise row[amount].error(
                f"an amount may not be negative, but is {open_amount} ('{row[amount].text}'); "
                + _advice_on_negatives(table.header[amount], [other[amount] for other in rows])
            )
        shipment = {"tank": imported.tanks.find(row[item]), "time": when, "amount": open_amount}
        shipment |= {
            role: label_of(row[columns[role]]) for role in LABELS if role in columns and not row[columns[role]].is_empty
        }
        for role in shipment.keys() - {"tank"}:
            imported.origins.known[key, len(shipments), role] = row[columns[role]].place
        shipments.append(shipment)
        read.append(row)
    if due.far_numbers and not shipments:
        raise due.far_numbers[0].error(f"time {due.far_numbers[0].text} is past the horizon, {imported.horizon:.12g}")
    if len(shipments) > LIMITS[key]:
        raise table.error(f"{len(shipments)} {key} are more than the limit of {LIMITS[key]}")
    if "unit" in columns:
        imported.notes += check_unit_cells((row[columns["unit"]] for row in read), imported.units)
    remark_on_states(account, read, found)
    return shipments


def _advice_on_negatives(heading: SheetCell, amounts: Sequence[SheetCell]) -> str:
    """A few negative amounts are returns. If most are negative, a filter would drop the orders themselves."""
    negative = sum((figure_in(cell) or 0) < 0 for cell in amounts)
    if negative > 1 and 2 * negative > len(amounts):
        return "if the sheet marks what leaves the tanks with a minus, export those rows without it"
    advice = how_to_say("where", quote(f"{shown(heading)}>0", "<>"))
    return f"if such rows are returns that do not bear on the plan, give {advice}"


def _due_cell(row: Row, columns: dict[str, int]) -> SheetCell:
    """Return the cell of the time, joined with the time of day if that has a column of its own."""
    cell = row[columns["time"]]
    day = cell.as_date(None) or cell if "clock" in columns else cell
    if "clock" not in columns or not day.is_date or row[columns["clock"]].is_empty:
        return cell
    return replace(cell, value=f"{day.moment().date()} {row[columns['clock']].text}")


def _open_amount(account: SheetAccount, row: Row, columns: dict[str, int], unit: str) -> float | None:
    """Return what is still to be delivered, or None for a row that is left out since nothing is."""
    cell = row[columns["amount"]]
    if cell.is_empty:
        account.leave_out(cell, "with no amount")
        return None
    amount = cell.quantity(unit)
    delivered = row[columns["delivered"]] if "delivered" in columns else None
    if delivered and not delivered.is_empty and amount >= 0:
        if delivered.quantity(unit) < 0:
            raise delivered.error(f"a delivered amount may not be negative, but is {delivered.text}")
        amount = max(int_if_whole(float(f"{amount - delivered.quantity(unit):.{SIGNIFICANT_DIGITS}g}")), 0)
    if amount == 0:
        account.leave_out(cell, "with nothing left to deliver")
        return None
    return amount


class _DueTimes:
    """Reads the column of times, and accounts for the rows that lie outside the horizon."""

    def __init__(self, account: SheetAccount, imported: ImportedData, span: Span | None) -> None:
        self._account, self._imported, self._span = account, imported, span
        self._calendar = imported.calendar
        self.far_numbers: list[SheetCell] = []

    def time_of(self, cell: SheetCell) -> float | date | None:
        """Return the time as a plant's file holds it, or None if the row is left out."""
        account, calendar, horizon = self._account, self._calendar, self._imported.horizon
        if NO_DATE.fullmatch(cell.text):
            account.leave_out(cell, "with no date", cell.text)
            return None
        moment = self._moment(cell)
        if moment and not calendar:
            return date_if_midnight(moment)  # the plant's validation says what dates need
        time = calendar.time(moment) if moment and calendar else cell.number()
        if time > horizon * (1 + ROUNDING):
            if not moment and time > DAY_NUMBER_OF_1990 > horizon:
                raise cell.error(f"{cell.text} looks like a date that has lost its format; format the column as dates")
            self.far_numbers += [] if moment else [cell]
            end = calendar.spell(horizon).removesuffix(" 00:00") if calendar else f"time {horizon:.12g}"
            account.leave_out(cell, f"as due after the horizon, which ends at {end}", self._spell(cell, moment))
            return None
        if time < 0:
            advice = "any that is in the opening stock already counts twice" if account.content == "deliveries" else ""
            account.remark(cell, "overdue, and so due at time 0", self._spell(cell, moment), advice)
            return 0
        return date_if_midnight(moment) if moment else time

    def _moment(self, cell: SheetCell) -> datetime | None:
        if cell.is_date:
            return cell.moment()
        label = period_label(cell.text, self._span) if self._span or not cell.is_number else None
        if label and label.year:
            self._account.remark(cell, f"due at the start of the {label.span} that is named")
            return label.start()
        if self._span:
            raise cell.error(f"'{cell.text}' is no {self._span} with a year, such as 2027-W10 or 2027-03")
        if cell.is_number and (dated := cell.as_date(self._imported.start)) and cell.number() > self._imported.horizon:
            return dated.moment()
        return None if cell.is_number else cell.moment()

    @staticmethod
    def _spell(cell: SheetCell, moment: datetime | None) -> str:
        return str(date_if_midnight(moment)) if moment else f"time {cell.text}"


def _forecast_warnings(account: SheetAccount, rows: Sequence[Row], item: int, time: int) -> list[str]:
    """Warn if there is one row for each item and month or week, as a forecast has."""
    if account.content != "orders" or len({(row[item].value, row[time].value) for row in rows}) < len(rows):
        return []
    cells = [cell.as_date(None) or cell for cell in {row[time].value: row[time] for row in rows}.values()]
    if len(rows) < 2 or not all(cell.is_date for cell in cells):
        return []
    days = sorted(cell.moment() for cell in cells)
    if all(day.day == 1 for day in days):
        span = "month"
    elif len(days) >= LEAST_WEEKS_OF_FORECAST and all((b - a).days == 7 for a, b in pairwise(days)):
        span = "week"
    else:
        return []
    return [
        f"{account.table.source}: every row is at the start of a {span}, so this may be a forecast. "
        "It is read as orders, each due in full on its day, beside the plant's demand. "
        f"If it is a forecast, give {how_to_say('what', 'demand')}"
    ]
