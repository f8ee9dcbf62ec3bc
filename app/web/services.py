"""What a worker holds between requests, and how routes reach it."""

from collections.abc import Mapping
from datetime import UTC, datetime
from functools import lru_cache
from typing import Annotated

from fastapi import Depends, HTTPException, Request

from app.compiling import Mask
from app.db import Database
from app.locales import ENGLISH, Language
from app.participation import arrivals
from app.participation.intake import Sender, accept
from app.participation.responses import About, Response, find_by_token, new_response
from app.programs import store, translations
from app.programs.choice import Choice
from app.programs.prepared import Package
from app.programs.program import Program, State
from app.programs.version import Version
from app.settings import Settings
from app.web.counting import Counter
from app.web.loaded import LoadedVersion
from app.web.slow_lane import SlowLane, to_the_end
from app.web.workshop import Workshop

_VERSIONS_KEPT = 16
_TRANSLATIONS_KEPT = 64


class NotOpenYetError(Exception):
    pass


class Services:
    """Every method may block, so routes that use them are plain `def` and run in a thread."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database(settings.database_url)
        self.lane = SlowLane(settings.slow_solves)
        self.counter = Counter(self.database, settings.solve_seconds)
        self.studies = Workshop()
        """For planners' scenarios, so that they and the public's results never queue together."""
        self._loaded = lru_cache(_VERSIONS_KEPT)(self._load)
        self._texts = lru_cache(_TRANSLATIONS_KEPT)(self._load_texts)
        self._in_language = lru_cache(_VERSIONS_KEPT)(self._translate)
        self._just_saved: dict[int, Version] = {}

    def published(self, slug: str, version_number: int | None = None) -> Program:
        """The public's only way to a program. A draft looks just like no program at all."""
        with self.database.reading() as connection:
            program = store.find_program(connection, slug, version_number)
        if program is None or program.state is State.DRAFT or program.withheld:
            raise no_program()
        return program

    def open(self, slug: str) -> tuple[Program, LoadedVersion]:
        """A published program, if the public may see its projects yet."""
        program = self.published(slug)
        if not program.phase(datetime.now(UTC)).shows_projects:
            raise NotOpenYetError
        return program, self.load(program)

    def load(self, program: Program, language: Language = ENGLISH) -> LoadedVersion:
        loaded = self._loaded(program.version_id, program.edition)
        if language is ENGLISH and not self.texts(program, language):
            return loaded
        return self._in_language(loaded, program, language)

    def texts(self, program: Program, language: Language) -> Mapping[str, str]:
        """The planner's translations into this language."""
        if language.code not in program.taking_part.languages[1:]:
            return {}
        return self._texts(program.id, program.revision, language.code)

    def keep(self, version_id: int, version: Version) -> None:
        """For one that was just committed. It then shares its projects with the one before it."""
        self._just_saved = {version_id: version}

    def response_of(self, program: Program, token: str) -> Response | None:
        with self.database.reading() as connection:
            return find_by_token(connection, program, token)

    def submit(
        self,
        program: Program,
        sender: Sender,
        choice: Choice,
        hand_built: Mask | None,
        about: About | None,
    ) -> tuple[Response, Package]:
        """Returns only once the response is committed."""
        loaded = self.load(program)
        with to_the_end():
            package = loaded.package(choice)
        response = new_response(
            program, loaded.prepared, choice, package, hand_built, sender.channel
        )
        with self.database.writing() as connection:
            return accept(connection, program, sender, response, about), package

    def forget_arrivals(self) -> None:
        with self.database.reading() as connection:
            if not arrivals.has_expired(connection):
                return
        with self.database.writing() as connection:
            arrivals.forget_expired(connection)

    def _load(self, version_id: int, edition: int) -> LoadedVersion:
        if edition == 1 and (saved := self._just_saved.get(version_id)):
            return LoadedVersion(saved, {}, self.settings.solve_seconds, self.lane)
        with self.database.reading() as connection:
            version, corrections = store.load_version(connection, version_id)
        return LoadedVersion(version, corrections, self.settings.solve_seconds, self.lane)

    def _load_texts(self, program_id: int, _revision: int, code: str) -> dict[str, str]:
        with self.database.reading() as connection:
            return translations.load(connection, program_id, code)

    def _translate(
        self, loaded: LoadedVersion, program: Program, language: Language
    ) -> LoadedVersion:
        return loaded.in_language(language, self.texts(program, language))


def no_program() -> HTTPException:
    return HTTPException(404, "There is no program at this address. Check the link.")


def address_of(request: Request) -> str:
    return request.client.host if request.client else ""


def site_address(request: Request, services: Services) -> str:
    """For links that will be passed on."""
    return services.settings.public_url or str(request.base_url).rstrip("/")


async def _services(request: Request) -> Services:
    services: Services = request.app.state.services
    return services


ServicesDep = Annotated[Services, Depends(_services)]
