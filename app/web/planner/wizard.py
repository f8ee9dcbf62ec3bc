"""From a file to a program, or to its next version: upload, confirm the columns, review, save."""

from dataclasses import replace
from pathlib import PurePath

from fastapi import APIRouter, Response
from fastapi.responses import RedirectResponse

from app import limits
from app.accounts.planners import Planner
from app.errors import InputError
from app.programs import store
from app.sheets import uploads
from app.sheets.delimited import CODE_PAGES
from app.sheets.files import FileOptions, file_too_large
from app.sheets.headers import header_key
from app.sheets.questions import role_questions
from app.sheets.recall import known_uses
from app.sheets.table import Table
from app.sheets.uploads import Answers
from app.web.formats import Formats
from app.web.page_form import read_count
from app.web.planner import columns_form, review
from app.web.planner.bench import Bench, BenchDep
from app.web.planner.desk import PROGRAM, Desk, DeskDep
from app.web.planner.forms import FILE_ROUTE_BYTES, Form, Posted, PostedFile, PostedFileDep
from app.web.planner.guard import PlannerDep
from app.web.planner.importer import Importer, ImporterDep, likely_currency
from app.web.planner.options import currencies, read_budget, time_zones
from app.web.rendering import render
from app.web.services import Services, ServicesDep

router = APIRouter()

_UPLOAD = "/admin/uploads/{upload_id}"


@router.get("/admin/new")
def new_page(planner: PlannerDep) -> Response:
    return _upload_page(planner, None, Form())


@router.post("/admin/new", max_body_size=FILE_ROUTE_BYTES)
def upload_new(
    services: ServicesDep, importer: ImporterDep, planner: PlannerDep, file: PostedFileDep
) -> Response:
    return _start(services, importer, planner, None, file)


@router.get(f"{PROGRAM}/upload")
def upload_page(desk: DeskDep) -> Response:
    return _upload_page(desk.planner, desk, Form())


@router.post(f"{PROGRAM}/upload", max_body_size=FILE_ROUTE_BYTES)
def upload_list(desk: DeskDep, importer: ImporterDep, file: PostedFileDep) -> Response:
    desk.check_editable()
    return _start(desk.services, importer, desk.planner, desk, file)


@router.get(f"{_UPLOAD}/columns")
def columns_page(bench: BenchDep) -> Response:
    return _columns_page(bench, Form())


@router.post(f"{_UPLOAD}/options")
def read_differently(bench: BenchDep, posted: Posted) -> Response:
    form, grid = Form(posted), bench.table.grid
    sheet, row = form.get("sheet"), read_count(form.get("header_row"))
    same_sheet = sheet == grid.sheet.strip()
    options = FileOptions(sheet or None, form.get("encoding") or None, row if same_sheet else None)
    with form.noting("options"):
        bench.importer.table(bench.upload, options)
        return bench.answered(options=options, confirmed=False).to("columns")
    return _columns_page(bench, Form(errors=form.errors))


@router.post(f"{_UPLOAD}/columns")
def confirm_columns(bench: BenchDep, posted: Posted) -> Response:
    if posted.get("layout") != bench.layout:
        changed = {"": "The file has changed since you opened this page. Check the columns again."}
        return _columns_page(bench, Form(errors=changed, clashed=True))
    form, table = Form(posted), bench.table
    uses = columns_form.read_uses(table, bench.uses, form)
    absent = [use for use in bench.upload.answers.uses if use.header not in table.headers]
    about = {} if bench.desk else _read_about(form)
    columns_form.note_questions(table, role_questions(table, uses), form)
    bench = bench.answered(uses=(*uses, *absent), confirmed=not form.errors, **about)
    columns_form.note_questions(table, bench.importer.questions(bench.upload), form)
    return _columns_page(bench, form) if form.errors else bench.to("review")


@router.get(f"{_UPLOAD}/review")
def review_page(bench: BenchDep, page: str = "", changes: str = "") -> Response:
    return _review_page(bench, Form(), read_count(page) or 1, read_count(changes) or 1)


@router.post(f"{_UPLOAD}/review")
def save(bench: BenchDep, posted: Posted) -> Response:
    form = Form(posted)
    saved = _is_ready(bench) and review.save(bench, review.make_review(bench), form)
    if not saved:
        return _review_page(bench, form)
    desk, done = saved
    return desk.to(done=done)


@router.post(f"{_UPLOAD}/file", max_body_size=FILE_ROUTE_BYTES)
def replace_file(bench: BenchDep, file: PostedFileDep) -> Response:
    """The answers stay. The columns need confirming again only if there are new ones."""
    form, answers = Form(), bench.upload.answers
    with form.noting("file"):
        try:
            table, options = _read(bench.importer, file, answers.options), answers.options
        except InputError:
            table, options = _read(bench.importer, file, FileOptions()), FileOptions()
        known = {header_key(use.header) for use in answers.uses}
        confirmed = answers.confirmed and known.issuperset(map(header_key, table.headers))
        answers = answers.model_copy(update={"options": options, "confirmed": confirmed})
        with bench.services.database.writing() as connection:
            uploads.replace_file(connection, bench.upload, file.name, file.content)
            uploads.set_answers(connection, bench.upload, answers)
        return bench.to("review")
    return _review_page(bench, form) if _is_ready(bench) else _columns_page(bench, form)


@router.post(f"{_UPLOAD}/discard")
def discard(bench: BenchDep) -> Response:
    bench.discard()
    bench.importer.forget()
    return RedirectResponse(f"{bench.desk.address if bench.desk else '/admin'}?done=discarded", 303)


def _read(importer: Importer, file: PostedFile, options: FileOptions) -> Table:
    if file.too_large:
        raise file_too_large()
    if not file.name:
        raise InputError("Choose a file first.")
    return importer.read(file.content, options)


def _start(
    services: Services, importer: Importer, planner: Planner, desk: Desk | None, file: PostedFile
) -> Response:
    form = Form()
    with form.noting("file"):
        table = _read(importer, file, FileOptions())
    if form.errors:
        return _upload_page(planner, desk, form)
    if desk:
        with services.database.reading() as connection:
            earlier = uploads.uses_from_json(store.load_column_uses(connection, desk.program))
        answers = Answers(
            uses=tuple(known_uses(table, desk.version, earlier)), revision=desk.program.revision
        )
    else:
        zone = file.fields.get("time_zone", "")
        answers = Answers(
            title=_likely_title(table, file.name),
            currency=likely_currency(table),
            time_zone=zone if zone in time_zones() else "UTC",
        )
    with services.database.writing() as connection:
        program_id = desk.program.id if desk else None
        added = uploads.add_upload(
            connection, planner.id, program_id, file.name, file.content, answers
        )
    return RedirectResponse(f"/admin/uploads/{added}/columns", 303)


def _likely_title(table: Table, file_name: str) -> str:
    first = [cell for row in table.titles[:1] for cell in row.cells if cell != ""]
    title = str(first[0]) if len(first) == 1 else PurePath(file_name).stem.replace("_", " ")
    return " ".join(title.split())[: limits.TITLE_CHARACTERS]


def _read_about(form: Form) -> dict[str, object]:
    currency = form.get("currency")
    if currency not in currencies():
        form.errors["currency"], currency = "Choose one of the options.", "USD"
    title = form.line("title", "Give the program a title.")
    form.read("budget", lambda text: read_budget(text, currency), 0)
    return {"title": title, "currency": currency, "budget": form.get("budget")}


def _is_ready(bench: Bench) -> bool:
    return bench.upload.answers.confirmed and not bench.importer.questions(bench.upload)


def _upload_page(planner: Planner, desk: Desk | None, form: Form) -> Response:
    return render("planner/upload.html", form.status, planner=planner, replacing=desk, form=form)


def _columns_page(bench: Bench, form: Form) -> Response:
    """With the form's own values if it has any, and otherwise with the stored ones."""
    table, answers = bench.table, bench.upload.answers
    uses = bench.uses
    if not form.values:
        about = answers.model_dump(include={"title", "currency", "budget"})
        form = replace(form, values=columns_form.fields_of(table, uses) | about)
        if answers.confirmed:  # A corrected file has raised a question.
            columns_form.note_questions(table, bench.importer.questions(bench.upload), form)
    options = {
        "sheet": table.grid.sheet,
        "encoding": table.grid.encoding,
        "header_row": str(answers.options.header_row or ""),
    }
    columns = columns_form.column_views(table, uses)
    return bench.page(
        "columns.html",
        form.status,
        form=form,
        options=Form(options),
        columns=columns,
        sheets={name: name for name in table.grid.sheets},
        cost_samples={str(column.number): "; ".join(column.samples) for column in columns},
        cost_question=columns_form.cost_question(table, form),
        code_pages=CODE_PAGES,
        currencies=currencies(),
    )


def _review_page(bench: Bench, form: Form, page: int = 1, changes_page: int = 1) -> Response:
    if not _is_ready(bench):
        return bench.to("columns")
    try:
        shown = review.make_review(bench)
    except InputError as error:
        return _columns_page(bench, Form(errors={"": str(error)}))
    bad_rows = shown.bad_rows(page)
    return bench.page(
        "review.html",
        form.status,
        form=form,
        review=shown,
        bad_rows=bad_rows,
        changes_page=changes_page,
        meanwhile=review.meanwhile(bench),
        columns=review.columns_shown(bench, bad_rows.shown),
        formats=Formats(shown.version.currency) if shown.version else None,
    )
