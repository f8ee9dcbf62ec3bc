"""Works out which column is which."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from app import limits
from app.errors import InputError, excerpt
from app.sheets.numbers import read_number
from app.sheets.table import Table

# Whole headers that mark a role, the surest first.
_USUAL_HEADERS = {
    "id": ("id", "project id", "project number", "project no"),
    "name": ("name", "project name", "title", "project title", "project"),
    "cost": ("cost", "project cost"),
    "group": ("group", "alternative group", "alternatives group", "group id", "project group"),
}
_COST_WORDS = {"cost", "costs", "price", "request", "requested", "amount"}
_BENEFIT_WORDS = {"saving", "savings", "benefit", "benefits", "score", "per", "ratio"}
# Numbers under such a header describe a project, or are worked out from its scores.
_NOT_CRITERIA = {"id", "rank", "total", "ratio", "latitude", "longitude", "lat", "lon", "lng"}
_NOT_CRITERIA_ALONE = {"year", "fiscal year", "district", "ward", "zip", "phase", "alternative"}


@dataclass(frozen=True)
class Columns:
    """Positions in a table."""

    id: int | None
    name: int | None
    cost: int
    group: int | None
    criteria: tuple[int, ...]

    @property
    def used(self) -> set[int | None]:
        return {self.id, self.name, self.cost, self.group, *self.criteria}


def choose_columns(table: Table, named: Mapping[str, str], criteria: Sequence[str]) -> Columns:
    """Take the columns that are `named` for a role or as `criteria`, and infer the others."""
    roles = {role: find_column(table, header) for role, header in named.items()}
    scored = [find_column(table, header) for header in criteria]
    if len(set(scored)) < len(scored):
        raise InputError("A column is named as a criterion twice. Name each only once.")

    def free() -> list[int]:
        taken = {*roles.values(), *scored}
        return [column for column in range(len(table.headers)) if column not in taken]

    for role, usual in _USUAL_HEADERS.items():
        found = [c for header in usual for c in free() if _plain(table.headers[c]) == header]
        if found and role not in roles:
            roles[role] = find_column(table, table.headers[found[0]])
    if "cost" not in roles:
        roles["cost"] = _only_cost_column(table, free())
    scored = scored or [column for column in free() if _holds_scores(table, column)]
    if not scored:
        raise InputError("No column holds scores. Add one, or name it with --criterion.")
    if len(scored) > limits.CRITERIA:
        raise InputError(
            "There are %(count)s criteria. Name at most %(most)s with --criterion.",
            count=len(scored),
            most=limits.CRITERIA,
        )
    return Columns(
        roles.get("id"), roles.get("name"), roles["cost"], roles.get("group"), tuple(scored)
    )


def find_column(table: Table, header: str) -> int:
    """The column with exactly this header or, failing that, whatever its case and spacing."""
    found = [column for column, text in enumerate(table.headers) if text == header] or [
        column for column, text in enumerate(table.headers) if _plain(text) == _plain(header)
    ]
    if len(found) > 1:
        raise InputError("Two columns are called “%(name)s”. Rename one.", name=excerpt(header))
    if not found:
        raise InputError(
            "There is no column “%(name)s”. The columns are: %(headers)s.",
            name=excerpt(header),
            headers=_listed(table, range(len(table.headers))),
        )
    return found[0]


def _only_cost_column(table: Table, columns: Sequence[int]) -> int:
    found = [column for column in columns if _is_cost(table.headers[column])]
    if len(found) == 1:
        return found[0]
    raise InputError(
        "Which column is the cost? Name one of these with --cost: %(headers)s.",
        headers=_listed(table, found or columns),
    )


def _is_cost(header: str) -> bool:
    words = set(_plain(header).split())
    return bool(words & _COST_WORDS) and not words & _BENEFIT_WORDS


def _holds_scores(table: Table, column: int) -> bool:
    header = _plain(table.headers[column])
    if not header or header in _NOT_CRITERIA_ALONE or _NOT_CRITERIA & set(header.split()):
        return False
    cells = [row.cells[column] for row in table.rows if row.cells[column]]
    numbers = sum(read_number(cell) is not None for cell in cells)
    # Half is enough, so that a typing slip is reported and does not drop the criterion.
    return not _is_cost(header) and numbers > 0 and 2 * numbers >= len(cells)


def _plain(header: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", header.casefold()))


def _listed(table: Table, columns: Sequence[int]) -> str:
    return ", ".join(f"“{excerpt(table.headers[column])}”" for column in columns)
