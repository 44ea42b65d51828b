"""The application, and serving it on a socket."""

import ipaddress
import secrets
import socket
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import uvicorn
from fastapi import FastAPI, Request, Security
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, HTMLResponse, JSONResponse
from fastapi.security import HTTPBearer
from jinja2 import Environment, FileSystemLoader
from starlette.types import ASGIApp, Receive, Scope, Send

import l2o
from l2o.app.web import wording
from l2o.app.web.forms import form_fields, setting_fields
from l2o.app.web.guard import Guard
from l2o.app.web.requests import OPTIONS
from l2o.app.web.routes import files, runs, setups
from l2o.app.web.state import AppState, QueueFullError
from l2o.app.web.storage.store import NotFoundError
from l2o.core.errors import InputError
from l2o.core.messages import Remedy, option, worded_for
from l2o.formats.schedules.public_holidays import no_such_country

USUAL_PORT = 8520
MOST_FAULTS_NAMED = 5
LONGEST_QUOTE = 60
_HERE = Path(__file__).parent
# Windows may know no type for a script, so none is guessed.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_STATIC = {path.name: path for path in (_HERE / "static").iterdir() if path.suffix in _TYPES}
_REFUSALS = {InputError: 400, NotFoundError: 404, QueueFullError: 429, OSError: 507}
_ABOUT = "Create a set-up, upload its files, answer its check's questions, and start runs."


def application(state: AppState) -> FastAPI:
    """It must stand behind the `Guard`. The bearer is named here only to describe it."""
    app = FastAPI(
        title="l2o",
        version=l2o.__version__,
        description=_ABOUT,
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        telemetry={"auto_configure": False, "tracing": False, "metrics": False, "logs": False},
        dependencies=[Security(HTTPBearer(auto_error=False))],
    )
    app.state.l2o = state
    app.include_router(setups.router)
    app.include_router(files.router)
    app.include_router(runs.router)
    templates = Environment(loader=FileSystemLoader(_HERE / "templates"), autoescape=True)
    page = templates.get_template("page.html").render(version=l2o.__version__)

    @app.get("/", include_in_schema=False)
    def front() -> HTMLResponse:
        return HTMLResponse(page)

    @app.get("/static/{name}", include_in_schema=False)
    def static(name: str) -> FileResponse:
        if name not in _STATIC:
            raise NotFoundError("There is no such file.")
        return FileResponse(_STATIC[name], media_type=_TYPES[_STATIC[name].suffix])

    @app.get("/api/about", tags=["Server"])
    def about() -> dict[str, Any]:
        """Whether the solver has been compiled, and the fields of the settings and of each form."""
        return {
            "version": l2o.__version__,
            "is_ready": state.solvers.is_ready,
            "settings": setting_fields(),
            "forms": {kind: form_fields(kind) for kind in OPTIONS},
        }

    for kind, status in _REFUSALS.items():
        app.add_exception_handler(kind, _refusal(status))
    app.add_exception_handler(RequestValidationError, _invalid)
    app.add_middleware(_in_the_pages_words)
    return app


def _in_the_pages_words(app: ASGIApp) -> ASGIApp:
    async def worded(scope: Scope, receive: Receive, send: Send) -> None:
        with worded_for(wording.Page()):
            await app(scope, receive, send)

    return worded


def _refusal(status: int) -> Callable[[Request, Exception], JSONResponse]:
    def refuse(_: Request, error: Exception) -> JSONResponse:
        text = wording.on_storage(error) if isinstance(error, OSError) else error
        return JSONResponse({"detail": str(text).encode(errors="replace").decode()}, status)

    return refuse


def _invalid(request: Request, error: Exception) -> JSONResponse:
    assert isinstance(error, RequestValidationError)
    faults = error.errors()[:MOST_FAULTS_NAMED]
    texts = (f"{_label(error.body, _field_of(each))}: {_fault(each)}" for each in faults)
    return _refusal(422)(request, ValueError(" ".join(texts)))


def _field_of(found: Mapping[str, Any]) -> str:
    """For an entry of a list, that is the list."""
    return next(name for name in reversed(found["loc"]) if isinstance(name, str))


def _fault(found: Mapping[str, Any]) -> str:
    """Pydantic would quote a regular expression, which tells a planner nothing."""
    if found["type"] != "string_pattern_mismatch":
        return f"{found['msg'].removeprefix('Value error, ').rstrip('.')}."
    typed = found["input"][:LONGEST_QUOTE]
    if found["loc"][-1] == "holidays":
        return no_such_country(typed)
    return f"'{typed}' is not written as expected."


def _label(body: Any, name: str) -> str:
    """What the page calls a field of this body."""
    kind = body.get("kind") if isinstance(body, dict) else None
    option = OPTIONS.get(str(kind), {}).get(name)
    return option.label if option else wording.label_of(name)


def serve(
    host: str, port: int | None, names: Sequence[str], folder: Path, announce: Callable[[str], None]
) -> None:
    """`names` are further values of `Host` to answer to. `announce` gets the address."""
    if not (_is_loopback(host) or names):
        raise InputError(
            f"{option('host', host)} would let other machines in.",
            Remedy(
                "If it is for one trusted team behind a proxy, name the address that they use "
                "with {}.",
                option("public_name"),
            ),
        )
    with _listening(host, port) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each reply waits 40 ms
        port = listener.getsockname()[1]
        shown = f"[{host}]" if ":" in host else host
        own = [f"{name}:{port}" for name in (shown, "localhost", "127.0.0.1")]
        token = secrets.token_urlsafe(32)
        state = AppState(folder)
        try:
            guarded = Guard(
                application(state), token, with_usual_ports([*own, *names]), f"l2o-{port}"
            )
            # The access log would hold the token.
            config = uvicorn.Config(
                guarded,
                log_level="warning",
                access_log=False,
                server_header=False,
                proxy_headers=False,
                ws="none",
                timeout_graceful_shutdown=2,
            )
            announce(f"http://{own[0] if _is_loopback(host) else names[0]}/?token={token}")
            uvicorn.Server(config).run([listener])
        finally:
            state.close()


def with_usual_ports(hosts: Sequence[str]) -> list[str]:
    """A browser leaves the ports 80 and 443 out of `Host`."""
    return [*hosts, *(host.rpartition(":")[0] for host in hosts if host.endswith((":80", ":443")))]


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _listening(host: str, port: int | None) -> socket.socket:
    """Without a `port`, the usual one if it is free, and else any."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, USUAL_PORT if port is None else port), family=family)
    except OSError as error:
        if port is None:
            return _listening(host, 0)
        raise InputError(
            f"{host}:{port} cannot be listened on ({error.strerror}).",
            Remedy("Choose another {}.", option("port")),
        ) from None
