"""The `l2o` command, and its exit statuses."""

import errno
import sys
from contextlib import suppress
from importlib import import_module
from typing import Annotated

import typer

import l2o
from l2o.app.cli.help import PlainCommand, PlainGroup
from l2o.app.cli.parameters import for_typer
from l2o.core.errors import InputError, VerificationError, WorkerLostError

# Each panel of the help page, and the module that lists its commands.
PANELS = {
    "Planning": "l2o.app.cli.planning",
    "Research": "l2o.app.cli.research",
    "Neighbouring problems": "l2o.app.cli.studies",
}
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def application(wanted: str = "") -> typer.Typer:
    """All commands, or just the `wanted` one if it exists, which is quicker."""
    app = typer.Typer(
        cls=PlainGroup,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode="markdown",
    )
    app.callback()(_root)
    commands = {}
    for panel, module in PANELS.items():
        for command in import_module(module).COMMANDS:
            if command.__name__ == wanted:
                app.command(cls=PlainCommand)(for_typer(command))
                return app
            commands[command] = panel
    for command, panel in commands.items():
        app.command(cls=PlainCommand, rich_help_panel=panel)(for_typer(command))
        if command.__name__ == "analyse":
            app.command("analyze", cls=PlainCommand, hidden=True)(for_typer(command))
    return app


def _show_version(is_wanted: bool) -> None:
    if is_wanted:
        print(f"l2o {l2o.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Which vans, containers or slots should I book now, before I know the orders?

    Example: `l2o plan --orders orders.csv --rates rates.csv --report report.html`
    """


def run(arguments: list[str]) -> None:
    """Ends in SystemExit."""
    from l2o.app.cli.output import BAD_INPUT, EXIT_STATUS, FAULT, WORK_LOST
    from l2o.report.terminal import say

    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")  # a terminal may lack some letters of a name
    try:
        try:
            application(arguments[0] if arguments else "")(arguments, prog_name="l2o")
        finally:
            if sys.stdout:
                sys.stdout.flush()
    except OSError as error:
        if error.errno not in NO_ROOM:
            raise
        # Python would try the unwritten output again on its way out.
        sys.stdout = None
        place = error.filename or "The output"
        with suppress(OSError):
            say(
                f"Error: {place} cannot be written ({error.strerror}). Free some room.", "red", True
            )
        sys.exit(BAD_INPUT)
    except InputError as error:
        say(f"Error: {error}", "red", stderr=True)
        sys.exit(EXIT_STATUS.get(getattr(error, "status", ""), BAD_INPUT))
    except WorkerLostError as error:
        say(f"Error: {error}", "red", stderr=True)
        sys.exit(WORK_LOST)
    except VerificationError as fault:
        message = f"Error: l2o's answer failed its own check, so it is not shown. {fault}"
        say(f"{message} This is a fault in l2o: please report it.", "red", stderr=True)
        sys.exit(FAULT)
