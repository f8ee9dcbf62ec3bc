"""Finds the table in a grid: its headers, under any titles, and the rows below them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from app.errors import InputError, excerpt
from app.sheets.grid import Cell, Grid, Row, column_letters, text_of
from app.sheets.headers import is_cost, same_header, split_tag, usual_role
from app.sheets.numbers import is_blank, is_number
from app.text import one_line

_HEADER_WITHIN = 40
_SAMPLE_ROWS = 1000
_YEAR = re.compile(r"(19|20)\d\d")


@dataclass(frozen=True, eq=False)
class Table:
    grid: Grid
    header_row: int
    headers: tuple[str, ...]
    """Distinct, and never empty."""
    rows: tuple[Row, ...]
    """Each has a cell for every header."""
    titles: tuple[Row, ...] = ()
    """The rows above the headers."""
    unnamed: frozenset[int] = frozenset()
    """The columns that had no header."""
    repeated_headers: tuple[Row, ...] = ()
    too_long: frozenset[int] = frozenset()
    """Numbers of the rows of a text file that have more cells than the header."""
    too_short: frozenset[int] = frozenset()

    def column(self, header: str) -> int:
        """The column with exactly this header or, failing that, whatever its case and spacing."""
        if header in self.headers:
            return self.headers.index(header)
        found = [
            column
            for column, text in enumerate(self.headers)
            if same_header(header, text) or same_header(header, bare_header(text))
        ]
        if len(found) == 1:
            return found[0]
        raise InputError(
            "More than one column matches “%(name)s”. Use one of these: %(headers)s."
            if found
            else "There is no column “%(name)s”. The columns are: %(headers)s.",
            name=excerpt(header),
            headers=self.listed(found or range(len(self.headers))),
        )

    def listed(self, columns: Sequence[int]) -> str:
        return ", ".join(f"“{excerpt(self.headers[column])}”" for column in columns)

    def cells(self, column: int) -> list[Cell]:
        return [cells[column] for _, cells in self.rows]

    def texts(self, column: int) -> list[str]:
        return list(map(text_of, self.cells(column)))

    @cached_property
    def samples(self) -> list[list[str]]:
        """For each column, the values that are not blank in rows from all over the table."""
        rows = self.rows[:: len(self.rows) // _SAMPLE_ROWS + 1]
        columns = zip(*(row.cells for row in rows), strict=True)
        return [[text for text in map(text_of, cells) if not is_blank(text)] for cells in columns]


def bare_header(header: str) -> str:
    """Less its tag, and the column letters that tell it from a namesake."""
    return re.sub(r" \(column [A-Z]+\)$", "", split_tag(header)[0])


def find_table(grid: Grid, header_row: int | None = None) -> Table:
    position = _header_position(grid.rows, header_row)
    titles, header, body = grid.rows[:position], grid.rows[position], grid.rows[position + 1 :]
    header_rows, names = [header], [one_line(text_of(cell)) for cell in header.cells]
    if header_row is None and titles and _lends_headers(titles[-1], header):
        header_rows.append(titles.pop())
        above = _padded(header_rows[-1].cells, len(names))
        names = [name or one_line(text_of(cell)) for name, cell in zip(names, above, strict=False)]
    if len(body) > 1 and _continues_headers(names, body[0], body[1:_HEADER_WITHIN]):
        header_rows.append(body.pop(0))
        names = _joined(names, header_rows[-1])

    is_repeat = _Repeats(header_rows, titles)
    repeated = tuple(filter(is_repeat, body))
    body = [row for row in body if not is_repeat(row)] if repeated else body
    if not body:
        raise _no_projects()
    too_long, too_short = _uneven(body, len(names)) if grid.delimiter else (frozenset[int](),) * 2
    filled = max(_filled_width(row.cells) for row in body)
    width = max(_filled_width(names), min(filled, len(names)) if grid.delimiter else filled)
    names = [*names, *[""] * width][:width]
    return Table(
        grid,
        header.number,
        _distinct(names),
        tuple(r if len(r.cells) == width else Row(r.number, _padded(r.cells, width)) for r in body),
        tuple(titles),
        frozenset(column for column, name in enumerate(names) if not name),
        repeated,
        too_long,
        too_short,
    )


def _no_projects() -> InputError:
    return InputError("The file has no projects. It needs headers, then a row per project.")


def _header_position(rows: list[Row], number: int | None) -> int:
    if not rows:
        raise _no_projects()
    if number is not None:
        position = next((p for p, row in enumerate(rows) if row.number == number), None)
        if position is None:
            raise InputError("Row %(row)s is empty. Name the row with the headers.", row=number)
        return position
    top = rows[:_HEADER_WITHIN]
    if all(_filled(row) < 2 for row in top):
        raise InputError(
            "The file has only one column. A list needs a cost and at least one score for each"
            " project, with commas, semicolons or tabs between them."
        )
    position = max(range(len(top)), key=lambda p: _likeness_to_headers(top[p]))
    if _likeness_to_headers(top[position]) <= 0:
        raise InputError("The file has no row of headers. Add one above the projects.")
    return position


def _likeness_to_headers(row: Row) -> float:
    """Headers are many, different and not numbers, and some are usual ones such as "Cost"."""
    if _filled(row) < 2:
        return 0
    texts = {text for text in map(text_of, row.cells) if not is_blank(text)}
    numbers = sum(_is_value(text_of(cell)) for cell in row.cells)
    words = [text for text in texts if len(text) <= 120 and not _is_value(text)]
    usual = sum(len(text) <= 40 and bool(usual_role(text) or is_cost(text)) for text in words)
    if numbers and not usual and 3 * numbers > len(words):
        return 0
    return len(words) + 2 * usual - numbers


def _is_value(text: str) -> bool:
    """A year, or a "$000", can be a header."""
    return is_number(text) and not _YEAR.fullmatch(text) and text.strip("$€£()' ") != "000"


def _lends_headers(above: Row, header: Row) -> bool:
    """Whether the row above has the upper halves of headers that were merged downwards."""
    gaps = [c for c, cell in enumerate(header.cells[: len(above.cells)]) if cell == ""]
    adjacent = above.number + 1 == header.number
    return adjacent and _filled(above) > 1 and any(above.cells[column] != "" for column in gaps)


def _continues_headers(names: list[str], row: Row, below: list[Row]) -> bool:
    """Whether it holds units or sub-headers: words, where the rows below have numbers."""
    texts = _sub_headers(row)
    if any(map(_is_value, texts)):
        return False
    over_numbers = 0
    for column, text in enumerate(texts):
        values = [text_of(r.cells[column]) for r in below if column < len(r.cells)]
        values = [value for value in values if not is_blank(value)]
        numeric = 2 * sum(map(is_number, values)) > len(values)
        name = names[column] if column < len(names) else ""
        role = (usual_role(name) or ("",))[0]
        if text and role in ("id", "name") and text != name and not re.fullmatch(r"[(\[].*", text):
            return False  # A heading, or a project that has no numbers yet.
        over_numbers += bool(text) and numeric and not is_blank(text)
    return over_numbers > 0 and 2 * over_numbers >= sum(
        text not in ("", *names) for text in texts if not re.fullmatch(r"[(\[].*", text)
    )


def _sub_headers(row: Row) -> list[str]:
    """A dash there says that a column has no unit."""
    return [one_line(text) if text.strip("-–—") else "" for text in map(text_of, row.cells)]


def _joined(names: list[str], lower: Row) -> list[str]:
    """A header that spans several columns gives way to theirs. Others gain their unit."""
    joined = []
    width = max(len(names), len(lower.cells))
    uppers = [*names, *[""] * (width + 1 - len(names))]
    lowers = [*_sub_headers(lower), *[""] * (width + 1 - len(lower.cells))]
    for column, (upper, below) in enumerate(zip(uppers[:width], lowers, strict=False)):
        spans = not uppers[column + 1] and lowers[column + 1] and not is_cost(upper)
        if not below or below == upper:
            joined.append(upper)
        else:
            joined.append(below if spans or not upper else f"{upper} ({below.strip('()[]')})")
    return joined


class _Repeats:
    """Tells the headers and titles that a printed list has again on each page."""

    def __init__(self, header_rows: list[Row], titles: list[Row]) -> None:
        self._known = {self._key(row) for row in [*header_rows, *titles]}
        self._starts = {key[0] for key in self._known}
        self._headers = {text for row in header_rows for text in self._key(row)}

    def __call__(self, row: Row) -> bool:
        first = text_of(next(cell for cell in row.cells if cell != ""))
        if self._folded(first) not in self._starts:
            return False
        key = self._key(row)  # A header may have been retyped on one page only.
        mostly = len(key) > 2 and 2 * len(self._headers.intersection(key)) > len(key)
        return key in self._known or (mostly and not any(map(_is_value, key)))

    def _key(self, row: Row) -> tuple[str, ...]:
        return tuple(self._folded(text_of(cell)) for cell in row.cells if cell != "")

    @staticmethod
    def _folded(text: str) -> str:
        return "".join(text.casefold().split())


def _uneven(body: list[Row], width: int) -> tuple[frozenset[int], frozenset[int]]:
    """An unquoted comma shifts a row's cells, even if it only pushes an empty one off the end."""
    usual = max(width, Counter(len(row.cells) for row in body).most_common(1)[0][0])
    too_long = (r for r in body if len(r.cells) > usual or _filled_width(r.cells) > width)
    too_short = (r for r in body if len(r.cells) < width)
    return frozenset(r.number for r in too_long), frozenset(r.number for r in too_short)


def _distinct(names: list[str]) -> tuple[str, ...]:
    counts = Counter(names)
    headers = []
    for column, name in enumerate(names):
        letters, (stem, tag) = column_letters(column), split_tag(name)
        header = f"{stem} (column {letters}) {tag}".strip() if counts[name] > 1 else name
        header = header if name else f"Column {letters}"
        while header in headers or (header != name and header in counts):
            header = f"{header} (column {letters})"
        headers.append(header)
    return tuple(headers)


def _padded(cells: tuple[Cell, ...], width: int) -> tuple[Cell, ...]:
    return cells[:width] + ("",) * (width - len(cells))


def _filled(row: Row) -> int:
    return len(row.cells) - row.cells.count("")


def _filled_width(cells: Sequence[Cell]) -> int:
    width = len(cells)
    while width and cells[width - 1] == "":
        width -= 1
    return width
