"""`l2o serve`."""

from pathlib import Path
from threading import Thread
from typing import Annotated

import typer

from l2o.report.terminal import note


def serve(
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="By default 8520, or any that is free.")
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
    folder: Annotated[
        Path | None, typer.Option(help="Where set-ups and runs are kept; by default ~/.l2o.")
    ] = None,
    host: Annotated[str, typer.Option(help="Any but loopback needs --public-name.")] = "127.0.0.1",
    public_name: Annotated[
        list[str] | None,
        typer.Option(metavar="HOST[:PORT]", help="The address of a trusted team's proxy."),
    ] = None,
) -> None:
    """Open the page for planners in a browser, and serve its JSON API.

    Example: `l2o serve`
    """
    import webbrowser

    from l2o.app.web import server

    kept_in = folder or Path.home() / ".l2o"

    def announce(address: str) -> None:
        print(address, flush=True)
        note(f"Set-ups and runs are kept in {kept_in}. Ctrl-C ends the server.")
        if not no_browser:
            Thread(target=webbrowser.open, args=[address], daemon=True).start()

    server.serve(host, port, public_name or [], kept_in, announce)
