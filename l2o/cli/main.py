"""The `l2o` command, and its exit statuses."""

import atexit
import gc
import os
import sys
from importlib import import_module
from typing import Annotated

import typer

import l2o
from l2o.cli.help import PlainCommand, PlainGroup
from l2o.model.errors import Fault, InputError, WorkLost

# Each panel of the help page, and the module that lists its commands.
PANELS = {
    "Planning": "l2o.cli.planning",
    "Research": "l2o.cli.research",
    "Neighbouring problems": "l2o.cli.studies",
}
# Start-up makes some 400,000 objects that live on. Collecting after every 700, as Python
# does, would take a tenth of a short command's time.
OBJECTS_A_COLLECTION = 1_000_000
# The others solve many instances, and would pile up garbage.
SHORT_COMMANDS = ("plan", "evaluate", "pack", "verify", "convert")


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
                app.command(cls=PlainCommand)(command)
                return app
            commands[command] = panel
    for command, panel in commands.items():
        app.command(cls=PlainCommand, rich_help_panel=panel)(command)
        if command.__name__ == "analyse":
            app.command("analyze", cls=PlainCommand, hidden=True)(command)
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


def main(arguments: list[str] | None = None) -> None:
    """Without `arguments`, the process is the command's own, and is tuned for a short run."""
    if arguments is None:
        arguments = sys.argv[1:]
        _tune_process(arguments)
    from l2o.cli.output import BAD_INPUT, EXIT_STATUS, FAULT, WORK_LOST
    from l2o.report.terminal import say

    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")  # a terminal may lack some letters of a name
    try:
        application(arguments[0] if arguments else "")(arguments, prog_name="l2o")
    except InputError as error:
        say(f"Error: {error}", "red", stderr=True)
        sys.exit(EXIT_STATUS.get(getattr(error, "status", ""), BAD_INPUT))
    except WorkLost as error:
        say(f"Error: {error}", "red", stderr=True)
        sys.exit(WORK_LOST)
    except Fault as fault:
        message = f"Error: l2o's answer failed its own check, so it is not shown. {fault}"
        say(f"{message} This is a fault in l2o: please report it.", "red", stderr=True)
        sys.exit(FAULT)


def _tune_process(arguments: list[str]) -> None:
    if arguments and arguments[0] in SHORT_COMMANDS:
        gc.set_threshold(OBJECTS_A_COLLECTION)
    # The last collection would walk through every order and all of Numba, and free nothing useful.
    atexit.register(gc.freeze)
    # Pydantic would read the metadata of every installed package, in search of plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "true")
