"""The archive's format: a zip file with a manifest, and a line of JSON for each row.

It holds the tables as one revision of the schema has them. So a later release builds that
revision, loads the rows, and migrates from there.
"""

import base64
from collections.abc import Callable
from datetime import datetime
from typing import Any, NamedTuple

import sqlalchemy as sa
from pydantic import BaseModel

MANIFEST = "manifest.json"
FORMAT = 1
# Restoring these would bring back sign-ins and links that have since been ended, and would keep
# the counts by network address for longer than the privacy note says.
LEFT_OUT = frozenset({"sign_ins", "links", "attempts", "arrivals"})


class Part(BaseModel):
    columns: list[str]
    rows: int
    last_id: int = 0
    """The highest ever given, so that none is used again."""


class Manifest(BaseModel):
    format: int
    revision: str
    release: str
    made_at: datetime
    tables: dict[str, Part]


class Codec(NamedTuple):
    """How one column's values get into JSON and back. Null never comes here."""

    kind: sa.types.TypeEngine[Any]
    written: Callable[[Any], Any] = lambda value: value
    read: Callable[[Any], Any] = lambda value: value


def member(table: sa.Table) -> str:
    return f"tables/{table.name}.jsonl"


def codec_of(column: sa.Column[Any]) -> Codec:
    if isinstance(column.type, sa.DateTime):
        return Codec(sa.DateTime(), datetime.isoformat, datetime.fromisoformat)
    if isinstance(column.type, sa.LargeBinary):
        return Codec(sa.LargeBinary(), lambda b: base64.b64encode(b).decode(), base64.b64decode)
    if isinstance(column.type, sa.Boolean):
        return Codec(sa.Boolean())
    return Codec(sa.types.NullType())  # As the driver has it. JSON travels as its own text.


def plain(table: sa.Table) -> sa.TableClause:
    """The same on both databases."""
    return sa.table(table.name, *(sa.column(c.name, codec_of(c).kind) for c in table.c))


def counts_its_ids(table: sa.Table) -> bool:
    return [column.name for column in table.primary_key] == ["id"]


def id_sequence(connection: sa.Connection, table: sa.Table) -> str | None:
    """On PostgreSQL, quoted as it needs to be."""
    name: str | None = connection.scalar(
        sa.select(sa.func.pg_get_serial_sequence(table.name, "id"))
    )
    return name
