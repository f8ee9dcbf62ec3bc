"""Connections, transactions and migrations, alike on SQLite and PostgreSQL."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from datetime import UTC, datetime
from enum import StrEnum

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from app.errors import InputError
from app.paths import folder

# SQLite can alter only constraints that have names.
metadata = sa.MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_N_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
    }
)

_MIGRATION_LOCK = 0x5745_4947  # Any number that no other user of the database locks.


class UtcDateTime(sa.TypeDecorator[datetime]):
    """An aware time, stored as UTC, because SQLite drops offsets."""

    impl = sa.DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


class TextEnum(sa.TypeDecorator[StrEnum]):
    """Stored as plain text, so that a new member needs no migration."""

    impl = sa.Text
    cache_ok = True

    def __init__(self, members: type[StrEnum]) -> None:
        super().__init__()
        self.members = members

    def process_bind_param(self, value: StrEnum | None, dialect: sa.Dialect) -> str | None:
        return value and self.members(value).value

    def process_result_value(self, value: str | None, dialect: sa.Dialect) -> StrEnum | None:
        return None if value is None else self.members(value)


class Database:
    def __init__(self, url: str) -> None:
        address = _checked_url(url)
        self.is_sqlite = address.get_backend_name() == "sqlite"
        self._engine = sa.create_engine(
            address,
            hide_parameters=True,
            pool_pre_ping=not self.is_sqlite,
            connect_args={"timeout": 10} if self.is_sqlite else {"connect_timeout": 5},
        )
        # SQLite takes one writer at a time. Queueing here is fairer than its busy-wait.
        self._write_lock: AbstractContextManager[object] = nullcontext()
        if self.is_sqlite:
            self._write_lock = threading.Lock()
            sa.event.listen(self._engine, "connect", _configure_sqlite)

    def reading(self) -> sa.Connection:
        return self._engine.connect()

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """A transaction that is committed when the block ends. Do slow work before it."""
        with self._write_lock, self._engine.begin() as connection:
            if self.is_sqlite:
                # A transaction that starts by reading fails at once if it later finds a writer.
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection

    def migrate(self) -> None:
        """Bring the schema up to date, wholly or not at all."""
        try:
            with self._engine.connect() as connection:
                if self.is_sqlite:
                    _migrate_sqlite(connection)
                else:
                    connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
                    _upgrade(connection)
                    connection.commit()
        except sa.exc.DatabaseError as error:
            raise InputError(
                "Cannot use the database at %(url)s: %(reason)s. Check WEIGHPOINT_DATABASE_URL.",
                url=self._engine.url.set(query={}).render_as_string(hide_password=True),
                reason=str(error.orig).partition("\n")[0],
            ) from error

    def close(self) -> None:
        self._engine.dispose()


def _checked_url(url: str) -> sa.URL:
    try:
        address = sa.make_url(url)
    except (sa.exc.ArgumentError, ValueError):
        address = sa.URL.create("unreadable")
    if address.get_backend_name() in ("postgres", "postgresql"):
        return address.set(drivername="postgresql+psycopg")
    if address.get_backend_name() == "sqlite" and address.database not in (None, "", ":memory:"):
        return address.set(drivername="sqlite")
    raise InputError(
        "Set WEIGHPOINT_DATABASE_URL to sqlite:///FILE or postgresql://USER:PASSWORD@HOST/NAME."
    )


def _configure_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    connection.isolation_level = None  # We begin transactions ourselves.
    for pragma in "journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON":
        connection.execute(f"PRAGMA {pragma}")


def _migrate_sqlite(connection: sa.Connection) -> None:
    # Altering a table copies and drops it, which with foreign keys on would delete its children.
    connection.exec_driver_sql("PRAGMA foreign_keys = OFF")
    try:
        connection.exec_driver_sql("BEGIN IMMEDIATE")
        if _upgrade(connection) and connection.exec_driver_sql("PRAGMA foreign_key_check").first():
            raise RuntimeError("A migration broke a foreign key, so it was rolled back.")
        connection.commit()
    finally:
        connection.invalidate()  # Never pool a connection that has foreign keys off.


def _upgrade(connection: sa.Connection) -> bool:
    """Apply the missing migrations. True if there were any."""
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(folder("migrations")).replace("%", "%%"))
    scripts = ScriptDirectory.from_config(config)
    current = MigrationContext.configure(connection).get_current_revision()
    if current == scripts.get_current_head():
        return False
    if current is not None and current not in {s.revision for s in scripts.walk_revisions()}:
        raise InputError("This database was written by a newer Weighpoint. Upgrade to open it.")
    command.upgrade(config, "head")
    return True
