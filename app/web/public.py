"""The participant's routes."""

from datetime import UTC, datetime
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Request, Response
from fastapi.responses import RedirectResponse

from app.participation.responses import find_by_receipt
from app.programs import store
from app.programs.program import Phase
from app.web import look, pages
from app.web.headers import same_origin
from app.web.page_form import read_count, read_form
from app.web.participant import participant_token, remember
from app.web.rendering import render
from app.web.services import Opened, Services, ServicesDep

router = APIRouter(include_in_schema=False)
# Link checkers and chat previews ask with HEAD.
_READ = ["GET", "HEAD"]


async def _form_fields(request: Request) -> dict[str, str]:
    async with request.form(max_files=0) as form:
        return {name: str(value) for name, value in form.items()}


@router.api_route("/", methods=_READ)
def front_page(services: ServicesDep) -> Response:
    with services.database.reading() as connection:
        programs, now = store.all_programs(connection), datetime.now(UTC)
    listed = [
        (program, phase)
        for phase in (Phase.OPEN, Phase.SCHEDULED, Phase.CLOSED)
        for program in programs
        if program.phase(now) is phase
    ]
    return render("public/programs.html", listed=listed)


@router.api_route("/p/{slug}", methods=_READ)
def priorities(slug: str, request: Request, services: ServicesDep) -> Response:
    opened, fields = services.open(slug), dict(request.query_params)
    return _priorities(request, services, opened, fields, participant_token(request))


@router.get("/p/{slug}/package")
def package(slug: str, request: Request, services: ServicesDep) -> Response:
    """A re-solve, at the version that the page was loaded with. Nothing is written."""
    fields = request.query_params
    return pages.package_fragment(services.open(slug, read_count(fields.get("version"))), fields)


@router.get("/p/{slug}/standing")
def standing(slug: str, request: Request, services: ServicesDep) -> Response:
    fields = request.query_params
    opened = services.open(slug, read_count(fields.get("version")))
    response = services.response_of(opened.program, participant_token(request))
    return pages.standing_fragment(opened, fields, response)


@router.api_route("/p/{slug}/how-this-works", methods=_READ)
def how_this_works(slug: str, request: Request, services: ServicesDep) -> Response:
    return pages.method_page(services.open(slug), request.query_params)


@router.post("/p/{slug}", dependencies=[Depends(same_origin)])
def submit(
    slug: str,
    request: Request,
    services: ServicesDep,
    fields: Annotated[dict[str, str], Depends(_form_fields)],
) -> Response:
    opened = services.open(slug, read_count(fields.get("version")))
    if not any(name.startswith("w.") for name in fields):
        raise HTTPException(422, "The form had no priorities. Open the program's page again.")
    token = participant_token(request, fields.get("token", ""))
    form = read_form(opened.loaded.version, fields)
    if not form.is_valid:
        return _priorities(request, services, opened, fields, token, refused=True)
    response, _ = services.submit(opened, token, form.choice)
    to_receipt = RedirectResponse(f"/p/{slug}/receipts/{response.receipt}", 303)
    return remember(token, opened.program, request, to_receipt)


@router.api_route("/p/{slug}/receipts/{code}", methods=_READ)
def receipt(slug: str, code: str, request: Request, services: ServicesDep) -> Response:
    program = services.published(slug)
    with services.database.reading() as connection:
        response = find_by_receipt(connection, program, code.upper())
        if response is None:
            raise HTTPException(404, "No response has this receipt. Check the link.")
        as_seen = store.at_version(connection, response.version_id)
    return pages.receipt_page(
        Opened(as_seen, services.load(as_seen)),
        response,
        own=services.response_of(program, participant_token(request)) == response,
        outdated=as_seen.version_id != program.version_id,
    )


@router.get("/p/{slug}/look.css")
def style_sheet(slug: str, services: ServicesDep) -> Response:
    return look.style_sheet(services.published(slug))


@router.get("/p/{slug}/logo.png")
def logo(slug: str, services: ServicesDep) -> Response:
    return look.logo(services.database, services.published(slug))


def _priorities(
    request: Request,
    services: Services,
    opened: Opened,
    fields: dict[str, str],
    token: str,
    *,
    refused: bool = False,
) -> Response:
    response = services.response_of(opened.program, token)
    page = pages.priorities_page(opened, fields, token, response, refused=refused)
    return remember(token, opened.program, request, page)
