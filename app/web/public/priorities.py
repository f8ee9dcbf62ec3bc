"""The sliders, and how they work."""

from urllib.parse import urlencode

from fastapi import APIRouter, Request, Response

from app.programs.choice import offered_budgets, starting_choice
from app.web.page_form import SEARCH_CHARACTERS, packed, read_count
from app.web.public.draft import Draft, read_draft
from app.web.public.method_view import method_view
from app.web.public.package_view import FEW_ROWS, package_view
from app.web.public.visit import open_visit
from app.web.services import at_once_or_in_thread

router = APIRouter()
# Link checkers and chat previews ask with HEAD.
READ = ["GET", "HEAD"]


@router.api_route("", methods=READ)
def priorities(request: Request) -> Response:
    return priorities_page(read_draft(open_visit(request, starts_a_turn=True)))


@router.get("/package")
async def package(request: Request) -> Response:
    """The parts of the page that a move changes. Nothing is written."""
    return await at_once_or_in_thread(_package, request)


def _package(request: Request) -> Response:
    draft = read_draft(open_visit(request, as_loaded=True, recent=True), resuming=False)
    return draft.fragment("live.html", _status(draft), **_package_context(draft))


@router.get("/standing")
def standing(request: Request) -> Response:
    """Whether this participant has submitted, for a page that may have missed it."""
    return read_draft(open_visit(request, as_loaded=True), resuming=False).fragment(
        "_standing.html"
    )


@router.api_route("/how-this-works", methods=READ)
def how_this_works(request: Request) -> Response:
    visit = open_visit(request)
    draft = read_draft(visit, resuming=False).weighted()
    return draft.page(
        "how.html",
        422 if draft.form.problems else 200,
        starting=draft.choice.weights == starting_choice(visit.loaded.version).weights,
        view=method_view(visit.loaded, draft.choice, read_count(visit.fields.get("page"))),
    )


def priorities_page(draft: Draft, *, refused: bool = False) -> Response:
    version = draft.visit.loaded.version
    start, total = starting_choice(version), sum(draft.choice.weights)
    return draft.page(
        "priorities.html",
        _status(draft),
        **_package_context(draft),
        refused=refused,
        shares=[weight / (total or 1) for weight in draft.choice.weights],
        budgets=offered_budgets(version),
        packed_start=packed(version, start),
        start_link=draft.choosing(start).link(),
        search_characters=SEARCH_CHARACTERS,
    )


def _package_context(draft: Draft) -> dict[str, object]:
    search = f"&{urlencode({'search': draft.form.search})}" if draft.form.search else ""
    return {
        "view": package_view(draft.visit.loaded, draft.form, draft.link("/project")),
        "few_rows": FEW_ROWS,
        "address": draft.link() + search,
    }


def _status(draft: Draft) -> int:
    return 200 if draft.form.is_valid else 422
