"""Reads a table's rows as projects, and reports every problem at once."""

from collections.abc import Callable
from dataclasses import dataclass

from app import limits
from app.errors import InputError, excerpt
from app.money import is_amount, to_minor, to_units
from app.programs.version import Project
from app.sheets.columns import Columns
from app.sheets.numbers import read_number
from app.sheets.table import Row, Table

_PROBLEMS_SHOWN = 20


@dataclass(frozen=True)
class ProjectList:
    projects: tuple[Project, ...]
    blank_impacts: int
    """How many impacts were blank, and count as 0."""


def read_projects(table: Table, columns: Columns, currency: str) -> ProjectList:
    problems: list[str] = []

    def read(row: Row, column: int, reader: Callable[[str], float]) -> float:
        try:
            return reader(row.cells[column])
        except InputError as error:
            problems.append(f"Row {row.number}, “{excerpt(table.headers[column])}”: {error}")
            return 0

    others = {c: name for c, name in enumerate(table.headers) if name and c not in columns.used}
    projects = []
    first_rows: dict[str, int] = {}
    for position, row in enumerate(table.rows, 1):
        project_id = str(position) if columns.id is None else row.cells[columns.id]
        if not project_id:
            problems.append(f"Row {row.number}: The id is missing. Give the project one.")
            continue
        if project_id in first_rows:
            problems.append(
                f"Row {row.number}: The id “{excerpt(project_id)}” is also on row"
                f" {first_rows[project_id]}. Give each project its own."
            )
        first_rows.setdefault(project_id, row.number)
        projects.append(
            Project(
                id=project_id,
                name=_cell(row, columns.name) or f"Project {project_id}",
                cost=int(read(row, columns.cost, lambda text: read_amount(text, currency))),
                group=_cell(row, columns.group) or None,
                impacts=tuple(read(row, column, _read_impact) for column in columns.criteria),
                attributes={name: row.cells[c] for c, name in others.items() if row.cells[c]},
            )
        )
    if to_units(sum(project.cost for project in projects), currency) > limits.MONEY:
        problems.append(f"The costs add up to more than {limits.MONEY:,}. Check their unit.")
    if len(problems) > _PROBLEMS_SHOWN:
        problems[_PROBLEMS_SHOWN:] = [f"…and {len(problems) - _PROBLEMS_SHOWN:,} more."]
    if problems:
        raise InputError("\n".join(problems))
    blanks = sum(not row.cells[column] for row in table.rows for column in columns.criteria)
    return ProjectList(tuple(projects), blanks)


def read_amount(text: str, currency: str) -> int:
    """A cost or a budget, in minor units."""
    if not text:
        raise InputError("The amount is missing. Enter one, or 0 if there is none.")
    amount = read_number(text)
    if amount is None or not is_amount(amount):
        raise InputError(
            "“%(text)s” is not an amount from 0 to %(most)s. Write it like 1200000.50.",
            text=excerpt(text),
            most=f"{limits.MONEY:,}",
        )
    return to_minor(amount, currency)


def _read_impact(text: str) -> float:
    impact = read_number(text or "0")
    if impact is None:
        raise InputError("“%(text)s” is not a number. Write it like -12.5.", text=excerpt(text))
    if abs(float(impact)) > limits.IMPACT:
        raise InputError("“%(text)s” is too large. Use a larger unit.", text=excerpt(text))
    return float(impact)


def _cell(row: Row, column: int | None) -> str:
    return "" if column is None else row.cells[column]
