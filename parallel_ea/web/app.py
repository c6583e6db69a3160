"""The application: routes, static files and errors, all behind the guard."""

import mimetypes
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles

from parallel_ea.errors import InputError
from parallel_ea.web.drafts import Drafts
from parallel_ea.web.guard import Guard
from parallel_ea.web.routes import (
    Services,
    drafts,
    firms,
    objectives,
    plans,
    replans,
    solves,
    sweeps,
)
from parallel_ea.web.solves import Solves
from parallel_ea.web.workspace import OutsideError, Workspace

STATIC = Path(__file__).with_name("static")


def create_app(root: Path, token: str, ray: str | None = None) -> Guard:
    services = Services(Workspace(root), Drafts(), Solves(ray))

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        yield
        services.solves.close()

    app = FastAPI(lifespan=lifespan, openapi_url=None)
    app.state.services = services
    for routes in plans, firms, solves, drafts, objectives, replans, sweeps:
        app.include_router(routes.router)
    for kind in InputError, OSError, RequestValidationError:
        app.add_exception_handler(kind, _refusal)
    # Windows may list scripts as plain text, which browsers do not run.
    mimetypes.add_type("text/javascript", ".js")
    app.mount("/", StaticFiles(directory=STATIC, html=True))
    own_files = (f"/{file.relative_to(STATIC).as_posix()}" for file in STATIC.rglob("*.*"))
    return Guard(app, token, public={"/", *own_files})


def _refusal(_: Request, error: Exception) -> JSONResponse:
    if isinstance(error, RequestValidationError):
        problems = [f"{found['loc'][-1]}: {found['msg']}" for found in error.errors()]
    else:
        problems = [*error.problems] if isinstance(error, InputError) else [str(error)]
    return JSONResponse({"problems": problems}, 403 if isinstance(error, OutsideError) else 400)
