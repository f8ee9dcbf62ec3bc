"""Rows as CSV and xlsx. Users' text never becomes a formula or a link."""

import codecs
import csv
import io
import itertools
import re
import zipfile
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Literal, TypeAlias
from xml.sax.saxutils import escape

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from app.sheets.delimited import FORMULA_START

Format: TypeAlias = Literal["csv", "xlsx"]
Value: TypeAlias = str | float | Decimal | None
Rows: TypeAlias = list[list[Value]]

MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
WORKBOOK_ROWS = 2**20
_CELL_CHARACTERS, _CUT = 32_767, "… (the CSV file has the rest)"
_SPREADSHEET_DIGITS = 15
_SHEET = "xl/worksheets/sheet1.xml"
# What XML cannot hold, and what a spreadsheet would take for its own way of writing that.
_SPECIAL = re.compile("[\0-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


class Share(float):
    """A workbook shows it as a percentage."""


def write(sheets: dict[str, Rows], form: Format) -> bytes:
    """A CSV file holds the first sheet only."""
    if form == "xlsx":
        return _xlsx(sheets)
    return codecs.BOM_UTF8 + delimited(next(iter(sheets.values())))  # Or Excel garbles accents.


def stream(
    name: str, headers: list[Value], batches: Iterable[Rows], form: Format
) -> Iterator[bytes]:
    """One sheet of any length, a batch of rows at a time."""
    start = write({name: [headers]}, form)
    if form == "xlsx":
        return _with_rows(start, len(headers), batches)
    return itertools.chain([start], map(delimited, batches))


def delimited(rows: Rows, delimiter: str = ",") -> bytes:
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(map(_guarded, row) for row in rows)
    return text.getvalue().encode()


def _guarded(value: Value) -> str:
    is_formula = isinstance(value, str) and FORMULA_START.match(value)
    return f"'{value}" if is_formula else as_text(value)


def as_text(value: Value) -> str:
    if isinstance(value, Decimal) and value.as_tuple().exponent == -3:
        return f"{value}0"  # Three decimals, as dinars have, would look like thousands.
    return f"{value:.15g}" if isinstance(value, float) else "" if value is None else str(value)


def _xlsx(sheets: dict[str, Rows]) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True})
        percent = workbook.add_format({"num_format": "0.0%"})
        money = [workbook.add_format({"num_format": way}) for way in ("#,##0", "#,##0.00#")]
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for column, cells in enumerate(zip(*rows[:200], strict=True)):
                sheet.set_column(column, column, min(50, 4 + max(len(as_text(c)) for c in cells)))
            for number, row in enumerate(rows):
                for column, value in enumerate(row):
                    if value is None or value == "":
                        continue
                    if isinstance(value, str) or _is_too_exact(value):
                        sheet.write_string(number, column, as_text(value), None if number else bold)
                    else:
                        style = money[value != int(value)] if isinstance(value, Decimal) else None
                        style = percent if isinstance(value, Share) else style
                        sheet.write_number(number, column, float(value), style)
    return file.getvalue()


def _with_rows(workbook: bytes, width: int, batches: Iterable[Rows]) -> Iterator[bytes]:
    """XlsxWriter sends nothing until it has every row, so we add them to its one-row workbook."""
    letters, sent, numbers = list(map(xl_col_to_name, range(width))), _Outlet(), itertools.count(2)
    with (
        zipfile.ZipFile(io.BytesIO(workbook)) as source,
        zipfile.ZipFile(sent, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for name in source.namelist():
            if name != _SHEET:
                target.writestr(name, source.read(name))
        head, end, tail = source.read(_SHEET).partition(b"</sheetData>")
        with target.open(_SHEET, "w") as sheet:
            sheet.write(re.sub(rb"<dimension [^>]*>", b"", head))
            for rows in batches:
                sheet.write("".join(_row(next(numbers), letters, row) for row in rows).encode())
                yield sent.taken()
            sheet.write(end + tail)
    yield sent.taken()


def _row(number: int, letters: list[str], values: list[Value]) -> str:
    cells = []
    for letter, value in zip(letters, values, strict=True):
        if value is None or value == "":
            continue
        if isinstance(value, str) or _is_too_exact(value):
            text = as_text(value)
            if len(text) > _CELL_CHARACTERS:
                text = text[: _CELL_CHARACTERS - len(_CUT)] + _CUT
            text = escape(_SPECIAL.sub(lambda found: f"_x{ord(found[0]):04X}_", text))
            inline = f'<is><t xml:space="preserve">{text}</t></is>'
            cells.append(f'<c r="{letter}{number}" t="inlineStr">{inline}</c>')
        else:
            cells.append(f'<c r="{letter}{number}"><v>{value}</v></c>')
    return f'<row r="{number}">{"".join(cells)}</row>'


class _Outlet(io.BytesIO):
    """It cannot go back, so zipfile writes each size after its data."""

    def seek(self, *_: object) -> int:
        raise io.UnsupportedOperation

    tell = seek

    def taken(self) -> bytes:
        content = self.getvalue()
        super().seek(0)
        self.truncate()
        return content


def _is_too_exact(value: float | Decimal) -> bool:
    """Such an amount goes in as text, so that it loses no cent."""
    return isinstance(value, Decimal) and len(value.as_tuple().digits) > _SPREADSHEET_DIGITS
