"""Options that are declared once, as the fields of a request.

A field's type, its limits, its default and its `About` are all that the command line, the Python
function, the API and the page's form know of an option:

    @dataclass(frozen=True)
    class ScheduleRequest(Request):
        days: Annotated[int, Field(ge=1), About("How many dates to book.")] = 7

Requests are imported for `--help`, so their modules stay light. An option that takes objects of a
heavy module has its whole type in quotes, as in `Annotated["Model | None", About(...)]`.
"""

import datetime
import inspect
import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import MISSING, dataclass, field, fields
from decimal import Decimal
from functools import cache, update_wrapper
from types import NoneType, SimpleNamespace, UnionType
from typing import (
    Annotated,
    Any,
    Concatenate,
    ForwardRef,
    Literal,
    ParamSpec,
    Protocol,
    TypeVar,
    Union,
    get_args,
    get_origin,
    get_type_hints,
    overload,
)

from pydantic import (
    BaseModel,
    BeforeValidator,
    GetJsonSchemaHandler,
    GetPydanticSchema,
    TypeAdapter,
    ValidationError,
)

from l2o.core.errors import InputError
from l2o.core.messages import PYTHON, FrontEnd, Option, front_end, option, worded_for
from l2o.core.model.dates import iso_date
from l2o.core.model.validation import describe_value

DOCSTRING_WIDTH = 92
_MIDNIGHT = re.compile(r"[T ]00:00(:00(\.0+)?)?(Z|[+-]\d\d:\d\d)?$")
_PLAIN = (bool, int, float, Decimal, str, datetime.date, NoneType, Ellipsis)
_CONTAINERS = (Union, UnionType, dict, list, tuple)


def _only_iso(value: object) -> object:
    """A date, or a timestamp at midnight. Pydantic would read digits as seconds since 1970."""
    if (day := iso_date(_MIDNIGHT.sub("", str(value)))) is None:
        raise ValueError(f"'{value}' is no date. Write it as in 2026-07-06.")
    return day


# A date, or its ISO text. A request that has been made holds the date; `as_date` says so to mypy.
IsoDate = Annotated[
    datetime.date | str,
    GetPydanticSchema(lambda _, schema: schema(datetime.date)),
    BeforeValidator(_only_iso),
]


def as_date(day: IsoDate | None) -> datetime.date | None:
    return datetime.date.fromisoformat(day) if isinstance(day, str) else day


@dataclass(frozen=True)
class About:
    """What users are told of an option, and how it reaches them.

    An option of a plain type, such as a number, a text, a date or a `Literal`, reaches all four
    front ends with no more than its `help`. One that takes objects is for Python alone, unless
    `on_command_line` or `in_api` gives the type that it has there. On the command line a list or
    a tuple is a repeated flag, and a dict is a repeated NAME=VALUE.

    Attributes:
        help: One or two short sentences that hold for every front end. They name no flag.
        details: Further sentences, for Python's docstring.
        label: The field's name on the page; by default, the option's name in words.
        choices: For a `Literal`, what the page calls each value.
        example: A value that the page shows in the empty field.
        flag: The flag, if it is not the option's name with dashes.
        other_flags: Further spellings, with their dashes.
        metavar: What stands for the value in `--help`. NAME[=VALUE] makes a pair's value optional.
        group: The heading under which the full help and the page list it.
        is_common: Whether most users need it, so that it is shown before the rest.
        is_output: Whether it names a file to write, which must not be one of the inputs.
        on_command_line: The type of the flag's value, or False if there is no flag.
        parse: Turns the flag's value into the option's, where they differ.
        spell: The reverse of `parse`: the texts of a repeated flag that give this value.
        in_api: The type in the API and the page's form, or False if it is not served.
        in_python: False if only the command line or the page has it.
    """

    help: str
    details: str = ""
    label: str = ""
    choices: Mapping[str, str] = field(default_factory=dict, hash=False)
    example: str = ""
    flag: str = ""
    other_flags: tuple[str, ...] = ()
    metavar: str = ""
    group: str = ""
    is_common: bool = False
    is_output: bool = False
    on_command_line: Any = None
    parse: Callable[[Any], Any] | None = None
    spell: Callable[[Any], Iterable[str]] | None = None
    in_api: Any = None
    in_python: bool = True

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> Any:
        return {**handler(schema), "description": self.help}


@dataclass(frozen=True)
class Declared:
    """One option of a request. Its `annotation` includes its limits."""

    name: str
    annotation: Any
    default: Any
    about: About

    @property
    def is_plain(self) -> bool:
        return all(leaf in _PLAIN for leaf in leaves(self.annotation))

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


def leaves(annotation: Any) -> Iterator[Any]:
    """The simple types of which this one is made."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        yield from leaves(arguments[0])
    elif origin is Literal:
        yield from map(type, arguments)
    elif origin in _CONTAINERS:
        for argument in arguments:
            yield from leaves(argument)
    else:
        yield annotation


def outer_type(annotation: Any) -> Any:
    """The type without its limits and without None, as `tuple[str, ...]` or `int`."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return outer_type(arguments[0])
    others = [each for each in arguments if each is not NoneType]
    if origin in (Union, UnionType) and len(others) == 1:
        return outer_type(others[0])
    return annotation


def about_in(annotation: Any) -> About | None:
    found = [each for each in getattr(annotation, "__metadata__", ()) if isinstance(each, About)]
    return found[-1] if found else None


@cache
def declared(kind: type[Any]) -> dict[str, Declared]:
    """The options of a request, or of a pydantic model whose fields each have an `About`."""
    if issubclass(kind, BaseModel):
        hints = get_type_hints(kind, include_extras=True)
        defaults = {
            name: each.get_default(call_default_factory=True)
            for name, each in kind.model_fields.items()
        }
    else:
        hints = {each.name: each.type for each in fields(kind)}
        defaults = {
            each.name: each.default if each.default_factory is MISSING else each.default_factory()
            for each in fields(kind)
        }
    options = {}
    for name, default in defaults.items():
        about = about_in(hints[name])
        if about is None:
            raise TypeError(f"{kind.__name__}.{name} needs an About in its annotation.")
        options[name] = Declared(name, hints[name], default, about)
    return options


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


@dataclass(frozen=True)
class _PythonFunction(FrontEnd):
    """A public function's users have its parameters, and those of `l2o.read`."""

    parameters: frozenset[str]

    def has(self, option: Option) -> bool:
        return option.is_of_tables or option.name in self.parameters

    def words(self, option: Option) -> str:
        is_elsewhere = option.is_of_tables and bool(self.parameters)
        return super().words(option) + (" in `l2o.read`" if is_elsewhere else "")


def in_python(parameters: Iterable[str] = ()) -> AbstractContextManager[None]:
    """Word messages for the caller of a public function that has these parameters.

    Where the function is a step of another command, they stay worded for that command's user.
    """
    if front_end() is PYTHON:
        return worded_for(_PythonFunction(frozenset(parameters)))
    return nullcontext()


Options = ParamSpec("Options")
First = TypeVar("First")
Second = TypeVar("Second")
Asked_co = TypeVar("Asked_co", bound=Request, covariant=True)
Result = TypeVar("Result")
Function = TypeVar("Function", bound=Callable[..., Any])


class _Decorator(Protocol[Options, Asked_co]):
    """Tells type checkers the public parameters, with up to two before the request."""

    @overload
    def __call__(self, function: Callable[[Asked_co], Result]) -> Callable[Options, Result]: ...
    @overload
    def __call__(
        self, function: Callable[[First, Asked_co], Result]
    ) -> Callable[Concatenate[First, Options], Result]: ...
    @overload
    def __call__(
        self, function: Callable[[First, Second, Asked_co], Result]
    ) -> Callable[Concatenate[First, Second, Options], Result]: ...


def takes(kind: Callable[Options, Asked_co]) -> _Decorator[Options, Asked_co]:
    """Make a public function of one whose last parameter is a request.

    The request's options become its parameters, and are described at the end of its docstring,
    which must end in its "Args:" section.
    """
    options = {name: each for name, each in declared(kind).items() if each.about.in_python}

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        own = inspect.signature(function)
        leading = list(own.parameters.values())[:-1]
        added = [
            each.replace(annotation=_shown_type(options[name]), default=options[name].default)
            for name, each in inspect.signature(kind).parameters.items()
            if name in options
        ]
        signature = own.replace(parameters=[*leading, *added])

        def public(*arguments: Any, **keywords: Any) -> Any:
            try:
                given = signature.bind(*arguments, **keywords).arguments
            except TypeError as error:
                raise TypeError(f"{function.__name__}() {error}") from None
            subjects = [given.pop(each.name) for each in leading]
            with in_python(signature.parameters):
                return function(*subjects, kind(**given))  # type: ignore[call-arg]

        update_wrapper(public, function)
        public.__signature__ = signature  # type: ignore[attr-defined]
        # A type in quotes is not imported, so `get_type_hints` could not look it up.
        public.__annotations__ = {
            name: Any if isinstance(each.annotation, str) else each.annotation
            for name, each in signature.parameters.items()
        } | {"return": own.return_annotation}
        return documents(options.values())(public)

    return decorate


def _shown_type(each: Declared) -> Any:
    """As `help()` shows it, without limits."""
    written = get_args(each.annotation)[0]
    if isinstance(written, ForwardRef):
        return written.__forward_arg__
    holder = SimpleNamespace(__annotations__={each.name: written})
    return get_type_hints(holder)[each.name]


def documents(options: Iterable[Declared]) -> Callable[[Function], Function]:
    """Describe these options at the end of a docstring that ends in its "Args:" section."""

    def decorate(function: Function) -> Function:
        described = [_described(each) for each in options if each.about.in_python]
        function.__doc__ = "\n".join([inspect.cleandoc(function.__doc__ or ""), *described])
        return function

    return decorate


def _described(each: Declared) -> str:
    text = f"{each.name}: {each.about.help} {each.about.details}"
    return textwrap.fill(
        text,
        DOCSTRING_WIDTH,
        initial_indent=" " * 4,
        subsequent_indent=" " * 8,
        break_on_hyphens=False,
    )
