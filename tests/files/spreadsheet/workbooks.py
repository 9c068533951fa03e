"""Write the same sheets in each format of workbook, with merged and hidden cells."""

import io
import zipfile
from datetime import datetime, time
from xml.sax.saxutils import escape

import openpyxl
import xlwt
from openpyxl.worksheet.cell_range import CellRange

NAMESPACES = " ".join(
    [f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")]
    + ['xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"']
)


def xlsx(sheets, merged=(), hidden_rows=(), hidden_columns=()):
    """Rows and columns count from 1. What is merged or hidden is so on every sheet."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
        for row in hidden_rows:
            sheet.row_dimensions[row].hidden = True
        for column in hidden_columns:
            sheet.column_dimensions[openpyxl.utils.get_column_letter(column)].hidden = True
    book.save(out := io.BytesIO())
    return out.getvalue()


def xls(sheets, merged=(), hidden_rows=(), hidden_columns=()):
    book = xlwt.Workbook()
    styles = {datetime: xlwt.easyxf(num_format_str="yyyy-mm-dd"), time: xlwt.easyxf(num_format_str="hh:mm")}
    for title, rows in sheets.items():
        sheet = book.add_sheet(title, cell_overwrite_ok=True)
        for at in map(CellRange, merged):
            sheet.merge(at.min_row - 1, at.max_row - 1, at.min_col - 1, at.max_col - 1)
        for row, cells in enumerate(rows):
            for column, value in enumerate(cells):
                if value == "#REF!":
                    sheet.row(row).set_cell_error(column, value)
                else:
                    sheet.write(row, column, value, styles.get(type(value), xlwt.Style.default_style))
        for row in hidden_rows:
            sheet.row(row - 1).hidden = True
        for column in hidden_columns:
            sheet.col(column - 1).hidden = True
    book.save(out := io.BytesIO())
    return out.getvalue()


def ods(sheets, merged=(), hidden_rows=(), hidden_columns=()):
    spans = {
        (at.min_row, at.min_col): 'table:number-rows-spanned="{rows}" table:number-columns-spanned="{columns}"'.format(
            **at.size
        )
        for at in map(CellRange, merged)
    }
    xml = ""
    for title, rows in sheets.items():
        xml += f'<table:table table:name="{title}">'
        for column in range(1, max(hidden_columns, default=0) + 1):
            xml += f'<table:table-column table:visibility="{"collapse" if column in hidden_columns else "visible"}"/>'
        for row, cells in enumerate(rows, 1):
            xml += f'<table:table-row table:visibility="{"filter" if row in hidden_rows else "visible"}">'
            xml += "".join(_ods_cell(value, spans.get((row, at), "")) for at, value in enumerate(cells, 1))
            xml += '<table:table-cell table:number-columns-repeated="16000"/></table:table-row>'
        # LibreOffice fills a sheet up with empty cells.
        xml += '<table:table-row table:number-rows-repeated="1040000">'
        xml += '<table:table-cell table:number-columns-repeated="16384"/></table:table-row></table:table>'
    return ods_of(xml)


def ods_of(tables):
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f"<office:document-content {NAMESPACES}>{body}</office:document-content>", 8)
    return out.getvalue()


def _ods_cell(value, span):
    if value is None:
        return "<table:table-cell/>"
    if value == "#REF!":
        kind = '"string" office:string-value="" calcext:value-type="error"'
    elif isinstance(value, str):
        kind = '"string"'
    elif isinstance(value, datetime):
        kind = f'"date" office:date-value="{value.isoformat()}"'
    elif isinstance(value, time):
        kind = f'"time" office:time-value="{value:PT%HH%MM%SS}"'
    else:
        kind = f'"float" office:value="{value}"'
    return f"<table:table-cell {span} office:value-type={kind}><text:p>{escape(str(value))}</text:p></table:table-cell>"


WRITERS = {".xlsx": xlsx, ".xls": xls, ".ods": ods}
