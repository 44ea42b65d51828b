"""Options that are declared once, as the fields of a request.

A field's type, its limits, its default and its `About` are all that the command line, the Python
function, the API and the page's form know of an option:

    @dataclass(frozen=True)
    class ScheduleRequest(Request):
        days: Annotated[int, Field(ge=1), About("How many dates to book.")] = 7
"""

import datetime
import inspect
import textwrap
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, update_wrapper
from types import NoneType, UnionType
from typing import (
    Annotated,
    Any,
    Concatenate,
    Literal,
    ParamSpec,
    TypeVar,
    Union,
    get_args,
    get_origin,
    get_type_hints,
)

from pydantic import BaseModel, GetPydanticSchema, TypeAdapter, ValidationError

from l2o.core.errors import InputError
from l2o.core.messages import option
from l2o.core.model.validation import describe_value

DOCSTRING_WIDTH = 92
_PLAIN = (bool, int, float, str, datetime.date, NoneType, Ellipsis)
_CONTAINERS = (Union, UnionType, dict, list, tuple)

# A date, or its ISO text. A request that has been made holds the date; `as_date` says so to mypy.
IsoDate = Annotated[datetime.date | str, GetPydanticSchema(lambda _, schema: schema(datetime.date))]


def as_date(day: IsoDate | None) -> datetime.date | None:
    return datetime.date.fromisoformat(day) if isinstance(day, str) else day


@dataclass(frozen=True)
class About:
    """What users are told of an option, and how it reaches them.

    An option of a plain type, such as a number, a text, a date or a `Literal`, reaches all four
    front ends with no more than its `help`. One that takes objects is for Python alone, unless
    `on_command_line` or `in_api` gives the type that it has there.

    Attributes:
        help: One or two short sentences that hold for every front end. They name no flag.
        details: Further sentences, for Python's docstring.
        label: The field's name on the page; by default, the option's name in words.
        flag: The flag, if it is not the option's name with dashes.
        metavar: What stands for the value in `--help`.
        group: The heading under which the full help and the page list it.
        is_common: Whether most users need it, so that it is shown before the rest.
        on_command_line: The type of the flag's value, or False if there is no flag.
        in_api: The type in the API and the page's form, or False if it is not served.
        in_python: False if only the command line or the page has it.
    """

    help: str
    details: str = ""
    label: str = ""
    flag: str = ""
    metavar: str = ""
    group: str = ""
    is_common: bool = False
    on_command_line: Any = None
    in_api: Any = None
    in_python: bool = True


@dataclass(frozen=True)
class Declared:
    """One option of a request. Its `annotation` includes its limits."""

    name: str
    annotation: Any
    default: Any
    about: About

    @property
    def is_plain(self) -> bool:
        return all(leaf in _PLAIN for leaf in _leaves(self.annotation))

    @property
    def label(self) -> str:
        return self.about.label or self.name.replace("_", " ").capitalize()

    @property
    def flag(self) -> str:
        return f"--{self.about.flag or self.name.replace('_', '-')}"

    @property
    def command_line_type(self) -> Any:
        """None if it has no flag."""
        return self._type_for(self.about.on_command_line)

    @property
    def api_type(self) -> Any:
        """None if it is not served."""
        return self._type_for(self.about.in_api)

    def _type_for(self, given: Any) -> Any:
        if given is None:
            return self.annotation if self.is_plain else None
        return None if given is False else given


def _leaves(annotation: Any) -> Iterator[Any]:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        yield from _leaves(arguments[0])
    elif origin is Literal:
        yield from map(type, arguments)
    elif origin in _CONTAINERS:
        for argument in arguments:
            yield from _leaves(argument)
    else:
        yield annotation


@cache
def declared(kind: type) -> dict[str, Declared]:
    """The options of a request, or of a pydantic model whose fields each have an `About`."""
    hints = get_type_hints(kind, include_extras=True)
    if issubclass(kind, BaseModel):
        fields = kind.model_fields.items()
        defaults = {name: field.get_default(call_default_factory=True) for name, field in fields}
    else:
        defaults = {name: each.default for name, each in inspect.signature(kind).parameters.items()}
    return {
        name: Declared(name, hints[name], default, _about(kind, name, hints[name]))
        for name, default in defaults.items()
    }


def _about(kind: type, name: str, annotation: Any) -> About:
    found = [each for each in getattr(annotation, "__metadata__", ()) if isinstance(each, About)]
    if not found:
        raise TypeError(f"{kind.__name__}.{name} needs an About in its annotation.")
    return found[-1]


@cache
def _adapter(kind: type, name: str) -> TypeAdapter[Any]:
    return TypeAdapter(declared(kind)[name].annotation)


@dataclass(frozen=True)
class Request:
    """The options of one command. Those of a plain type are checked as the request is made."""

    def __post_init__(self) -> None:
        kind: type = type(self)
        faults = []
        for name, each in declared(kind).items():
            value = getattr(self, name)
            if value is each.default or not each.is_plain:
                continue
            try:
                object.__setattr__(self, name, _adapter(kind, name).validate_python(value))
            except ValidationError as error:
                faults.append(describe_value(str(option(name)), error.errors()[0]))
        if faults:
            raise InputError("\n".join(faults))


Options = ParamSpec("Options")
Subject = TypeVar("Subject")
Asked = TypeVar("Asked", bound=Request)
Result = TypeVar("Result")


def takes(
    kind: Callable[Options, Asked],
) -> Callable[
    [Callable[[Subject, Asked], Result]], Callable[Concatenate[Subject, Options], Result]
]:
    """Make a public function of one whose last parameter is a request.

    The request's options become its parameters, and are described at the end of its docstring,
    which must end in its "Args:" section.
    """

    def decorate(function: Callable[..., Result]) -> Callable[..., Result]:
        options = {name: each for name, each in declared(kind).items() if each.about.in_python}
        own = inspect.signature(function)
        leading = list(own.parameters.values())[:-1]
        added = [
            each.replace(annotation=get_type_hints(kind)[name])
            for name, each in inspect.signature(kind).parameters.items()
            if name in options
        ]
        signature = own.replace(parameters=[*leading, *added])

        def public(*arguments: Any, **keywords: Any) -> Result:
            try:
                given = signature.bind(*arguments, **keywords).arguments
            except TypeError as error:
                raise TypeError(f"{function.__name__}() {error}") from None
            subjects = [given.pop(each.name) for each in leading]
            return function(*subjects, kind(**given))  # type: ignore[call-arg]

        update_wrapper(public, function)
        public.__signature__ = signature  # type: ignore[attr-defined]
        described = map(_described, options.values())
        public.__doc__ = "\n".join([inspect.cleandoc(function.__doc__ or ""), *described])
        return public

    return decorate


def _described(each: Declared) -> str:
    text = f"{each.name}: {each.about.help} {each.about.details}"
    return textwrap.fill(text, DOCSTRING_WIDTH, initial_indent=" " * 4, subsequent_indent=" " * 8)
