"""Reads a CSV file's bytes as a table of text."""

import csv
import io
from dataclasses import dataclass
from typing import NamedTuple

from app import limits
from app.errors import InputError


class Row(NamedTuple):
    number: int
    """As a spreadsheet shows it: from 1, counting the header and empty rows."""
    cells: tuple[str, ...]


@dataclass(frozen=True)
class Table:
    headers: tuple[str, ...]
    rows: tuple[Row, ...]
    """None is empty, and each has a cell for every header."""


def read_csv(content: bytes) -> Table:
    """Read comma-separated UTF-8 whose first row holds the headers."""
    rows = _rows(_decode(content))
    if len(rows) < 2:
        raise InputError("The file has no projects. It needs headers, then a row per project.")
    headers = rows[0].cells
    if len(headers) > limits.COLUMNS:
        raise InputError(
            "The file has more than %(most)s columns. Remove some.", most=limits.COLUMNS
        )
    if len(headers) == 1:
        raise InputError("The first row has only one column. Separate the columns with commas.")
    for row in rows:
        if len(row.cells) < len(headers) or any(row.cells[len(headers) :]):
            raise InputError(
                "Row %(row)s has %(cells)s cells, but there are %(headers)s headers. Give every"
                " row a cell for each header, and put quotes around a value with a comma in it.",
                row=row.number,
                cells=len(row.cells),
                headers=len(headers),
            )
    return Table(headers, tuple(Row(row.number, row.cells[: len(headers)]) for row in rows[1:]))


def _decode(content: bytes) -> str:
    if len(content) > limits.FILE_BYTES:
        raise InputError(
            "The file is larger than %(most)s MB. Remove the columns that you do not need.",
            most=limits.FILE_BYTES // 10**6,
        )
    try:
        if b"\0" not in content:
            return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        pass
    raise InputError("The file is not UTF-8 text. In your spreadsheet, save it as “CSV UTF-8”.")


def _rows(text: str) -> list[Row]:
    rows: list[Row] = []
    number = 0
    try:
        for number, cells in enumerate(csv.reader(io.StringIO(text, newline=""), strict=True), 1):
            row = Row(number, tuple(cell.strip() for cell in cells))
            if any(row.cells):
                rows.append(row)
            if len(rows) > limits.PROJECTS + 1:
                raise InputError(
                    "The file has more than %(most)s projects. Split it into smaller lists.",
                    most=f"{limits.PROJECTS:,}",
                )
    except csv.Error as error:
        raise InputError(
            "Row %(row)s is not valid CSV (%(reason)s). Check its quotation marks.",
            row=number + 1,
            reason=error,
        ) from None
    return rows
