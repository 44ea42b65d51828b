"""Commands with a short and a full help, which drop no repeated flag in silence."""

from collections import defaultdict
from itertools import takewhile
from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup, TyperOption

from l2o.core.errors import InputError
from l2o.report.media.terminal import say

ALL_HELP = "--help-all"
# A second value of these was meant to add to the first, so the answer without that would be wrong.
_FILES = (
    "--rates",
    "--spot",
    "--delivered",
    "--tariff",
    "--lane-rates",
    "--products",
    "--known",
    "--calendar",
)
_DATA_FLAGS = dict.fromkeys(_FILES, "Join the tables into one.") | {
    "--depot": "For several, use --where depot=NAME for each.",
    "--weekday": "For each weekday, use --by weekday.",
    "--by": "Put commas between the columns.",
    "--holidays": "Put further dates in a --calendar.",
}


def _check_repeats(parameters: list[Any], arguments: list[str]) -> None:
    """Only the last value of a flag would count."""
    options = [each for each in parameters if isinstance(each, TyperOption) and not each.is_flag]
    by_flag = {flag: option for option in options for flag in option.opts}
    given: dict[str, dict[str, None]] = defaultdict(dict)
    words = iter(takewhile("--".__ne__, arguments))
    for word in words:
        flag, has_value, value = word.partition("=")
        if option := by_flag.get(flag):
            value = value if has_value else next(words, "")
            if not option.multiple:
                given[option.opts[0]][value] = None
    for flag, values in given.items():
        if len(values) > 1:
            finding = (
                f"{flag} is given as {' and as '.join(map(repr, values))}, and takes one value."
            )
            if flag in _DATA_FLAGS or "--strict" in arguments:
                raise InputError(f"{finding} {_DATA_FLAGS.get(flag, 'Keep one.')}")
            say(f"Warning: {finding} The last one given is used.", "bold red", stderr=True)


def show_all_help(context: typer.Context, is_wanted: bool) -> None:
    if is_wanted:
        context.meta[ALL_HELP] = True
        typer.echo(context.get_help())
        raise typer.Exit


def _without_type_names(parameters: list[Any]) -> list[Any]:
    """Typer would show <bool> beside each switch."""
    for each in parameters:
        if isinstance(each, TyperOption) and each.is_flag:
            each.metavar = " "
    return parameters


class CommandGroup(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_type_names(super().get_params(ctx))


class Command(TyperCommand):
    """Its short help leaves out the options that are listed under a topic."""

    def get_params(self, ctx: Any) -> list[Any]:
        return _without_type_names(super().get_params(ctx))

    def format_help(self, ctx: Any, formatter: Any) -> None:
        if not ctx.meta.get(ALL_HELP):
            for each in self.params:
                if isinstance(each, TyperOption) and each.rich_help_panel:
                    each.hidden = True
        super().format_help(ctx, formatter)

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _check_repeats(self.get_params(ctx), args)
        return super().parse_args(ctx, args)
