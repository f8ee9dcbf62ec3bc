"""Reads a whole column of numbers, in one notation and one unit."""

from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from typing import Generic, TypeVar

from app import limits
from app.errors import excerpt
from app.money import is_amount
from app.programs.version import rounded_impact
from app.scoring import Direction
from app.sheets.columns import Mark, Use
from app.sheets.grid import Cell, text_of
from app.sheets.numbers import Reading, is_blank, is_money, is_number, read_cell
from app.sheets.table import Table
from app.text import folded

_Value = TypeVar("_Value", Decimal, float)
_EXAMPLES = {"point": "1,234.5", "comma": "1.234,5"}


@dataclass(frozen=True)
class Values(Generic[_Value]):
    values: list[_Value | None]
    """One for each of the table's rows. None where it is blank or has a problem."""
    problems: dict[int, str]
    """By position."""
    unit: str
    """The one that its cells have, if any."""
    sized: bool
    """Some have their own "million" or "k"."""


class _Column:
    def __init__(self, table: Table, use: Use, mark: Mark, *, money: bool) -> None:
        column = table.column(use.header)
        self.cells = [row.cells[column] for row in table.rows]
        self.mark, self.money = mark, money
        self.readings = [self._reading(cell) for cell in self.cells]
        units = Counter(r.unit for r in self.readings if r is not None and not r.dash)
        # Sheets put "$" on the first row only. But among bare numbers, "1O" is a slip.
        usual = (u for u, n in units.most_common() if is_money(u) or 2 * n > units.total())
        self.unit = next(filter(None, usual), "")
        self.sized = any(reading is not None and reading.sized for reading in self.readings)
        self._percents_fit = self.unit == "%" or all(
            abs(float(r.point or r.comma or 0)) <= 1 for r in self.readings if r and not r.unit
        )

    def _reading(self, cell: Cell) -> Reading | None:
        if isinstance(cell, str):
            return read_cell(cell, money=self.money) if cell else None
        return Reading(text := text_of(cell), text)

    def number(self, cell: Cell, reading: Reading | None) -> str:
        """The cell's value. Raises ValueError, with words for the planner, if it has none."""
        if reading is not None and self._fits(reading):
            if value := (reading.point if self.mark == "point" else reading.comma):
                return value
            raise ValueError(
                f"“{excerpt(cell)}” is not written like the column’s other numbers. Write it like"
                f" {_EXAMPLES[self.mark]}."
            )
        shown = excerpt(text_of(cell))
        if shown.startswith("#"):
            raise ValueError(f"“{shown}” is a formula’s error. Correct the formula.")
        is_slip = self.money and reading is not None and not is_number(text_of(cell))
        if reading is not None and (self.unit or reading.unit == "%") and not is_slip:
            unit = f"in “{excerpt(self.unit)}”" if self.unit else "plain numbers"
            raise ValueError(f"“{shown}” differs from the others, which are {unit}. Convert it.")
        advice = "" if self.money else ", or give this word a number"
        raise ValueError(
            f"“{shown}” is not a number. Write it like {_EXAMPLES[self.mark]}{advice}."
        )

    def _fits(self, reading: Reading) -> bool:
        if self.money and reading.unit and not is_money(reading.unit):
            return False
        if reading.unit == "%":
            return self._percents_fit
        if not reading.unit and self.unit == "%":  # "15" beside "12%" may mean either.
            return abs(float(reading.point or reading.comma or 0)) <= 1
        return reading.unit in ("", self.unit) or reading.dash


def read_costs(table: Table, use: Use, mark: Mark) -> Values[Decimal]:
    """In currency units."""
    column = _Column(table, use, mark, money=True)
    amounts: list[Decimal | None] = [None] * len(table.rows)
    problems = {}
    for position, (cell, reading) in enumerate(zip(column.cells, column.readings, strict=True)):
        try:
            if is_blank(text_of(cell)):
                raise ValueError("The cost is missing. Enter one, or 0 if there is none.")
            amount = Decimal(column.number(cell, reading))
            if reading is not None and not reading.sized and amount.is_finite():
                amount *= use.scale or 1
            if not is_amount(amount):
                fault = "negative" if amount.is_signed() else "too large"
                raise ValueError(
                    f"“{excerpt(text_of(cell))}” is {fault}. Enter a cost from 0 to"
                    f" {limits.MONEY:,}."
                )
            amounts[position] = amount
        except ValueError as error:
            problems[position] = str(error)
    return Values(amounts, problems, column.unit, column.sized)


def read_impacts(table: Table, use: Use, mark: Mark) -> Values[float]:
    column = _Column(table, use, mark, money=False)
    impacts: list[float | None] = [None] * len(table.rows)
    problems = {}
    lower_is_better = use.direction is Direction.REVERSED
    for position, (cell, reading) in enumerate(zip(column.cells, column.readings, strict=True)):
        is_empty = reading is None and is_blank(text_of(cell))
        try:
            if lower_is_better and (is_empty or (reading is not None and reading.dash)):
                raise ValueError(
                    "Lower is better here, so a blank would count as the best. Enter a value."
                )
            if is_empty:
                continue
            if reading is None and (label := folded(text_of(cell))) in use.labels:
                impacts[position] = use.labels[label]
                continue
            impact = rounded_impact(column.number(cell, reading))
            if not abs(impact) <= limits.IMPACT:
                raise ValueError(f"“{excerpt(text_of(cell))}” is too large. Use a larger unit.")
            impacts[position] = impact
        except ValueError as error:
            problems[position] = str(error)
    return Values(impacts, problems, column.unit, column.sized)
