"""`weighpoint serve` with one worker, and two empty routes to measure it against.

/empty is a route of the application, behind its middleware. /bare is one of a FastAPI
application that has nothing else, in the same process.
"""

from fastapi import FastAPI
from starlette.types import ASGIApp, Receive, Scope, Send

from app.cli import main
from app.web import factory


async def empty() -> None:
    return None


def with_empty_routes(create_app=factory.create_app) -> ASGIApp:
    app, bare = create_app(), FastAPI()
    app.get("/empty")(empty)
    app.router.routes.insert(0, app.router.routes.pop())  # So that it is found first.
    bare.get("/bare")(empty)

    async def either(scope: Scope, receive: Receive, send: Send) -> None:
        await (bare if scope.get("path") == "/bare" else app)(scope, receive, send)

    return either


if __name__ == "__main__":
    factory.create_app = with_empty_routes
    main()
