"""Templates to HTML."""

from fastapi.responses import HTMLResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from app.paths import folder
from app.web import formats
from app.web.assets import asset_url


def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(folder("templates")),
        autoescape=True,  # Whatever a template's extension.
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        extensions=["jinja2.ext.i18n"],
    )
    environment.policies["ext.i18n.trimmed"] = True
    environment.install_null_translations(newstyle=True)  # type: ignore[attr-defined]
    environment.globals["asset_url"] = asset_url
    for shown in formats.number, formats.fixed, formats.percent, formats.moment:
        environment.filters[shown.__name__] = shown
    return environment


_ENVIRONMENT = _environment()


def render(template: str, status: int = 200, /, **context: object) -> HTMLResponse:
    return HTMLResponse(_ENVIRONMENT.get_template(template).render(context), status)
