"""Scenarios side by side, and three studies of any one of them."""

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from fastapi import APIRouter, HTTPException, Request, Response

from app import limits
from app.analysis.achievements import Achievement, achievements
from app.analysis.budget_curve import MOST_PROJECTS, budget_curve
from app.analysis.draws import Draws, Uncertainty, draw
from app.analysis.rankings import Ranked, rankings
from app.analysis.results import Results
from app.analysis.weight_ranges import weight_ranges
from app.analysis.work import Work, part
from app.errors import InputError
from app.programs import scenarios
from app.programs.choice import Choice
from app.programs.prepared import Package, Prepared
from app.programs.scenarios import Scenario
from app.scoring import rescale
from app.solver.clock import Clock
from app.web.counting import WAIT_SECONDS
from app.web.page_form import read_count
from app.web.planner.curve_view import curve_view
from app.web.planner.desk import PROGRAM, Desk, DeskDep
from app.web.planner.forms import Form
from app.web.public.package_view import budget_segments
from app.web.window import one_page

router = APIRouter(prefix=PROGRAM)

_Answer = TypeVar("_Answer")

BUILT_IN = {"start": "The program as it starts", "public": "The public’s mean weights"}
_MOST_COMPARED, _PER_PAGE = 6, 100
_RANGES = {
    "draws": (1, limits.DRAWS),
    "weights": (0, 100),
    "overrun": (0, limits.OVERRUN_PERCENT),
    "seed": (0, 999_999_999),
}


class Solved(NamedTuple):
    prepared: Prepared
    choice: Choice
    package: Package
    shares: list[float]
    achievements: list[Achievement]
    ranked: list[Ranked]


class Subject(NamedTuple):
    key: str
    scenario: Scenario
    solved: Solved | None
    problem: str


@router.get("/scenarios")
def compare(request: Request, desk: DeskDep, page: str = "", done: str = "") -> Response:
    names = _names(desk)
    saved = [key for key in names if key not in BUILT_IN][-_MOST_COMPARED:]
    chosen = [key for key in names if key in request.query_params.getlist("id")] or saved
    subjects = [_subject(desk, key) for key in chosen[:_MOST_COMPARED] or ["start"]]
    funded = np.array([s.solved.package.funded for s in subjects if s.solved], np.bool_)
    funded = funded.reshape(-1, len(desk.version.projects))
    differs = funded.any(axis=0) & ~funded.all(axis=0)
    kinds = differs, funded.any(axis=0) & ~differs, ~funded.any(axis=0)
    rows = np.concatenate(list(map(np.flatnonzero, kinds)))
    return desk.page(
        "scenarios.html",
        done=done,
        names=names,
        subjects=subjects,
        most=_MOST_COMPARED,
        too_many=len(chosen) > _MOST_COMPARED,
        differs=differs,
        segments=lambda package: budget_segments(desk.loaded, package.funded, package.budget),
        rows=one_page(rows, read_count(page) or 1, _PER_PAGE, int),
        simulated=_simulated(desk, subjects),
    )


@router.get("/scenarios/curve")
def curve(request: Request, desk: DeskDep, id: str = "start") -> Response:
    subject, view = _subject(desk, id), None
    if solved := subject.solved:
        found = _run(
            desk,
            subject.scenario,
            "curve",
            lambda: budget_curve(solved.prepared, solved.choice, _seconds(desk)),
        )
        view = curve_view(found, solved.prepared.costs, request.query_params)
    opened = "steps" in request.query_params
    return _page(desk, "curve.html", subject, view=view, opened=opened, most_projects=MOST_PROJECTS)


@router.get("/scenarios/sensitivity")
def sensitivity(request: Request, desk: DeskDep, id: str = "start", page: str = "") -> Response:
    usual = {name: str(value) for name, value in Uncertainty()._asdict().items()}
    subject, form = _subject(desk, id), Form(usual | dict(request.query_params))
    doubt = Uncertainty(*(_whole_number(form, name, *_RANGES[name]) for name in usual))
    context: dict[str, object] = {"form": form, "doubt": doubt}
    if (solved := subject.solved) and not form.errors:
        given, scenario = (solved.prepared, solved.choice, solved.package), subject.scenario

        def both() -> Work[tuple[object, Draws]]:
            ranges = yield from part(weight_ranges(*given, _seconds(desk)), 0, 10)
            return ranges, (yield from part(draw(*given, doubt, _seconds(desk)), 1, 10, 9))

        ranges, draws = _run(desk, scenario, doubt, both)
        # The least certain first, since those are what a board will argue about.
        rows = np.lexsort(
            (-solved.prepared.costs, -draws.funded, abs(2 * draws.funded - doubt.draws))
        )
        shown = one_page(rows, read_count(page) or 1, _PER_PAGE, int)
        context |= {"ranges": ranges, "draws": draws, "rows": shown}
    return _page(desk, "sensitivity.html", subject, form.status, **context)


@router.get("/scenarios/gain")
def gain(desk: DeskDep, id: str = "start") -> Response:
    return _page(desk, "gain.html", _subject(desk, id))


def saved_scenarios(desk: Desk) -> dict[str, Scenario]:
    with desk.services.database.reading() as connection:
        return {str(n): saved for n, saved in scenarios.listed(connection, desk.program.id).items()}


def scenario_named(desk: Desk, key: str) -> Scenario:
    """By its id, or one of `BUILT_IN`."""
    if key not in BUILT_IN:
        if key not in (saved := saved_scenarios(desk)):
            raise HTTPException(404, "This program has no such scenario. It may have been removed.")
        return saved[key]
    version = desk.version
    start = scenarios.starting_scenario(version, BUILT_IN[key])
    if key == "start":
        return start
    found = _public(desk).findings
    if found is None:
        raise HTTPException(404, "No response is counted yet, so the public has no weights.")
    # Rounded, so that one more response seldom starts a long study over again.
    means = zip(version.criteria, found.weights, strict=True)
    return start.model_copy(update={"weights": {c.key: round(100 * m, 2) for c, m in means}})


def _public(desk: Desk) -> Results:
    counter, budget = desk.services.counter, desk.version.starting_budget
    return counter.results(desk.program, desk.loaded.prepared, budget).results


def _simulated(desk: Desk, subjects: Sequence[Subject]) -> int:
    return _public(desk).simulated if any(s.key == "public" for s in subjects) else 0


def _names(desk: Desk) -> dict[str, str]:
    names = BUILT_IN | {key: saved.name for key, saved in saved_scenarios(desk).items()}
    if not desk.response_count().valid:
        del names["public"]
    return names


def _subject(desk: Desk, key: str) -> Subject:
    scenario, prepared = scenario_named(desk, key), desk.loaded.prepared

    def solve() -> Work[Solved]:
        own, choice = scenarios.applied(scenario, prepared)
        yield 0.5
        package = own.best_package(choice.weights, choice.budget, Clock(_seconds(desk)))
        totals = achievements(own, package.funded, np.zeros(len(choice.weights)))
        shares = rescale(choice.weights).tolist()
        return Solved(own, choice, package, shares, totals, rankings(own, choice, package))

    try:
        return Subject(key, scenario, _run(desk, scenario, "solve", solve), "")
    except InputError as error:
        return Subject(key, scenario, None, str(error))


def _run(
    desk: Desk, scenario: Scenario, what: Hashable, work: Callable[[], Work[_Answer]]
) -> _Answer:
    key = desk.loaded.prepared, scenario.model_dump_json(exclude={"name"}), what
    return desk.services.studies.run(key, work, WAIT_SECONDS)


def _page(
    desk: Desk, template: str, subject: Subject, status: int = 200, /, **context: object
) -> Response:
    simulated = _simulated(desk, [subject])
    return desk.page(
        template, status, subject=subject, names=_names(desk), simulated=simulated, **context
    )


def _seconds(desk: Desk) -> float:
    return desk.services.settings.solve_seconds


def _whole_number(form: Form, name: str, least: int, most: int) -> int:
    number = read_count(form.get(name).replace(",", "").removesuffix("%").strip())
    if number is None or not least <= number <= most:
        form.errors[name] = f"Enter a whole number from {least:,} to {most:,}."
    return number or 0
