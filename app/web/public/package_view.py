"""What the participant's page shows of a package. Its size does not grow with the list."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.analysis.achievements import Achievement, achievements
from app.compiling import Floats, Mask
from app.programs.prepared import Package
from app.web.listing import Group
from app.web.loaded import LoadedVersion
from app.web.page_form import PageForm
from app.web.rules_view import Meter, meters
from app.web.window import Window, favouring, window

_SEGMENTS = 40
_NAMES_IN_A_CHANGE = 3
FEW_ROWS = 30
# How many a list shows at first, and how many on a page once it is opened out.
_PROJECT_SIZES = FEW_ROWS, 100
_GROUP_SIZES = 6, 20


class Segment(NamedTuple):
    """A part of the budget bar. Its start and width are percentages."""

    name: str | None
    """None for the smallest projects together."""
    projects: int
    cost: int
    start: float
    width: float
    added: bool


class Line(NamedTuple):
    id: str
    name: str
    cost: int
    funded: bool
    changed: bool
    outdone: bool
    """An alternative to it is funded."""
    committed: bool
    ruled_out: bool
    needs: Sequence[str]
    """The names of the projects that it needs."""


class Alternative(NamedTuple):
    line: Line
    score: float
    share: float
    """Of the highest score in its group."""


class GroupCard(NamedTuple):
    name: str | None
    size: int
    funded: bool
    alternatives: list[Alternative]


class Names(NamedTuple):
    """The dearest few of some projects."""

    first: list[str]
    total: int


class Change(NamedTuple):
    added: Names
    dropped: Names


@dataclass(frozen=True)
class PackageView:
    package: Package
    count: int
    change: Change | None
    """None before the first move."""
    segments: list[Segment]
    achievements: list[Achievement]
    meters: Window[Meter]
    funded: Window[Line]
    groups: Window[GroupCard]
    unfunded: Window[Line]


def package_view(loaded: LoadedVersion, form: PageForm) -> PackageView | None:
    """None when every slider is at zero."""
    if not any(form.choice.weights):
        return None
    package, listing = loaded.package(form.choice), loaded.listing
    funded = before = package.funded
    if form.previous is not None:
        had_one = any(form.previous.weights)
        before = loaded.package(form.previous).funded if had_one else np.zeros_like(funded)
    view = _Viewer(loaded, funded, funded != before, form)
    found = listing.matching(form.search)
    scores = loaded.prepared.scores(form.choice.weights)
    change = Change(view.names(funded & ~before), view.names(before & ~funded))
    return PackageView(
        package=package,
        count=int(funded.sum()),
        change=None if form.previous is None else change,
        segments=budget_segments(loaded, funded, package.budget, view.changed),
        achievements=achievements(loaded.prepared, funded, loaded.most_possible(package.budget)),
        meters=meters(
            loaded.prepared,
            loaded.rule_words,
            loaded.say,
            funded,
            package.budget,
            view.page("rules"),
        ),
        funded=view.lines("funded", funded & found),
        groups=view.cards("alternatives", found, scores),
        unfunded=view.lines("unfunded", ~funded & found),
    )


def budget_segments(
    loaded: LoadedVersion, funded: Mask, budget: int, added: Mask | None = None
) -> list[Segment]:
    rows, costs = loaded.listing.dearest_first(funded), loaded.prepared.costs
    parts: list[tuple[str | None, int, int, bool]] = [
        (
            loaded.version.projects[row].name,
            1,
            int(costs[row]),
            added is not None and bool(added[row]),
        )
        for row in rows[:_SEGMENTS].tolist()
    ]
    if len(rest := rows[_SEGMENTS:]):
        parts.append((None, len(rest), int(costs[rest].sum()), False))
    segments, spent, scale = [], 0, 100 / max(budget, 1)
    for name, projects, cost, is_new in parts:
        start, width = round(spent * scale, 2), round(cost * scale, 2)
        segments.append(Segment(name, projects, cost, start, width, is_new))
        spent += cost
    return segments


class _Viewer:
    def __init__(self, loaded: LoadedVersion, funded: Mask, changed: Mask, form: PageForm) -> None:
        self.loaded, self.funded, self.changed, self.form = loaded, funded, changed, form
        self.outdone = loaded.listing.groups_with(funded)[loaded.listing.group_of] & ~funded

    def names(self, projects: Mask) -> Names:
        rows = self.loaded.listing.dearest_first(projects)
        first = rows[:_NAMES_IN_A_CHANGE].tolist()
        return Names([self.loaded.version.projects[row].name for row in first], len(rows))

    def lines(self, name: str, projects: Mask) -> Window[Line]:
        rows = self.loaded.listing.dearest_first(projects)
        return window(rows, self.changed, self.page(name), _PROJECT_SIZES, self._line)

    def cards(self, name: str, projects: Mask, scores: Floats) -> Window[GroupCard]:
        listing = self.loaded.listing
        return window(
            np.flatnonzero(listing.groups_with(projects)),
            listing.groups_with(self.changed),
            self.page(name),
            _GROUP_SIZES,
            lambda position: self._card(listing.groups[position], scores),
        )

    def page(self, name: str) -> int | None:
        return self.form.page if self.form.opened == name else None

    def _card(self, group: Group, scores: Floats) -> GroupCard:
        top = float(scores[group.rows].max())
        alternatives = []
        for row in favouring(group.rows, self.funded | self.changed, FEW_ROWS):
            score = float(scores[row])
            share = score / top if score > 0 else 0.0
            alternatives.append(Alternative(self._line(row, group.short_names[row]), score, share))
        funded = any(alternative.line.funded for alternative in alternatives)
        return GroupCard(group.name, len(group.rows), funded, alternatives)

    def _line(self, row: int, name: str | None = None) -> Line:
        project = self.loaded.version.projects[row]
        flags = bool(self.funded[row]), bool(self.changed[row]), bool(self.outdone[row])
        notes = self.loaded.rule_notes
        ruled = row in notes.committed, row in notes.ruled_out, notes.needs.get(row, ())
        return Line(project.id, name or project.name, project.cost, *flags, *ruled)
