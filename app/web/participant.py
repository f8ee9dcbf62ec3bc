"""Tells one participant from another, without an account: a random token in a cookie."""

import re
import secrets

from fastapi import Request, Response

from app.programs.program import Program

_COOKIE = "weighpoint_token"
_TOKEN = re.compile(r"[\w-]{32}", re.ASCII)
_YEAR_SECONDS = 365 * 24 * 3600


def participant_token(request: Request, from_form: str = "") -> str:
    """The cookie's token. The form has a copy, so that a retry without cookies is no new person."""
    for token in request.cookies.get(_COOKIE, ""), from_form:
        if _TOKEN.fullmatch(token):
            return token
    return secrets.token_urlsafe(24)


def remember(token: str, program: Program, request: Request, response: Response) -> Response:
    response.set_cookie(
        _COOKIE,
        token,
        max_age=_YEAR_SECONDS,
        path=f"/p/{program.slug}",  # A token for each program, so that none links two responses.
        secure=request.url.scheme == "https",
        httponly=True,
        samesite="lax",
    )
    return response
