"""The FastAPI application."""

import asyncio
import pkgutil
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache, partial
from importlib import import_module

from fastapi import FastAPI

from betaline import __version__
from betaline.analysis import request_adapter
from betaline.inputs.units import parse_unit
from service import routes
from service.backend import Backend
from service.openapi import document
from service.problems import answer_with_problems
from workers.settings import Settings


def create_app(settings: Settings) -> FastAPI:
    backend = Backend(settings)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        request_adapter()  # built now, so that the first request does not wait for them
        parse_unit("m")
        listener = asyncio.create_task(backend.listen())
        yield
        listener.cancel()

    app = FastAPI(
        title="Betaline",
        version=__version__,
        description="How likely a structure is to fail in a fire, an explosion or an earthquake.",
        lifespan=lifespan,
        docs_url=None,  # FastAPI's own pages load from the internet
        redoc_url=None,
    )
    app.state.backend = backend
    answer_with_problems(app)
    for module in pkgutil.iter_modules(routes.__path__):
        app.include_router(import_module(f"service.routes.{module.name}").router)
    app.openapi = cache(partial(document, app))  # type: ignore[method-assign]
    return app
