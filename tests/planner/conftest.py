import pytest
from fastapi.testclient import TestClient

from tests.planner.pages import signed_in
from tests.samples import add_program, small_version


@pytest.fixture
def browser_of(client):
    """Another browser at the same site."""
    return lambda address="192.0.2.1": TestClient(client.app, client=(address, 50000))


@pytest.fixture
def admin(browser_of, database):
    return signed_in(browser_of(), database, "admin@example.org", is_admin=True)


@pytest.fixture
def colleague(browser_of, database):
    return signed_in(browser_of(), database, "colleague@example.org")


@pytest.fixture
def small(database):
    """The workspace's address for the small program, which is open."""
    return f"/admin/programs/{add_program(database, small_version()).id}"
