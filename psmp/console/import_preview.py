"""IMPORT's preview, in which the user says what the columns and the items are, and which rows to read."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from psmp.console.frontend import Preview, Previewer
from psmp.console.imported import ImportOptions
from psmp.console.session import Session
from psmp.document import Document
from psmp.errors import CancelledError, PsmpError
from psmp.files.quoting import quote
from psmp.files.spreadsheet import SheetCell, Spreadsheet
from psmp.files.spreadsheet.account import SheetAccount, SheetError, shown
from psmp.files.spreadsheet.cell import column_letters, text_of
from psmp.files.spreadsheet.columns import UNUSED
from psmp.files.spreadsheet.options import DATE_ORDERS, DECIMAL_MARKS
from psmp.files.spreadsheet.table import heading_key

CONTENTS = ("orders", "deliveries", "demand", "stocks", "routings", "products", "changeovers")
SEVERAL_OF = (UNUSED, "status", "closed", "type", "attribute", "input", "input_amount")
"""More than one column may have these meanings."""
MOST_ROWS = 200
"""The preview lists so many columns, unknown items, or values of a column."""
VALUES_SHOWN = 4
EVERY_ROW = "every row"

Change = Callable[[ImportOptions], ImportOptions]


class _Row(NamedTuple):
    cells: Sequence[str]
    choose: Change
    filter: Change | None = None


def choose_in_preview(
    session: Session, previewer: Previewer, document: Document, book: Spreadsheet, given: ImportOptions
) -> ImportOptions:
    """Show how the file is read until the user accepts that, and return the options then."""
    options, cursor = given, 0
    accounts: Sequence[SheetAccount] = ()
    while True:
        try:
            imported = options.apply(document.for_one_run(), book)
            accounts, notes, error = imported.accounts, imported.notes, ""
        except SheetError as refusal:
            accounts, notes, error = refusal.accounts or accounts, (), str(refusal)
            if not accounts:
                raise
        if not accounts:  # a study's sheet leaves nothing to choose
            return options
        rows = list(_Rows(session, document, options).of(accounts))
        read = sum(len(account.table.rows) - len(account.rows_left_out) for account in accounts)
        summary = f"{read} of {sum(len(account.table.rows) for account in accounts)} rows are read"
        first = ("Import", "not yet" if error else "", "the error below must be mended first" if error else summary)
        texts = [*(f"it holds {account.meaning}" for account in accounts if not error), *notes]
        shorter = [text.removeprefix(f"{book.path}").lstrip(":, ") for text in (error, *texts)]
        title = f"Import {book.path.name} into {document.name}"
        preview = Preview(title, [first, *(row.cells for row in rows)], shorter[0], shorter[1:], cursor)
        action, cursor = previewer.preview(preview)
        if cursor == 0:
            if action == "choose" and not error:
                session.said.arguments += _words(options, given)
                return options
        elif change := rows[cursor - 1].choose if action == "choose" else rows[cursor - 1].filter:
            try:
                options = change(options)
            except CancelledError:  # Esc closes only the question
                continue


def _words(options: ImportOptions, given: ImportOptions) -> list[str]:
    """Return what was chosen as it would be typed, for the transcript."""
    words = [word for word in options.sheet.words() if word not in given.sheet.words()]
    if options.table and options.table != given.table:
        words.append(f"what={quote(options.table)}")
    if options.remember != given.remember:
        words.append(f"remember={'yes' if options.remember else 'no'}")
    return words


class _Rows:
    """The rows of the preview, each with the question that changes it."""

    def __init__(self, session: Session, document: Document, options: ImportOptions) -> None:
        self._ask = session.respondent.ask
        self._tanks = list(document.data.get("tanks", ()))
        self._options = options

    def of(self, accounts: Sequence[SheetAccount]) -> Iterator[_Row]:
        options, account = self._options, accounts[-1]
        remembers = ("Remember", "yes" if options.remember else "no", "the choices, for the next such sheet")
        yield _Row(remembers, lambda old: replace(old, remember=not old.remember))
        contents = ", ".join(one.content or "?" for one in accounts)
        yield _Row(
            ("The sheet holds", contents, ""), lambda old: replace(old, table=self._ask("The sheet holds", CONTENTS))
        )
        if len(accounts) == 1:  # a choice would hold for each of several sheets
            for column, heading in enumerate(account.table.header[:MOST_ROWS]):
                name = f"{column_letters(heading.column)} {text_of(heading.value) and shown(heading)}"
                reading = account.readings.get(column, "-").partition(",")[0]
                values = self._values(account, column)
                filters = [str(one) for one in options.sheet.where if one.heading == _name(account, heading)]
                cells = (name, reading, " ".join(filters) or ", ".join(map(shown, values[:VALUES_SHOWN])))
                yield _Row(
                    cells, partial(self._column, account, heading), partial(self._filter, account, heading, values)
                )
        unknown = {code: count for one in accounts for code, count in one.unknown_items.items()}
        mapped = {code: tank for code, tank in options.sheet.items if code}
        for code in sorted({*mapped, *list(unknown)[:MOST_ROWS]}):
            remark = "" if code in mapped else f"no tank; in {unknown[code]} of the rows"
            yield _Row((f"Item {code}", mapped.get(code, "-"), remark), partial(self._item, code))
        sheet = options.sheet
        if account.content == "demand":
            totals = {True: "yes", False: "no", None: "-"}[sheet.totals]
            yield self._setting("totals", "Totals", totals, "amounts for a period, and not rates", ["yes", "no"])
        yield self._setting("decimal", "Decimal mark", sheet.decimal or "-", "", list(DECIMAL_MARKS))
        yield self._setting("dates", "Order in dates", sheet.dates or "-", "", DATE_ORDERS)

    def _setting(self, option: str, name: str, value: str, remark: str, values: Sequence[str]) -> _Row:
        def change(old: ImportOptions) -> ImportOptions:
            try:
                return replace(old, sheet=old.sheet.with_option(option, self._ask(name, values)))
            except PsmpError:  # none of the values was chosen
                return old

        return _Row((name, value, remark), change)

    @staticmethod
    def _values(account: SheetAccount, column: int) -> list[SheetCell]:
        cells = {row[column].value: row[column] for row in account.table.rows if not row[column].is_empty}
        return list(cells.values())[:MOST_ROWS]

    def _column(self, account: SheetAccount, heading: SheetCell, old: ImportOptions) -> ImportOptions:
        name = _name(account, heading)
        role = self._ask(f"The column {name} holds", [*account.roles, UNUSED])
        kept = [pair for pair in old.sheet.columns if pair[0] != name and (pair[1] != role or role in SEVERAL_OF)]
        return replace(old, sheet=replace(old.sheet, columns=(*kept, (name, role))))

    def _filter(
        self, account: SheetAccount, heading: SheetCell, values: Sequence[SheetCell], old: ImportOptions
    ) -> ImportOptions:
        name = _name(account, heading)
        texts = [" ".join(text_of(cell.value).split()) for cell in values]
        choices = [EVERY_ROW, *(f"{word} {text}" for word in ("only", "not") for text in texts)]
        word, _, value = self._ask(f"By the column {name}, read", choices).partition(" ")
        own = [one for one in old.sheet.where if one.heading == name]
        sheet = replace(old.sheet, where=tuple(one for one in old.sheet.where if one not in own))
        if sign := {"only": "=", "not": "!="}.get(word):
            earlier = [one.values for one in own if one.sign == sign]
            sheet = sheet.with_option("where", f"{name}{sign}{','.join([*earlier, value])}")
        return replace(old, sheet=sheet)

    def _item(self, code: str, old: ImportOptions) -> ImportOptions:
        tank = self._ask(f"The item {code} is the tank", [*self._tanks, "-"])
        items = [pair for pair in old.sheet.items if pair[0] != code] + [(code, tank)] * (tank in self._tanks)
        return replace(old, sheet=replace(old.sheet, items=tuple(items)))


def _name(account: SheetAccount, heading: SheetCell) -> str:
    """Return how an option names a column: by its heading if that is clear, and else by its letter."""
    text = " ".join(text_of(heading.value).split())
    is_unique = [heading_key(text_of(cell.value)) for cell in account.table.header].count(heading_key(text)) == 1
    return text if text and is_unique and set(text).isdisjoint("=<>") else column_letters(heading.column)
