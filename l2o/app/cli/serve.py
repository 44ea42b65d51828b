"""`l2o serve`."""

from dataclasses import dataclass
from pathlib import Path
from threading import Thread
from typing import Annotated

from pydantic import Field

from l2o.core.options import About, Request
from l2o.report.media.terminal import note


@dataclass(frozen=True)
class ServeRequest(Request):
    """Where to serve the page."""

    port: Annotated[
        Annotated[int, Field(ge=0, le=65535)] | None,
        About("By default 8520, or any that is free."),
    ] = None
    no_browser: Annotated[bool, About("Only print the address.")] = False
    folder: Annotated[
        Path | None,
        About(
            "Where set-ups and runs are kept; by default ~/.l2o.",
            metavar="FOLDER",
            on_command_line=Path | None,
        ),
    ] = None
    host: Annotated[
        str,
        About("The address to listen on. Any but loopback needs a public name.", metavar="ADDRESS"),
    ] = "127.0.0.1"
    public_name: Annotated[
        tuple[str, ...], About("The address of a trusted team's proxy.", metavar="HOST[:PORT]")
    ] = ()


def serve(request: ServeRequest) -> None:
    """Open the page for planners in a browser, and serve its JSON API.

    Example: `l2o serve`
    """
    import webbrowser

    from l2o.app.web import server

    folder = request.folder or Path.home() / ".l2o"

    def announce(address: str) -> None:
        print(address, flush=True)
        note(f"Set-ups and runs are kept in {folder}. Ctrl-C ends the server.")
        if not request.no_browser:
            Thread(target=webbrowser.open, args=[address], daemon=True).start()

    server.serve(request.host, request.port, list(request.public_name), folder, announce)
