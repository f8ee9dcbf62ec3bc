"""Reads a table's rows as projects, and finds every problem at once."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from app import limits
from app.errors import InputError, excerpt
from app.money import to_minor, to_units
from app.programs.checks import Caution
from app.programs.version import Criterion, Project, criterion_keys, is_link
from app.sheets.columns import Mark, Use, by_role
from app.sheets.grid import Row, too_many_projects
from app.sheets.headers import Role, split_tag
from app.sheets.numbers import is_blank, is_money
from app.sheets.table import Table
from app.sheets.totals import Kind, classify
from app.sheets.values import Values, read_costs, read_impacts
from app.text import counted, one_line

_LEFT_OUT = {Kind.TOTAL: "a total", Kind.NOTE: "a heading or note"}
_WHOLE = re.compile(r"[1-9][0-9]*(\.0+)?|[1-9](\.[0-9]+)?e\+[0-9]{2}")
_FORMULA_ERROR = re.compile(r"#[A-Z/0]+[!?]")
_DEGREES = {Role.LATITUDE: 90, Role.LONGITUDE: 180}


class BadRow(NamedTuple):
    row: Row
    problems: dict[int | None, str]
    """By column, or None for the row as a whole."""


class LeftOut(NamedTuple):
    row: Row
    reason: str


@dataclass(frozen=True)
class ProjectList:
    criteria: tuple[Criterion, ...]
    projects: tuple[Project, ...]
    """From the rows that have no problem."""
    row_numbers: list[int]
    """One for each project."""
    bad_rows: list[BadRow]
    left_out: list[LeftOut]
    cautions: list[Caution]
    has_ids: bool


def read_projects(
    table: Table, uses: Sequence[Use], marks: Mapping[str, Mark], currency: str
) -> ProjectList:
    """`marks` comes from `questions.settle`, which must have left no question open."""
    return _Reader(table, uses, marks, currency).read()


def group_label(text: str) -> str | None:
    """Two projects whose group is "none" or "-" are not alternatives to each other."""
    absent = is_blank(text) or text.lower() in ("none", "no") or not text.strip("-–— ")
    return None if absent else one_line(text)


def _group_key(label: str) -> str | Decimal:
    """The same for "Bridge" and "bridge", and for "1" and "1.0". But "1.10" is not "1.1"."""
    key = label.casefold() if label.isascii() else unicodedata.normalize("NFKC", label).casefold()
    return Decimal(key) if _WHOLE.fullmatch(key) else key


class _Reader:
    def __init__(
        self, table: Table, uses: Sequence[Use], marks: Mapping[str, Mark], currency: str
    ) -> None:
        self.table, self.uses, self.marks, self.currency = table, uses, marks, currency
        self.columns = by_role(table, uses)
        self.cost_use = next(use for use in uses if use.role is Role.COST)
        self.costs = read_costs(table, self.cost_use, marks[self.cost_use.header])
        self.scored = [use for use in uses if use.role is Role.CRITERION]
        self.impacts = [read_impacts(table, use, marks[use.header]) for use in self.scored]
        self.kinds = classify(
            table,
            self.columns.get(Role.ID),
            self.columns.get(Role.NAME),
            self.costs.values,
            [column.values for column in self.impacts],
        )
        self.listed = [p for p, kind in enumerate(self.kinds) if kind not in _LEFT_OUT]
        if len(self.listed) > limits.PROJECTS:
            raise too_many_projects()
        self.problems = self._problems()
        self.kept = [position for position in self.listed if position not in self.problems]
        self.cautions: list[Caution] = []

    def read(self) -> ProjectList:
        rows = self.table.rows
        left_out = [LeftOut(row, "a repeated header") for row in self.table.repeated_headers]
        left_out += [
            LeftOut(rows[p], _LEFT_OUT[k]) for p, k in enumerate(self.kinds) if k in _LEFT_OUT
        ]
        projects = self._projects()
        self._caution_of_rows()
        return ProjectList(
            self._criteria(),
            projects,
            [rows[position].number for position in self.kept],
            [BadRow(rows[p], self.problems[p]) for p in self.listed if p in self.problems],
            sorted(left_out, key=lambda entry: entry.row.number),
            self.cautions,
            Role.ID in self.columns,
        )

    def _problems(self) -> dict[int, dict[int | None, str]]:
        table, cost_column = self.table, self.columns[Role.COST]
        problems: dict[int, dict[int | None, str]] = defaultdict(dict)
        read: list[Values[Decimal] | Values[float]] = [self.costs, *self.impacts]
        for use, values in zip([self.cost_use, *self.scored], read, strict=True):
            column = table.column(use.header)
            for position, text in values.problems.items():
                problems[position].setdefault(column, text)
        for position in self.listed:
            number = table.rows[position].number
            if number in table.too_long:
                problems[position] = {
                    None: "This row has more cells than there are headers. Put quotes around a"
                    " value that has the separator in it, or add a header."
                }
            elif self.kinds[position] is Kind.NAMELESS:
                problems[position][None] = (
                    "This row has no name or id. Give it one, or remove it if it is not a project."
                )
            elif (number, cost_column) in table.grid.merged:
                problems[position][cost_column] = (
                    "The cost is merged with the row above. Give each project its own."
                )
        return dict(problems)

    def _criteria(self) -> tuple[Criterion, ...]:
        names = [split_tag(use.header)[0] for use in self.scored]
        units = [c.unit if c.unit != "%" else "" for c in self.impacts]
        return tuple(
            Criterion(
                key=key,
                name=name,
                direction=use.direction,
                unit=self.currency if is_money(unit) else unit,
            )
            for key, name, use, unit in zip(
                criterion_keys(names), names, self.scored, units, strict=True
            )
        )

    def _projects(self) -> tuple[Project, ...]:
        ids, names = self._ids(), map(one_line, self._texts(Role.NAME))
        groups = self._groups()
        attributes = {
            split_tag(use.header)[0]: self.table.texts(self.table.column(use.header))
            for use in self.uses
            if use.role is Role.ATTRIBUTE
        }
        costs, descriptions, links = (
            self._minor_costs(),
            self._texts(Role.DESCRIPTION),
            self._links(),
        )
        latitudes, longitudes = map(self._degrees, _DEGREES)
        impacts = list(zip(*(column.values for column in self.impacts), strict=True))
        return tuple(
            Project(
                id=ids[n],
                name=name or (f"Project {ids[n]}" if ids[n].isdigit() else ids[n]),
                description=descriptions[n],
                cost=costs[n],
                group=group,
                impacts=tuple([impact or 0.0 for impact in impacts[p]]),
                attributes={key: texts[p] for key, texts in attributes.items() if texts[p]},
                latitude=latitudes[n],
                longitude=longitudes[n],
                link=links[n],
            )
            for n, (p, name, group) in enumerate(zip(self.kept, names, groups, strict=True))
        )

    def _texts(self, role: Role) -> list[str]:
        """One for each project."""
        if role not in self.columns:
            return [""] * len(self.kept)
        texts = self.table.texts(self.columns[role])
        return [texts[position] for position in self.kept]

    def _labels(self, role: Role) -> list[str]:
        """Some programs write every whole number as "12.0"."""
        texts = [one_line(text) for text in self._texts(role)]
        are_floats = all(_WHOLE.fullmatch(text) and text.endswith(".0") for text in texts if text)
        return [text.removesuffix(".0") for text in texts] if are_floats else texts

    def _groups(self) -> list[str | None]:
        texts, spellings = self._labels(Role.GROUP), dict[str | Decimal, str]()
        errors = [bool(_FORMULA_ERROR.fullmatch(text)) for text in texts]
        self._caution("Some groups are a formula’s error, so those projects stand alone.", errors)
        labels = (
            None if bad else group_label(text) for text, bad in zip(texts, errors, strict=True)
        )
        return [label and spellings.setdefault(_group_key(label), label) for label in labels]

    def _ids(self) -> list[str]:
        """Distinct. A row with a problem keeps its place, so that mending it renumbers nothing."""
        place = {position: str(n) for n, position in enumerate(self.listed, 1)}
        if Role.ID not in self.columns:
            return [place[position] for position in self.kept]
        given = self._labels(Role.ID)
        counts, seen, ids = Counter(given), Counter[str](), []
        for position, text in zip(self.kept, given, strict=True):
            stem = candidate = text or f"Row {self.table.rows[position].number}"
            seen[stem] += 1
            while (candidate == text and seen[stem] > 1) or (
                candidate != text and counts[candidate]
            ):
                candidate = f"{stem} ({seen[stem]})"
                seen[stem] += bool(counts[candidate])
            ids.append(candidate)
        self._caution(
            "Some ids are repeated. The later ones get a number, as in “7 (2)”. Check that no"
            " project is listed twice.",
            [bool(text) and counts[text] > 1 for text in given],
        )
        self._caution("Some ids are missing, so the row stands in.", [not text for text in given])
        return ids

    def _minor_costs(self) -> list[int]:
        amounts = [self.costs.values[position] or Decimal(0) for position in self.kept]
        costs = [to_minor(amount, self.currency) for amount in amounts]
        if to_units(sum(costs), self.currency) > limits.MONEY:
            raise InputError(
                "The costs add up to more than %(most)s. Check their unit.",
                most=f"{limits.MONEY:,}",
            )
        self._caution(
            "Some costs have more decimal places than the currency, and are rounded.",
            [to_units(c, self.currency) != a for c, a in zip(costs, amounts, strict=True)],
        )
        if self.costs.sized:
            self._caution(
                "Some costs are under 1,000, though others are written like “2.5M” or “300k”."
                " Check that they have not lost their letter.",
                [0 < amount < 1000 for amount in amounts],
            )
        return costs

    def _links(self) -> list[str]:
        texts = ["" if is_blank(text) else text for text in self._texts(Role.LINK)]
        links = [f"https://{text}" if text.lower().startswith("www.") else text for text in texts]
        self._caution(
            "Some links do not start with https://, and are left empty.",
            [bool(link) and not is_link(link) for link in links],
        )
        return [link if is_link(link) else "" for link in links]

    def _degrees(self, role: Role) -> list[float | None]:
        use = next((use for use in self.uses if use.role is role), None)
        if use is None:
            return [None] * len(self.kept)
        column, most = (
            read_impacts(self.table, Use(use.header, role), self.marks[use.header]),
            _DEGREES[role],
        )
        values = [column.values[position] for position in self.kept]
        bad = [
            p in column.problems or abs(v or 0) > most
            for p, v in zip(self.kept, values, strict=True)
        ]
        self._caution(
            f"Some values of the {role} are not decimal degrees from −{most} to {most}, and are"
            " left empty.",
            bad,
        )
        return [None if is_bad else value for value, is_bad in zip(values, bad, strict=True)]

    def _caution_of_rows(self) -> None:
        for use, column in zip(self.scored, self.impacts, strict=True):
            blank = [column.values[position] is None for position in self.kept]
            self._caution(
                f"“{excerpt(use.header)}” has {counted(sum(blank), 'blank')}, counted as 0.", blank
            )
        self._caution(
            "Some rows look like totals, but are kept as projects. Remove any that are totals.",
            [self.kinds[position] is Kind.LIKE_A_TOTAL for position in self.kept],
        )
        self._caution(
            "Some rows have fewer cells than there are headers. The last ones count as blank.",
            [self.table.rows[position].number in self.table.too_short for position in self.kept],
        )

    def _caution(self, text: str, applies: Sequence[bool]) -> None:
        if any(applies):
            self.cautions.append(Caution(text, [n for n, yes in enumerate(applies) if yes]))
