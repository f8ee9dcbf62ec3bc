"""What a worker holds between requests, and how routes reach it."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated

from fastapi import Depends, HTTPException, Request

from app.analysis.achievements import most_possible
from app.db import Database
from app.participation.responses import Response, find_by_token, save_response
from app.programs import store
from app.programs.choice import Choice
from app.programs.prepared import Mask, Package, Prepared
from app.programs.version import Version
from app.settings import Settings
from app.web.formats import Formats
from app.web.listing import Listing

_VERSIONS_KEPT = 16
_PACKAGES_KEPT = 256


class LoadedVersion:
    """A version and what is worked out from it. Versions never change, so none of it goes stale."""

    def __init__(self, version: Version, seconds: float) -> None:
        prepared = Prepared(version)
        self.version = version
        self.prepared = prepared
        self.formats = Formats(version.currency)
        self.listing = Listing(prepared)
        # Each step of a drag is compared with the package from before it, so that one is reused.
        self.package = lru_cache(_PACKAGES_KEPT)(
            lambda choice: prepared.best_package(choice.weights, choice.budget, seconds)
        )
        self.most_possible = lru_cache(None)(
            lambda budget: most_possible(prepared, budget, seconds / 4)
        )


@dataclass(frozen=True)
class Opened:
    """A program, with one of its versions loaded."""

    program: store.Program
    loaded: LoadedVersion


class Services:
    """Every method may block, so routes that use them are plain `def` and run in a thread."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database(settings.database_url)
        self.load = lru_cache(_VERSIONS_KEPT)(self._load)

    def open(self, slug: str, version_number: int | None = None) -> Opened:
        with self.database.reading() as connection:
            program = store.find_program(connection, slug, version_number)
        if program is None:
            raise HTTPException(404, "There is no program at this address. Check the link.")
        return Opened(program, self.load(program.version_id))

    def response_of(self, program: store.Program, token: str) -> Response | None:
        with self.database.reading() as connection:
            return find_by_token(connection, program, token)

    def submit(
        self, opened: Opened, token: str, choice: Choice, hand_built: Mask | None = None
    ) -> tuple[Response, Package]:
        """Returns only once the response is committed."""
        package, prepared = opened.loaded.package(choice), opened.loaded.prepared
        with self.database.writing() as connection:
            response = save_response(
                connection, opened.program, prepared, token, choice, package, hand_built
            )
        return response, package

    def _load(self, version_id: int) -> LoadedVersion:
        with self.database.reading() as connection:
            version = store.load_version(connection, version_id)
        return LoadedVersion(version, self.settings.solve_seconds)


async def _services(request: Request) -> Services:
    services: Services = request.app.state.services
    return services


ServicesDep = Annotated[Services, Depends(_services)]
