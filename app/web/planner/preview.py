"""The participant's pages for a planner, whatever the program's state. Nothing here is stored."""

from collections.abc import Mapping

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse

from app.participation.responses import new_response
from app.web import look, pages
from app.web.page_form import query_string, read_count, read_form
from app.web.planner.desk import PROGRAM, Desk, DeskDep
from app.web.planner.forms import Posted
from app.web.services import Opened

router = APIRouter(prefix=f"{PROGRAM}/preview")


@router.get("")
def priorities(request: Request, desk: DeskDep) -> Response:
    return pages.priorities_page(_opened(desk, {}), request.query_params, "", None)


@router.get("/package")
def package(request: Request, desk: DeskDep) -> Response:
    return pages.package_fragment(_opened(desk, request.query_params), request.query_params)


@router.get("/standing")
def standing(desk: DeskDep) -> Response:
    return pages.standing_fragment(_opened(desk, {}), {}, None)


@router.get("/how-this-works")
def how_this_works(request: Request, desk: DeskDep) -> Response:
    return pages.method_page(_opened(desk, {}), request.query_params)


@router.post("")
def submit(desk: DeskDep, posted: Posted) -> Response:
    opened = _opened(desk, posted)
    form = read_form(opened.loaded.version, posted)
    if not form.is_valid:
        return pages.priorities_page(opened, posted, "", None, refused=True)
    query = query_string(opened.loaded.version, form.choice)
    address = f"{opened.home}/receipt?{query}&version={opened.program.version_number}"
    return RedirectResponse(address, 303)


@router.get("/receipt")
def receipt(request: Request, desk: DeskDep) -> Response:
    opened = _opened(desk, request.query_params)
    loaded, form = opened.loaded, read_form(opened.loaded.version, request.query_params)
    if not form.is_valid:
        return RedirectResponse(opened.home, 303)
    choice = form.choice
    unsaved = new_response(opened.program, loaded.prepared, choice, loaded.package(choice))
    return pages.receipt_page(opened, unsaved, own=True, outdated=False)


@router.get("/look.css")
def style_sheet(desk: DeskDep) -> Response:
    return look.style_sheet(desk.program)


@router.get("/logo.png")
def logo(desk: DeskDep) -> Response:
    return look.logo(desk.services.database, desk.program)


def _opened(desk: Desk, fields: Mapping[str, str]) -> Opened:
    desk = desk.at_version(read_count(fields.get("version")))
    return Opened(desk.program, desk.loaded, preview=True)
