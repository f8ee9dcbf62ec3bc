"""`weighpoint solve`."""

import json
import math
from decimal import ROUND_DOWN
from pathlib import Path
from typing import Annotated

import typer

from app import limits
from app.cli.notes import note, warm_up_solver
from app.cli.package_table import print_package
from app.errors import InputError, excerpt
from app.money import to_minor
from app.programs.prepared import Prepared
from app.programs.version import Criterion, Version, criterion_keys
from app.scoring import Direction, Normalization, rescale
from app.sheets.columns import Columns, choose_columns, find_column
from app.sheets.numbers import read_number
from app.sheets.projects import read_amount, read_projects
from app.sheets.table import Table, read_csv

# A file does not say its currency. This one gives amounts two decimal places.
_CURRENCY = "USD"


def _column(purpose: str, flag: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(flag, metavar="COL", help=purpose)
    return option


def solve(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A CSV with a row per project.")],
    budget: Annotated[str, typer.Option(metavar="AMOUNT", help="Such as 5000000000 or 5e9.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print a package object.")] = False,
    id_column: Annotated[str | None, _column("The column of project ids.", "--id")] = None,
    name: Annotated[str | None, _column("The column of names.", "--name")] = None,
    cost: Annotated[str | None, _column("The column of costs.", "--cost")] = None,
    group: Annotated[str | None, _column("The column that marks alternatives.", "--group")] = None,
    criterion: Annotated[
        list[str] | None,
        typer.Option(metavar="COL[=WEIGHT]", help="A criterion. Repeat it for each one."),
    ] = None,
    harm: Annotated[
        list[str] | None, _column("A criterion that counts against a project.", "--harm")
    ] = None,
    reverse: Annotated[
        list[str] | None, _column("A criterion on which lower is better.", "--reversed")
    ] = None,
    normalize: Annotated[
        Normalization, typer.Option(help="How criteria are put on one scale.")
    ] = Normalization.EUCLIDEAN,
    owa: Annotated[
        str | None, typer.Option(metavar="W1,W2,...", help="Order weights, one per criterion.")
    ] = None,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", min=0, help="Then print the best found so far.")
    ] = 60,
) -> None:
    """Print the best package for a list of projects. Columns not named are inferred."""
    try:
        money = to_minor(read_amount(budget), _CURRENCY, ROUND_DOWN)
    except InputError as error:
        raise InputError("--budget: %(reason)s", reason=error) from None
    table = read_csv(_contents(file))
    weighted = [_split_weight(table, text) for text in criterion or []]
    roles = {"id": id_column, "name": name, "cost": cost, "group": group}
    named = {role: header for role, header in roles.items() if header is not None}
    harm, reverse = harm or [], reverse or []
    columns = choose_columns(table, named, [header for header, _ in weighted], harm + reverse)
    weights = [weight for _, weight in weighted] + [1.0] * (len(columns.criteria) - len(weighted))
    if not any(weights):
        raise InputError("Every weight is zero. Give at least one --criterion a weight above zero.")
    criteria = _criteria(table, columns, harm, reverse)
    _note_columns(table, columns, criteria, weights)
    order_weights = None if owa is None else _order_weights(owa, len(criteria))
    listed = read_projects(table, columns, _CURRENCY, {find_column(table, h) for h in reverse})
    if listed.blank_impacts:
        note(f"Blank impacts, counted as 0: {listed.blank_impacts:,}")
    if listed.rounded_costs:
        note(f"Costs rounded to two decimal places: {listed.rounded_costs:,}")

    prepared = Prepared(
        Version(
            currency=_CURRENCY,
            criteria=criteria,
            projects=listed.projects,
            budgets=(money,),
            starting_budget=money,
            normalization=normalize,
            owa=order_weights,
        )
    )
    warm_up_solver()
    scores = prepared.scores(weights)
    package = prepared.maximize(scores, money, time_limit)
    if as_json:
        print(json.dumps(prepared.package_object(package).model_dump()))
    else:
        print_package(prepared.version, package, scores)


def _contents(file: Path) -> bytes:
    try:
        with file.open("rb") as stream:
            return stream.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(
            "Cannot read %(file)s: %(reason)s. Check the path.", file=file, reason=error.strerror
        ) from None


def _split_weight(table: Table, text: str) -> tuple[str, float]:
    if "=" not in text or text in table.headers:
        return text, 1.0
    header, _, weight = text.rpartition("=")
    return header, _weight(weight, f"--criterion {excerpt(header)}")


def _weight(text: str, flag: str) -> float:
    weight = read_number(text)
    if weight is None or not 0 <= float(weight) < math.inf:
        raise InputError(
            "%(flag)s: “%(text)s” is not a weight. Give a number, zero or more.",
            flag=flag,
            text=excerpt(text),
        )
    return float(weight)


def _order_weights(text: str, count: int) -> tuple[float, ...]:
    weights = tuple(_weight(part, "--owa") for part in text.split(","))
    if len(weights) != count or not any(weights):
        raise InputError(
            "--owa needs %(count)s weights, one for each criterion, and not all zero.", count=count
        )
    return weights


def _criteria(
    table: Table, columns: Columns, harms: list[str], reversals: list[str]
) -> tuple[Criterion, ...]:
    directions = dict.fromkeys(columns.criteria, Direction.BENEFIT)
    for direction, headers in (Direction.HARM, harms), (Direction.REVERSED, reversals):
        for header in headers:
            column = find_column(table, header)
            if directions[column] not in (Direction.BENEFIT, direction):
                raise InputError(
                    "“%(name)s” cannot be both --harm and --reversed. Choose one.",
                    name=excerpt(header),
                )
            directions[column] = direction
    names = [table.headers[column] for column in directions]
    return tuple(
        Criterion(key=key, name=name, direction=way)
        for key, name, way in zip(criterion_keys(names), names, directions.values(), strict=True)
    )


def _note_columns(
    table: Table, columns: Columns, criteria: tuple[Criterion, ...], weights: list[float]
) -> None:
    for role, column, otherwise in (
        ("Id", columns.id, "position in the list"),
        ("Name", columns.name, "none"),
        ("Cost", columns.cost, ""),
        ("Group", columns.group, "none, so every project stands alone"),
    ):
        note(f"{role:<10} {f'({otherwise})' if column is None else excerpt(table.headers[column])}")
    for criterion, share in zip(criteria, rescale(weights), strict=True):
        note(f"Criterion  {excerpt(criterion.name)} ({share:.1%}, {criterion.direction})")
    if unused := [excerpt(header) for header in columns.others(table).values()]:
        note(f"Not used   {', '.join(unused)} (to use any, name the columns: see --help)")
