"""Where a participant has got to: their weights, their budget and their picks.

It travels in the address, so that it survives a reload, and needs no cookie or storage.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from urllib.parse import urlencode

import numpy as np
from fastapi import HTTPException, Response

from app.compiling import Mask
from app.errors import InputError
from app.programs.choice import Choice, faults, starting_choice
from app.web.page_form import PageForm, choice_fields, packed, read_form
from app.web.public.picks import packed_picks, unpacked_picks
from app.web.public.visit import Visit

PICK = "pick."
"""Begins the name of each control on the game's page. Its value is a project's id."""


@dataclass(frozen=True, eq=False)
class Draft:
    visit: Visit
    form: PageForm
    picks: Mask | None
    """None until the participant has begun to build."""
    gone: int = 0
    """How many picks a new version has taken away."""

    @property
    def choice(self) -> Choice:
        return self.form.choice

    @property
    def has_own_picks(self) -> bool:
        """Beyond the committed projects, which are there from the start."""
        committed = self.visit.loaded.rule_notes.committed
        return self.picks is not None and int(self.picks.sum()) > len(committed)

    @property
    def faults(self) -> list[InputError]:
        loaded = self.visit.loaded
        if self.picks is None:
            return []
        return faults(loaded.prepared, self.picks, self.choice.budget, loaded.rule_words)

    @cached_property
    def carried(self) -> dict[str, str]:
        """All but the choice."""
        number = self.visit.stored.version_number
        picks = {} if self.picks is None else {"picks": packed_picks(number, self.picks)}
        return self.visit.carried | picks

    @cached_property
    def fields(self) -> dict[str, str]:
        return choice_fields(self.visit.loaded.version, self.choice) | self.carried

    @cached_property
    def query(self) -> str:
        return urlencode(self.fields)

    @property
    def submitted(self) -> str:
        """The submitted choice as `packed` writes it, if these picks went with it."""
        visit, choice = self.visit, submitted_choice(self.visit)
        if choice is None or visit.response is None:
            return ""
        ids = None if self.picks is None else visit.loaded.prepared.ids(self.picks)
        return packed(visit.loaded.version, choice) + "?" * (ids != visit.response.hand_built)

    def link(self, path: str = "", **fields: object) -> str:
        query = urlencode(self.fields | fields) if fields else self.query
        return f"{self.visit.home}{path}?{query}"

    def choosing(self, choice: Choice) -> "Draft":
        return replace(self, form=replace(self.form, choice=choice))

    def spending(self, budget: int) -> "Draft":
        return self.choosing(Choice(self.choice.weights, budget))

    def picking(self, picks: Mask | None) -> "Draft":
        return replace(self, picks=picks)

    def weighted(self) -> "Draft":
        """With the starting weights if all are zero. Its links would pass those on as chosen."""
        start = Choice(starting_choice(self.visit.loaded.version).weights, self.choice.budget)
        return self if any(self.choice.weights) else self.choosing(start)

    def page(self, template: str, status: int = 200, /, **context: object) -> Response:
        return self.visit.page(template, status, **self._context(), **context)

    def fragment(self, template: str, status: int = 200, /, **context: object) -> Response:
        return self.visit.fragment(template, status, **self._context(), **context)

    def _context(self) -> dict[str, object]:
        loaded = self.visit.loaded
        return {
            "draft": self,
            "form": self.form,
            "query": self.query,
            "packed": packed(loaded.version, self.choice),
            "version": loaded.version,
            "formats": loaded.formats,
            "rules": loaded.rule_words.sentences,
            "rule_notes": loaded.rule_notes,
            "say": loaded.say,
        }


def read_draft(visit: Visit, *, resuming: bool = True) -> Draft:
    """When `resuming`, what the address leaves out comes from the participant's response."""
    loaded, fields = visit.loaded, visit.fields
    form = read_form(loaded.version, fields, submitted_choice(visit) if resuming else None)
    ids: list[str] | None = None
    if "picks" in fields:
        ids = _ids(visit, fields["picks"])
    elif resuming and visit.response:
        ids = visit.response.hand_built
    if not visit.stored.taking_part.build or (ids is None and "picks" not in fields):
        return Draft(visit, form, None)
    if ids is None:
        lost = InputError("Your own package could not be read from this link. Build it again.")
        return Draft(visit, replace(form, problems=[*form.problems, lost]), None)
    ids = ids + [value for name, value in fields.items() if name.startswith(PICK) and value]
    picks, row_of = settled_picks(visit, ids), loaded.prepared.row_of
    gone = sum(project_id not in row_of or not picks[row_of[project_id]] for project_id in ids)
    return Draft(visit, form, picks, gone)


def settled_picks(visit: Visit, ids: Iterable[str]) -> Mask:
    """Those that the version has, with the committed projects in and the ruled-out ones out."""
    prepared, notes = visit.loaded.prepared, visit.loaded.rule_notes
    picks, groups = prepared.mask(ids), prepared.groups
    picks[np.isin(groups, groups[list(notes.committed)])] = False
    picks[list(notes.committed)], picks[list(notes.ruled_out)] = True, False
    return picks


def submitted_choice(visit: Visit) -> Choice | None:
    """None for a response to another version, whose criteria may differ."""
    response = visit.response
    if response is None or response.version_id != visit.stored.version_id:
        return None
    return response.choice(visit.loaded.version)


def _ids(visit: Visit, text: str) -> list[str] | None:
    """By id, since the picks may be from an earlier version."""
    if (found := unpacked_picks(text)) is None:
        return None
    number, rows = found
    try:
        seen = visit if number == visit.stored.version_number else visit.at_version(number)
    except HTTPException:
        return None
    projects = seen.loaded.version.projects
    return None if rows and rows[-1] >= len(projects) else [projects[row].id for row in rows]
