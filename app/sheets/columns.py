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
    "id": ("id", "project id", "project number", "project no", "no"),
    "name": ("name", "project name", "title", "project title", "project"),
    "cost": ("cost", "project cost"),
    "group": (
        "group",
        "alternative group",
        "project group",
        "group id",
        "group number",
        "group no",
    ),
}
_COST_WORDS = {"cost", "costs", "price", "request", "requested", "amount", "budget", "estimate"}
# A header with any other word, such as "Price of land", may not be the project's whole cost.
_COST_QUALIFIERS = {"total", "estimated", "project", "capital", "funding", "funds", "usd", "npv"}
_BENEFIT_WORDS = {"saving", "savings", "benefit", "benefits", "score", "per", "ratio"}
# Numbers under a header with such a word are worked out from the scores, or place the project...
_NOT_CRITERIA = {"id", "rank", "total", "ratio", "latitude", "longitude", "lat", "lon", "lng"}
# ...and under one that ends like this, they label it.
_LABEL = re.compile(
    r"^(year|fy)\b|(?<!per )\b(objectid|fid|no|number|code|project|group|alternatives?"
    r"|year|fy|district|ward|region|zip|phase)$"
)


@dataclass(frozen=True)
class Columns:
    """Positions in a table."""

    id: int | None
    name: int | None
    cost: int
    group: int | None
    criteria: tuple[int, ...]

    def others(self, table: Table) -> dict[int, str]:
        """The headers, by position, of the columns that have a header but no role."""
        used = {self.id, self.name, self.cost, self.group, *self.criteria}
        return {c: header for c, header in enumerate(table.headers) if header and c not in used}


def choose_columns(
    table: Table, named: Mapping[str, str], criteria: Sequence[str], also: Sequence[str] = ()
) -> Columns:
    """Take the columns that are `named` for a role or as `criteria`, and infer the others.

    Columns in `also` are criteria besides those named or inferred.
    """
    roles = {role: find_column(table, header) for role, header in named.items()}
    scored = [find_column(table, header) for header in criteria]
    if len(set(scored)) < len(scored):
        raise InputError("A column is named as a criterion twice. Name each only once.")

    def free() -> list[int]:
        return [column for column in range(len(table.headers)) if column not in roles.values()]

    def unique(column: int) -> int:
        return find_column(table, table.headers[column])

    for role, usual in _USUAL_HEADERS.items():
        found = [c for header in usual for c in free() if _plain(table.headers[c]) == header]
        if found and role not in roles:
            roles[role] = unique(found[0])
    if "cost" not in roles:
        roles["cost"] = _only_cost_column(table, [c for c in free() if c not in scored])
    scored = scored or [unique(column) for column in free() if _holds_scores(table, column)]
    scored = list(dict.fromkeys([*scored, *(find_column(table, header) for header in also)]))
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
        raise InputError(
            "More than one column matches “%(name)s”: %(headers)s. Use the exact header, or"
            " rename one.",
            name=excerpt(header),
            headers=_listed(table, found),
        )
    if not found:
        raise InputError(
            "There is no column “%(name)s”. The columns are: %(headers)s.",
            name=excerpt(header),
            headers=_listed(table, range(len(table.headers))),
        )
    return found[0]


def _only_cost_column(table: Table, columns: Sequence[int]) -> int:
    found = [column for column in columns if _is_cost(table.headers[column])]
    if len(found) == 1 and _words(table.headers[found[0]]) <= _COST_WORDS | _COST_QUALIFIERS:
        return found[0]
    raise InputError(
        "Which column is the cost? Name one of these with --cost: %(headers)s.",
        headers=_listed(table, found if len(found) > 1 else columns),
    )


def _is_cost(header: str) -> bool:
    words = _words(header)
    return bool(words & _COST_WORDS) and not words & _BENEFIT_WORDS


def _holds_scores(table: Table, column: int) -> bool:
    header = _plain(table.headers[column])
    if not header or _LABEL.search(header) or _NOT_CRITERIA & _words(header) or _is_cost(header):
        return False
    cells = [row.cells[column] for row in table.rows if row.cells[column]]
    numbers = sum(read_number(cell) is not None for cell in cells)
    # Half is enough, so that a typing slip is reported and does not drop the criterion.
    return numbers > 0 and 2 * numbers >= len(cells)


def _plain(header: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", header.casefold().replace("#", " no ")))


def _words(header: str) -> set[str]:
    return set(_plain(header).split())


def _listed(table: Table, columns: Sequence[int]) -> str:
    return ", ".join(
        f"“{excerpt(table.headers[column])}”" for column in columns if table.headers[column]
    )
