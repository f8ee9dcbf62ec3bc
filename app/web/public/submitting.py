"""Reviewing a response, submitting it, and its receipt."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Request, Response
from fastapi.responses import RedirectResponse

from app.errors import InputError
from app.locales import N_
from app.participation import responses
from app.participation.arrivals import FloodError
from app.participation.intake import checked_about
from app.participation.responses import About, Channel, find_by_receipt, new_response
from app.programs import store
from app.scoring import rescale
from app.web.headers import same_origin
from app.web.public import cookies
from app.web.public.about import privacy_facts
from app.web.public.draft import Draft, read_draft
from app.web.public.package_view import budget_segments
from app.web.public.priorities import READ, priorities_page
from app.web.public.results import you_and_others
from app.web.public.visit import Visit, open_visit
from app.web.services import ServicesDep

router = APIRouter()

FLOODED = N_(
    "Very many responses have just come from your network. Wait ten minutes, then submit again."
)
_ROWS_SHOWN = 1000
_ANSWER = "answer."


async def _form_fields(request: Request) -> dict[str, str]:
    async with request.form(max_files=0) as form:
        fields = {name: str(value) for name, value in form.items()}
    request.state.unsent = fields  # For the page that offers to send them again.
    return fields


@router.get("/submit")
def review(request: Request) -> Response:
    visit = open_visit(request)
    draft, earlier = read_draft(visit), visit.response
    if not draft.form.is_valid:
        return priorities_page(draft)
    about = About(earlier.comment, earlier.answers) if earlier else About("", {})
    return _review_page(draft, about, request.cookies.get(cookies.CODE, ""))


@router.post("", dependencies=[Depends(same_origin)])
async def submit(
    request: Request,
    fields: Annotated[dict[str, str], Depends(_form_fields)],
    services: ServicesDep,
) -> Response:
    return await services.in_submission_thread(_submit, request, fields)


def _submit(request: Request, fields: dict[str, str]) -> Response:
    """From the sliders or from the review. What a form does not mention stays as it was."""
    visit = open_visit(request, fields, as_loaded=True, recent=True)  # `accept` looks again.
    draft = read_draft(visit)
    if not any(name.startswith("w.") for name in fields):
        raise HTTPException(422, "The form had no priorities. Open the program's page again.")
    if not draft.form.is_valid:
        return priorities_page(draft, refused=True)
    sent = draft.picking(None) if fields.get("with_picks") == "no" else draft
    answers = {n.removeprefix(_ANSWER): v for n, v in fields.items() if n.startswith(_ANSWER)}
    typed = About(fields.get("comment", ""), answers)
    code = fields.get("code", request.cookies.get(cookies.CODE, ""))
    if faults := sent.faults:
        return _review_page(draft, typed, code, faults)
    try:
        about = checked_about(visit.stored.taking_part, *typed) if "reviewed" in fields else None
        if visit.preview:
            return RedirectResponse(sent.link("/receipt", version=visit.stored.version_number), 303)
        response, _ = visit.services.submit(
            visit.stored, visit.sender(code), sent.choice, sent.picks, about
        )
    except InputError as error:
        return _review_page(draft, typed, code, [error])
    except FloodError:
        return _review_page(draft, typed, code, [InputError(FLOODED)], 429)
    if visit.kiosk:
        visit.token = cookies.new_token()
        onward = f"{visit.home}/thanks?lang={visit.language.code}"
    else:
        onward = visit.link(f"/receipts/{response.receipt}")
    answer = visit.remembered(RedirectResponse(onward, 303))
    if cookies.CODE in request.cookies:
        visit.keep(answer, cookies.CODE, "", 0)
    return answer


@router.get("/thanks")
def thanks(request: Request) -> Response:
    """In place of a receipt, at a kiosk. It holds nothing of the person who has just left."""
    return open_visit(request, starts_a_turn=True).page("thanks.html")


@router.api_route("/receipts/{code}", methods=READ)
async def receipt(code: str, request: Request, services: ServicesDep) -> Response:
    return await services.in_submission_thread(_receipt, code, request)


def _receipt(code: str, request: Request) -> Response:
    visit = open_visit(request)
    response, as_seen = visit.response, visit.stored
    own = response is not None and response.receipt == code.upper()
    if not own:
        with visit.services.database.reading() as connection:
            response = find_by_receipt(connection, visit.stored, code.upper())
    if response is None:
        raise HTTPException(404, "No response has this receipt. Check the link.")
    if outdated := response.version_id != as_seen.version_id:
        with visit.services.database.reading() as connection:
            as_seen = store.at_version(connection, response.version_id)
    then = replace(visit, stored=as_seen)
    then.loaded = visit.services.load(as_seen, visit.language)  # Even if it is to open again later.
    return _receipt_page(then, response, own=own, outdated=outdated)


def previewed_receipt(request: Request) -> Response:
    visit = open_visit(request, as_loaded=True)
    draft, loaded = read_draft(visit), visit.loaded
    if not draft.form.is_valid:
        return RedirectResponse(visit.home, 303)
    package = loaded.package(draft.choice)
    unsaved = new_response(
        visit.stored, loaded.prepared, draft.choice, package, draft.picks, Channel.ONLINE
    )
    return _receipt_page(visit, unsaved, own=True, outdated=False)


def _review_page(
    draft: Draft, about: About, code: str, errors: Sequence[InputError] = (), status: int = 422
) -> Response:
    prepared = draft.visit.loaded.prepared
    return draft.page(
        "review.html",
        status if errors else 200,
        about=about,
        code=code,
        **privacy_facts(draft.visit),
        errors=errors,
        shares=rescale(draft.choice.weights).tolist(),
        cost=None if draft.picks is None else int(prepared.costs @ draft.picks),
    )


def _receipt_page(
    visit: Visit, response: responses.Response, *, own: bool, outdated: bool
) -> Response:
    """What was stored, against the version that it was stored with. Nothing is solved again."""
    loaded, prepared = visit.loaded, visit.loaded.prepared
    choice = response.choice(loaded.version)

    def shown(ids: list[str]) -> dict[str, object]:
        funded = prepared.mask(ids)
        return {
            "count": len(ids),
            "cost": int(prepared.costs @ funded),
            "rows": loaded.listing.dearest_first(funded)[:_ROWS_SHOWN].tolist(),
            "segments": budget_segments(loaded, funded, response.budget),
        }

    return (
        read_draft(visit, resuming=False)
        .choosing(choice)
        .page(
            "receipt.html",
            response=response,
            own=own,
            outdated=outdated,
            others=you_and_others(visit, response),
            shares=rescale(choice.weights).tolist(),
            best=shown(response.package),
            built=None if response.hand_built is None else shown(response.hand_built),
        )
    )
