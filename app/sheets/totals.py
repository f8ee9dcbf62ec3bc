"""Tells projects from the totals, headings and notes that lie among them.

A word alone does not make a total: "Total Maximum Daily Load plan" is a project. So the words,
the cells that are left empty and the arithmetic are weighed together.
"""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from enum import Enum, auto
from typing import TypeAlias

import numpy as np

from app.sheets.grid import Row, text_of
from app.sheets.numbers import is_number
from app.sheets.table import Table

_WORD = r"(grand ?|sub[- ]?)?totals?|sum|totale|totaal|gesamt(summe)?|(zwischen)?summe|suma"
_SURE = re.compile(
    rf"\W*({_WORD}|average|avg|mean|median|count|min(imum)?|max(imum)?|all projects)"
    r"( (costs?|budget|amount|requests?|requested|funding|projects|program|general|all))*\W*"
    rf"|\W*({_WORD})( ?[:(–—]| -| for | of | all ).*|\W*(grand |sub[- ]?)totals?\b.*"
    r"|.* (sub[- ]?)?totals?\W*",
    re.IGNORECASE,
)
_MAYBE = re.compile(rf"\b({_WORD})\b", re.IGNORECASE)
_NOTE = re.compile(r"[*†#(`]|\W*(notes?|sources?|prepared|updated|page|as of)\b", re.IGNORECASE)
_RULE = "-–—=_: "
_ROUNDING = 0.005

Numbers: TypeAlias = Sequence[Decimal | float | None]


class Kind(Enum):
    PROJECT = auto()
    TOTAL = auto()
    NOTE = auto()
    """A heading or a footnote."""
    LIKE_A_TOTAL = auto()
    """A project, but worth a look."""
    NAMELESS = auto()
    """It could be anything."""


def classify(
    table: Table,
    id_column: int | None,
    name_column: int | None,
    costs: Numbers,
    impacts: Sequence[Numbers],
) -> list[Kind]:
    """A kind for each of the table's rows. `impacts` has a list for each criterion."""
    identity = [column for column in (name_column, id_column) if column is not None]
    kinds = _by_words(table, identity, id_column)
    plain = [position for position, kind in enumerate(kinds) if kind is Kind.PROJECT]
    unsure = [p for p, kind in enumerate(kinds) if kind in (Kind.LIKE_A_TOTAL, Kind.NAMELESS)]
    # A last row may sum all the others under a word that we do not know.
    last = plain[-1] if len(plain) > 3 and _is_sum(costs, plain) else None
    if last is not None:
        kinds[last] = Kind.LIKE_A_TOTAL
        unsure.append(last)
    sums = _Sums(kinds, [costs, *impacts] if unsure else [])
    for position in unsure:
        has_id = id_column is not None and table.rows[position].cells[id_column] != ""
        if sums.add_up_to(position, scores_too=has_id or position == last):
            kinds[position] = Kind.TOTAL
    return kinds


def sure_projects(table: Table) -> int:
    """How many rows are projects whichever column turns out to be which."""
    full = (cells for _, cells in table.rows if len(cells) - cells.count("") > 1)
    texts = (" ".join([cell for cell in cells if isinstance(cell, str)]) for cells in full)
    return sum(not _has_a_stem(text) for text in texts)


def _has_a_stem(text: str) -> bool:
    """A quick test, which nearly every project fails and every word for a total passes."""
    lower = text.lower()
    return "tota" in lower or "sum" in lower or "gesamt" in lower


def _by_words(table: Table, identity: list[int], id_column: int | None) -> list[Kind]:
    kinds: list[Kind] = []
    previous = table.header_row
    for row in table.rows:
        follows_project = bool(kinds) and kinds[-1] is Kind.PROJECT and row.number == previous + 1
        kinds.append(_kind(row, identity, id_column, follows_project))
        previous = row.number
    return kinds


def _kind(row: Row, identity: list[int], id_column: int | None, follows_project: bool) -> Kind:
    filled = [cell for cell in row.cells if cell != ""] or [""]
    first = text_of(filled[0])
    if not first.strip(_RULE) and not any(text_of(cell).strip(_RULE) for cell in filled):
        return Kind.NOTE
    own = [text_of(row.cells[column]) for column in identity]
    labels = [*own, first] if any(own) else [text_of(cell) for cell in filled[: 1 + 9 * len(own)]]
    labels = [label for label in labels if len(label) <= 100]
    project_id = "" if id_column is None else own[-1]

    sure = any(map(_SURE.fullmatch, own if any(own) else labels))
    if sure and (not project_id or _MAYBE.search(project_id) or _SURE.fullmatch(project_id)):
        return Kind.TOTAL
    if len(filled) == 1 and not is_number(first):
        # Straight after a project, a name alone may be a project that has no figures yet.
        is_name = bool(own) and own[0] == first and not _NOTE.match(first)
        return Kind.PROJECT if is_name and follows_project else Kind.NOTE
    if sure or any(_has_a_stem(label) and _MAYBE.search(label) for label in labels):
        return Kind.LIKE_A_TOTAL if all(own) else Kind.TOTAL
    return Kind.NAMELESS if own and not any(own) else Kind.PROJECT


class _Sums:
    """Running totals of the plain projects: their costs, then each criterion."""

    def __init__(self, kinds: Sequence[Kind], columns: Sequence[Numbers]) -> None:
        plain = np.array([kind is Kind.PROJECT for kind in kinds])
        self._values = np.array(columns, float).reshape(len(columns), len(kinds))  # None is NaN.
        self._sums = np.pad(np.nancumsum(self._values * plain, axis=1), ((0, 0), (1, 0)))
        self._counts = np.pad(np.cumsum(plain), (1, 0))
        breaks = [0, *np.flatnonzero(~plain).tolist(), len(kinds)]
        self._around = {here: (before, after) for before, here, after in _threes(breaks)}

    def add_up_to(self, position: int, *, scores_too: bool) -> bool:
        """Whether it sums its section above or below, or all the projects.

        Two costs can add up to a third by chance. Then the scores must be sums too, or blank.
        """
        own, (before, after) = self._values[:, position], self._around[position]
        for start, end in (before, position), (position, after), (0, position), (0, -1):
            count = self._counts[end] - self._counts[start]
            agree = abs(self._sums[:, end] - self._sums[:, start] - own) <= _ROUNDING * abs(own)
            scores_agree = (agree | np.isnan(own))[1:].all() or (count > 2 and not scores_too)
            if count > 1 and own[0] > 0 and agree[0] and scores_agree:
                return True
        return False


def _threes(items: list[int]) -> Iterator[tuple[int, int, int]]:
    return zip(items, items[1:], items[2:], strict=False)


def _is_sum(costs: Numbers, rows: list[int]) -> bool:
    *others, last = (float(costs[position] or 0) for position in rows)
    return last > 0 and abs(sum(others) - last) <= 1e-6 * last
