"""The `l2o` command, and its exit statuses."""

import atexit
import gc
import sys
from typing import Annotated

import typer

import l2o
from l2o.cli import planning, research, studies
from l2o.cli.help import PlainCommand, PlainGroup
from l2o.cli.output import BAD_INPUT, EXIT_STATUS, FAULT, WORK_LOST
from l2o.model.errors import Fault, InputError, WorkLost
from l2o.report.terminal import say

app = typer.Typer(
    cls=PlainGroup,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown",
)
for panel, commands in (
    ("Planning", planning.COMMANDS),
    ("Research", research.COMMANDS),
    ("Neighbouring problems", studies.COMMANDS),
):
    for command in commands:
        app.command(cls=PlainCommand, rich_help_panel=panel)(command)
app.command("analyze", cls=PlainCommand, hidden=True)(research.analyse)


def _show_version(is_wanted: bool) -> None:
    if is_wanted:
        say(f"l2o {l2o.__version__}")
        raise typer.Exit


@app.callback()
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
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")  # a terminal may lack some letters of a name
    # The last collection would walk through every order and all of Numba, and free nothing useful.
    atexit.register(gc.freeze)
    try:
        app(arguments, prog_name="l2o")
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
