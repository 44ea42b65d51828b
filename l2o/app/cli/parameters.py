"""From a command's requests to its flags, and from the flags back to the requests.

A command is a function, and each of its parameters is one of these:

- a `Request`, whose options each become a flag;
- `TableArguments`, which adds the flags of `l2o.read` and receives those that the user set;
- a single option with an `About`, as in `flags.py`;
- a positional `typer.Argument`.

Before the command runs, its output files are checked. While it runs, messages name its flags, and
the library's log is shown.
"""

import datetime
import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from types import NoneType
from typing import Annotated, Any, Literal, NewType, get_args, get_origin

import typer

from l2o.app.cli.help import ALL_HELP, show_all_help
from l2o.app.cli.output import library_log, require_outputs
from l2o.app.service.command_line import CommandLine, Flag, FlagForm, flags_of
from l2o.core.errors import InputError
from l2o.core.messages import worded_for
from l2o.core.options import Declared, Request, about_in, declared, leaves, outer_type
from l2o.formats.options import read_options

TableArguments = NewType("TableArguments", dict[str, Any])
# A command with no more flags than this shows them all in its short help.
FEW_FLAGS = 10
OTHER_OPTIONS = "More options"
_METAVARS = {Path: "FILE", datetime.date: "DATE", int: "NUMBER", float: "NUMBER"}


@dataclass(frozen=True)
class _Source:
    """The options that fill one parameter of a command."""

    parameter: inspect.Parameter
    options: list[Declared]

    @property
    def is_tables(self) -> bool:
        return self.parameter.annotation is TableArguments

    def key(self, option: Declared) -> str:
        """A name for typer that is unique, although two requests may both have a `start`."""
        return f"{self.parameter.name}__{option.name}"

    def given(self, arguments: Mapping[str, Any]) -> dict[str, Any]:
        """By option. Of the tables' options, one that is left at its default is not given."""
        values = {}
        for option in self.options:
            value = arguments[self.key(option)]
            if value is not None and value != [] and not (self.is_tables and value is False):
                values[option.name] = _parsed(option, value)
        return values

    def argument(self, given: dict[str, Any]) -> Any:
        if self.is_tables:
            return given
        if _is_request(self.parameter.annotation):
            return self.parameter.annotation(**given)
        return given.get(self.parameter.name, self.parameter.default)


def _is_request(annotation: Any) -> bool:
    return inspect.isclass(annotation) and issubclass(annotation, Request)


def _source_of(parameter: inspect.Parameter) -> _Source | None:
    """None for a parameter that typer fills itself."""
    annotation = parameter.annotation
    options: Iterable[Declared]
    if annotation is TableArguments:
        options = read_options().values()
    elif _is_request(annotation):
        options = declared(annotation).values()
    elif about := about_in(annotation):
        options = [Declared(parameter.name, annotation, parameter.default, about)]
    else:
        return None
    return _Source(parameter, [each for each in options if each.command_line_type is not None])


def for_typer(command: Callable[..., None]) -> Callable[..., None]:
    """The command as typer needs it, with a parameter for each flag."""
    sources, plain = [], []
    for parameter in inspect.signature(command).parameters.values():
        if source := _source_of(parameter):
            sources.append(source)
        else:
            plain.append(parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY))
    own = [option for source in sources if not source.is_tables for option in source.options]
    of_tables = [option for source in sources if source.is_tables for option in source.options]
    front_end = CommandLine(flags_of(own), flags_of(of_tables))

    def run(**arguments: Any) -> None:
        with worded_for(front_end), library_log(arguments["verbose"]):
            given = [(source, source.given(arguments)) for source in sources]
            passed = {each.name: arguments[each.name] for each in plain}
            _check_outputs(given, passed.values())
            passed |= {source.parameter.name: source.argument(each) for source, each in given}
            command(**passed)

    has_few = len(own) + len(of_tables) <= FEW_FLAGS
    listed = [(source, option) for source in sources for option in source.options]
    # The command's own topics come before those of the tables, which all commands share.
    listed.sort(key=lambda pair: pair[0].is_tables and not pair[1].about.is_common)
    flags = [
        _parameter(source, option, is_shown=has_few or option.about.is_common)
        for source, option in listed
    ]
    parameters = [*plain, *flags, *_general_parameters(has_few)]
    run.__name__, run.__doc__ = command.__name__, command.__doc__
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run


def _general_parameters(has_few: bool) -> list[inspect.Parameter]:
    """The flags that every command has."""
    settings = {
        "verbose": typer.Option(
            "--verbose",
            help="Log each step, for a report of a fault.",
            rich_help_panel=None if has_few else OTHER_OPTIONS,
        ),
        "help_all": typer.Option(
            ALL_HELP,
            help="Show all options, by topic.",
            callback=show_all_help,
            is_eager=True,
            hidden=has_few,
        ),
    }
    keyword = inspect.Parameter.KEYWORD_ONLY
    return [
        inspect.Parameter(name, keyword, default=False, annotation=Annotated[bool, each])
        for name, each in settings.items()
    ]


def _check_outputs(given: list[tuple[_Source, dict[str, Any]]], others: Iterable[Any]) -> None:
    inputs, outputs = list(others), []
    for source, values in given:
        if source.is_tables:
            values = _with_tables_listed(values)
        for option in source.options:
            value = values.get(option.name)
            if option.about.is_output:
                outputs.append((option, value))
            else:
                inputs += value if isinstance(value, list) else [value]
    require_outputs([path for _, path in outputs], inputs)
    # Overwriting an input is the worse fault, so the kind of file is only checked afterwards.
    for option, path in outputs:
        if path and option.about.parse:
            option.about.parse(path)


def _with_tables_listed(tables: dict[str, Any]) -> dict[str, Any]:
    """With each file of a folder or pattern of orders, and no mapping that is being updated."""
    from l2o.formats.sheets.several_files import expanded

    listed = dict(tables)
    saved = tables.get("save_mapping")
    if listed.get("mapping") == saved:
        listed.pop("mapping", None)
    if orders := listed.pop("orders", None):
        listed["orders"] = expanded(orders, [each for each in listed.values() if each is not saved])
    return listed


def _parameter(source: _Source, option: Declared, is_shown: bool) -> inspect.Parameter:
    flag = Flag.of(option)
    kind: Any = _value_type(option.command_line_type)
    help_text = option.about.help
    if option.about.choices and option.command_line_type is str:
        help_text += f" It is one of {', '.join(option.about.choices)}."
    # A saved mapping can only stand in for table options of which it is known that none was given.
    may_be_absent = source.is_tables or NoneType in leaves(option.command_line_type)
    default = None if may_be_absent else option.default
    if flag.form is FlagForm.SWITCH:
        default = option.default
    elif flag.form is not FlagForm.VALUE:
        kind = list[str] if flag.form is FlagForm.PAIRS else list[kind]
        default = None
        help_text += " May be repeated."
    elif default and "default" not in help_text:
        help_text += f" Default: {default}."
    settings = typer.Option(
        flag.spelling,
        *option.about.other_flags,
        help=help_text,
        metavar=_metavar(option),
        show_default=False,
        rich_help_panel=None if is_shown else option.about.group or OTHER_OPTIONS,
    )
    return inspect.Parameter(
        source.key(option),
        inspect.Parameter.KEYWORD_ONLY,
        default=default,
        annotation=Annotated[kind | None if default is None else kind, settings],
    )


def _value_type(annotation: Any) -> type:
    """What typer makes of a value's text. The request checks the rest, as it does in Python."""
    kinds = set(leaves(annotation))
    return next((kind for kind in (Path, str, float, int, bool) if kind in kinds), str)


def _metavar(option: Declared) -> str:
    kind = outer_type(option.command_line_type)
    if option.about.metavar:
        return option.about.metavar
    if get_origin(kind) is Literal:
        return "|".join(map(str, get_args(kind)))
    if get_origin(kind) is dict:
        return "NAME=VALUE"
    kinds = set(leaves(kind))
    return next((name for each, name in _METAVARS.items() if each in kinds), "TEXT")


def _parsed(option: Declared, value: Any) -> Any:
    if Flag.of(option).form is FlagForm.PAIRS:
        value = _pairs(option, value)
    if option.about.parse and not option.about.is_output:
        return option.about.parse(value)
    return value


def _pairs(option: Declared, texts: list[str]) -> dict[str, Any]:
    shape = _metavar(option)
    holds_numbers = _value_type(get_args(outer_type(option.command_line_type))[1]) is float
    pairs: dict[str, Any] = {}
    for text in texts:
        name, sign, value = (part.strip() for part in text.partition("="))
        if not sign and "[=" not in shape:
            raise InputError(f"{option.flag} is '{text}'. Write it as {shape}.")
        if pairs.setdefault(name, value) != value:
            raise InputError(
                f"{option.flag} gives '{name}' as '{pairs[name]}' and as '{value}'. Keep one."
            )
    if holds_numbers:
        return {name: _number(option, value) for name, value in pairs.items()}
    return pairs


def _number(option: Declared, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{option.flag}: '{text}' is no number. Write it as in 90.50.") from None
