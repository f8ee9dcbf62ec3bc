from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime, timedelta, timezone

import pytest
import sqlalchemy as sa
from alembic import command
from alembic.autogenerate import compare_metadata
from alembic.config import Config
from alembic.runtime.migration import MigrationContext

from app.db import Database, metadata
from app.demo import add_demo, demo_version
from app.errors import InputError
from app.paths import folder
from app.programs import store
from app.programs.program import Details
from tests.samples import add_program, small_version


def test_migrations_build_the_schema_that_the_code_describes(database):
    with database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_starting_again_changes_nothing(database):
    database.migrate()
    add_demo(database)
    with database.reading() as connection:
        program = store.find_program(connection, "puget-sound")
        assert store.all_programs(connection) == [program]
        assert store.load_version(connection, program.version_id) == (demo_version(), {})
    assert program.version_number == 1


def test_a_database_from_a_newer_release_is_refused(database):
    with database.writing() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(InputError, match="newer Weighpoint"):
        database.migrate()


def test_a_migration_that_fails_leaves_nothing_behind(database_url):
    with closing(Database(database_url)) as database:
        with database.writing() as connection:
            connection.exec_driver_sql("CREATE TABLE responses (id INTEGER)")
        with pytest.raises(InputError, match="already exists"):
            database.migrate()
        with database.reading() as connection:
            assert sa.inspect(connection).get_table_names() == ["responses"]


def test_foreign_keys_are_enforced(database):
    absent = replace(add_program(database, small_version()), id=999)
    with pytest.raises(sa.exc.IntegrityError), database.writing() as connection:
        store.add_version(connection, absent, small_version())


def test_a_failed_transaction_is_rolled_back(database):
    def add_twice():
        with database.writing() as connection:
            for _ in range(2):
                store.add_program(connection, Details(slug="twice", title="Twice"), small_version())

    with pytest.raises(sa.exc.IntegrityError):
        add_twice()
    with database.reading() as connection:
        assert store.find_program(connection, "twice") is None


def test_a_deleted_versions_id_is_never_used_again(database):
    first = add_program(database, small_version())
    with database.writing() as connection:
        connection.execute(store.programs.delete().where(store.programs.c.id == first.id))
    assert add_program(database, small_version()).version_id > first.version_id


def test_times_keep_their_meaning(database):
    evening = datetime(2027, 3, 14, 23, 59, tzinfo=timezone(timedelta(hours=-7)))
    with database.writing() as connection:
        connection.execute(store.programs.update().values(created_at=evening))
        stored = connection.scalar(sa.select(store.programs.c.created_at))
    assert stored == datetime(2027, 3, 15, 6, 59, tzinfo=UTC)


def test_the_postgres_scheme_is_accepted(postgres_url):
    url = sa.make_url(postgres_url).set(drivername="postgres")
    with closing(Database(url.render_as_string(hide_password=False))) as database:
        database.migrate()
        assert add_program(database, small_version()).version_number == 1


@pytest.mark.parametrize("url", ["weighpoint.db", "mysql://host/db", "sqlite://"])
def test_an_unusable_address_says_what_to_set(url):
    with pytest.raises(InputError, match="Set WEIGHPOINT_DATABASE_URL to"):
        Database(url)


def test_a_database_from_before_the_workspace_opens_whole(database_url):
    config = Config()
    config.set_main_option("script_location", str(folder("migrations")))
    content = small_version().model_dump_json(exclude_defaults=True)
    with closing(Database(database_url)) as database:
        with database.writing() as connection:
            config.attributes["connection"] = connection
            command.upgrade(config, "0001")
            for insert in (
                "programs VALUES (1, 'old', 'Old', '', '', '2026-01-01 00:00:00')",
                "versions VALUES (1, 1, 1, :content, '2026-01-01 00:00:00')",
            ):
                connection.execute(sa.text(f"INSERT INTO {insert}"), {"content": content})
        database.migrate()
        with database.reading() as connection:
            program = store.find_program(connection, "old")
            assert (program.state, program.withheld, program.time_zone) == ("open", False, "UTC")
            assert store.load_version(connection, 1) == (small_version(), {})
