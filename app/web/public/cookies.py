"""What a browser keeps for a program. Each cookie is for one program, so none links two."""

import re
import secrets

from fastapi import Request, Response

from app.web.headers import wants_secure_cookies

TOKEN, CODE, KIOSK = "weighpoint_token", "weighpoint_code", "weighpoint_kiosk"
YEAR_SECONDS = 365 * 24 * 3600
_TOKEN = re.compile(r"[\w-]{32}", re.ASCII)


def new_token() -> str:
    return secrets.token_urlsafe(24)


def first_token(*sent: str) -> str:
    """A form has a copy of the cookie's, so that a retry without cookies is no new person."""
    return next(filter(_TOKEN.fullmatch, sent), None) or new_token()


def keep(
    request: Request,
    response: Response,
    path: str,
    name: str,
    value: str,
    seconds: int,
    *,
    framed: bool,
) -> None:
    """For no seconds, it is deleted. In a frame, HTTPS lets it be kept for that one site."""
    secure = wants_secure_cookies(request)
    across_sites = framed and secure
    response.set_cookie(
        name,
        value,
        seconds,
        path=path,
        secure=secure,
        httponly=True,
        samesite="none" if across_sites else "lax",
    )
    if across_sites:  # set_cookie can say so only from Python 3.14.
        header, cookie = response.raw_headers.pop()
        response.raw_headers.append((header, cookie + b"; Partitioned"))
