"""Programs and versions in the database. Callers own the transaction."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime

import sqlalchemy as sa

from app.db import UtcDateTime, metadata
from app.programs.version import Version

programs = sa.Table(
    "programs",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("slug", sa.Text, nullable=False, unique=True),
    sa.Column("title", sa.Text, nullable=False),
    sa.Column("introduction", sa.Text, nullable=False),
    sa.Column("source", sa.Text, nullable=False),
    sa.Column("created_at", UtcDateTime, nullable=False),
    sqlite_autoincrement=True,
)

versions = sa.Table(
    "versions",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("program_id", sa.ForeignKey("programs.id", ondelete="CASCADE"), nullable=False),
    sa.Column("number", sa.Integer, nullable=False),
    sa.Column("content", sa.Text, nullable=False),  # A Version as JSON. Never updated.
    sa.Column("created_at", UtcDateTime, nullable=False),
    sa.UniqueConstraint("program_id", "number"),
    sqlite_autoincrement=True,  # Workers cache versions by id, so an id must never be reused.
)

_SLUG = re.compile(r"[a-z0-9]+(-[a-z0-9]+)*")


@dataclass(frozen=True)
class Program:
    """A program, at one of its versions."""

    id: int
    slug: str
    title: str
    introduction: str
    source: str
    """Where the data comes from."""
    version_id: int
    version_number: int


_LATEST = (
    sa.select(
        *programs.c["id", "slug", "title", "introduction", "source"], *versions.c["id", "number"]
    )
    .join(versions)
    .where(programs.c.slug == sa.bindparam("slug"))
    .order_by(versions.c.number.desc())
    .limit(1)
)


def find_program(connection: sa.Connection, slug: str, number: int | None = None) -> Program | None:
    """The program at the version with this number, or at its latest."""
    if not _SLUG.fullmatch(slug):
        return None
    query = _LATEST if number is None else _LATEST.where(versions.c.number == number)
    row = connection.execute(query, {"slug": slug}).first()
    return None if row is None else Program(*row)


def titles_by_slug(connection: sa.Connection) -> dict[str, str]:
    rows = connection.execute(sa.select(*programs.c["slug", "title"]).order_by(programs.c.title))
    return {row.slug: row.title for row in rows}


def load_version(connection: sa.Connection, version_id: int) -> Version:
    query = sa.select(versions.c.content).where(versions.c.id == version_id)
    return Version.model_validate_json(connection.execute(query).scalar_one())


def add_program(
    connection: sa.Connection,
    version: Version,
    *,
    slug: str,
    title: str,
    introduction: str = "",
    source: str = "",
) -> None:
    if not _SLUG.fullmatch(slug):
        raise ValueError("a slug is lower-case letters and digits, with hyphens between words")
    insert = programs.insert().values(
        slug=slug,
        title=title,
        introduction=introduction,
        source=source,
        created_at=datetime.now(UTC),
    )
    add_version(
        connection, connection.execute(insert.returning(programs.c.id)).scalar_one(), version
    )


def add_version(connection: sa.Connection, program_id: int, version: Version) -> None:
    latest = sa.select(sa.func.max(versions.c.number)).where(versions.c.program_id == program_id)
    connection.execute(
        versions.insert().values(
            program_id=program_id,
            number=(connection.scalar(latest) or 0) + 1,
            content=version.model_dump_json(),
            created_at=datetime.now(UTC),
        )
    )
