"""Reads a table's rows as projects, and reports every problem at once."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from decimal import Decimal

from app import limits
from app.errors import InputError, excerpt
from app.money import is_amount, to_minor, to_units
from app.programs.version import Project
from app.sheets.columns import Columns
from app.sheets.numbers import read_number
from app.sheets.table import Row, Table

_PROBLEMS_SHOWN = 20
_TOTAL = re.compile(r"(grand |sub-? ?)?totals?:?", re.IGNORECASE)


@dataclass(frozen=True)
class ProjectList:
    projects: tuple[Project, ...]
    blank_impacts: int
    """How many impacts were blank, and count as 0."""
    rounded_costs: int
    """How many costs had fractions of a minor unit."""


def read_projects(
    table: Table, columns: Columns, currency: str, reversed_columns: Collection[int] = ()
) -> ProjectList:
    problems = _identity_problems(table, columns)

    def read(row: Row, column: int, reader: Callable[[str], Decimal]) -> Decimal:
        try:
            return reader(row.cells[column])
        except InputError as error:
            problems.append((row.number, f"“{excerpt(table.headers[column])}”: {error}"))
            return Decimal(0)

    readers = {
        c: _read_reversed if c in reversed_columns else _read_impact for c in columns.criteria
    }
    amounts = [read(row, columns.cost, read_amount) for row in table.rows]
    impacts = [tuple(float(read(row, *reader)) for reader in readers.items()) for row in table.rows]
    _raise_any(problems)
    costs = [to_minor(amount, currency) for amount in amounts]
    if to_units(sum(costs), currency) > limits.MONEY:
        raise InputError(
            "The costs add up to more than %(most)s. Check their unit.", most=f"{limits.MONEY:,}"
        )

    others = columns.others(table)
    spellings: dict[str, str] = {}  # "Bridge" and "bridge" are one group.
    projects = []
    for index, row in enumerate(table.rows):
        project_id, group = _cell(row, columns.id) or str(index + 1), _cell(row, columns.group)
        projects.append(
            Project(
                id=project_id,
                name=_cell(row, columns.name) or f"Project {project_id}",
                cost=costs[index],
                group=spellings.setdefault(" ".join(group.casefold().split()), group) or None,
                impacts=impacts[index],
                attributes={name: row.cells[c] for c, name in others.items() if row.cells[c]},
            )
        )
    return ProjectList(
        tuple(projects),
        blank_impacts=sum(not row.cells[c] for row in table.rows for c in columns.criteria),
        rounded_costs=sum(to_units(c, currency) != a for c, a in zip(costs, amounts, strict=True)),
    )


def read_amount(text: str) -> Decimal:
    """A cost or a budget, in currency units."""
    if not text:
        raise InputError("The amount is missing. Enter one, or 0 if there is none.")
    amount = read_number(text)
    if amount is None or not is_amount(amount):
        raise InputError(
            "“%(text)s” is not an amount from 0 to %(most)s. Write it like 1200000.50.",
            text=excerpt(text),
            most=f"{limits.MONEY:,}",
        )
    return amount


def _read_impact(text: str) -> Decimal:
    impact = read_number(text or "0")
    if impact is None:
        raise InputError("“%(text)s” is not a number. Write it like -12.5.", text=excerpt(text))
    if abs(float(impact)) > limits.IMPACT:
        raise InputError("“%(text)s” is too large. Use a larger unit.", text=excerpt(text))
    return impact


def _read_reversed(text: str) -> Decimal:
    if not text:
        raise InputError("Lower is better here, so a blank would count as the best. Enter a value.")
    return _read_impact(text)


def _identity_problems(table: Table, columns: Columns) -> list[tuple[int, str]]:
    """Rows that are not one distinct project."""
    problems = []
    first_rows: dict[str, int] = {}
    for row in table.rows:
        project_id = _cell(row, columns.id)
        first = first_rows.setdefault(project_id, row.number)
        if any(map(_TOTAL.fullmatch, (row.cells[0], project_id, _cell(row, columns.name)))):
            problems.append((row.number, "This is a total, not a project. Remove the row."))
        elif columns.id is not None and not project_id:
            problems.append((row.number, "The id is missing. Give the project one."))
        elif project_id and first != row.number:
            repeated = f"The id “{excerpt(project_id)}” is also on row {first}."
            problems.append((row.number, f"{repeated} Give each project its own."))
    return problems


def _raise_any(problems: list[tuple[int, str]]) -> None:
    problems.sort(key=lambda problem: problem[0])
    lines = [f"Row {number}: {text}" for number, text in problems[:_PROBLEMS_SHOWN]]
    if len(problems) > _PROBLEMS_SHOWN:
        lines.append(f"…and {len(problems) - _PROBLEMS_SHOWN:,} more.")
    if lines:
        raise InputError("\n".join(lines))


def _cell(row: Row, column: int | None) -> str:
    return "" if column is None else row.cells[column]
