"""An agency's logo and colour. The colour is a style sheet, since the CSP forbids inline styles."""

from typing import TypeAlias

from fastapi import HTTPException, Response

from app.db import Database
from app.programs import store
from app.programs.program import Program

Colour: TypeAlias = tuple[int, ...]

USUAL_ACCENT = "#0b5fa5"
# The backgrounds that leave text in the accent the least contrast: see static/site.css.
_LIGHT_GROUND, _DARK_GROUND = (0xE6, 0xE6, 0xE6), (0x29, 0x2E, 0x35)
_LEAST_CONTRAST = 4.5  # WCAG 2.2, for text.
# Both addresses change with their content.
_CACHED = {"Cache-Control": "private, max-age=86400"}


def style_sheet(program: Program) -> Response:
    light, dark = shades(program.accent or USUAL_ACCENT)
    rules = (
        f":root {{ --accent: {light}; }}\n"
        f"@media screen and (prefers-color-scheme: dark) {{ :root {{ --accent: {dark}; }} }}\n"
    )
    return Response(rules, media_type="text/css", headers=_CACHED)


def logo(database: Database, program: Program) -> Response:
    with database.reading() as connection:
        png = store.load_logo(connection, program)
    if png is None:
        raise HTTPException(404)
    return Response(png, media_type="image/png", headers=_CACHED)


def shades(accent: str) -> tuple[str, str]:
    """The nearest shades that can be read on a light page and on a dark one."""
    colour = tuple(bytes.fromhex(accent[1:]))
    return _readable(colour, _LIGHT_GROUND, 0), _readable(colour, _DARK_GROUND, 255)


def _readable(colour: Colour, ground: Colour, towards: int) -> str:
    mixes = (tuple(round(c + (towards - c) * step / 100) for c in colour) for step in range(101))
    return "#" + bytes(next(m for m in mixes if _contrast(m, ground) >= _LEAST_CONTRAST)).hex()


def _contrast(one: Colour, other: Colour) -> float:
    darker, lighter = sorted([_luminance(one), _luminance(other)])
    return (lighter + 0.05) / (darker + 0.05)


def _luminance(colour: Colour) -> float:
    linear = (c / 255 / 12.92 if c <= 10 else ((c / 255 + 0.055) / 1.055) ** 2.4 for c in colour)
    return float(sum(w * c for w, c in zip((0.2126, 0.7152, 0.0722), linear, strict=True)))
