"""The base records, and Pydantic's findings reworded to say where a fault is and how to fix it."""

import re
import reprlib
from collections.abc import Callable, Sequence
from inspect import cleandoc
from typing import Annotated, Any, TypeVar, get_args

from pydantic import (
    BaseModel,
    ConfigDict,
    GetJsonSchemaHandler,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)
from pydantic_core import ErrorDetails

from l2o.core.errors import InputError, suggest
from l2o.core.messages import Message

MOST_FAULTS_SHOWN = 5
ATTRIBUTES = "Attributes:\n"
_ATTRIBUTE = re.compile(r"^(?P<name>\w+): (?P<text>.*(?:\n +.*)*)", re.MULTILINE)
_WORDING = {
    "model_type": "should be an object with named fields",
    "dict_type": "should be an object with named fields",
    "tuple_type": "should be a list",
    "list_type": "should be a list",
    "is_instance_of": "should be a list",
    "sequence_str": "should be a list",
    "string_type": "should be text in quotes",
    "string_too_short": "should not be empty",
    "too_short": "should not be empty",
}


class Record(BaseModel):
    """An immutable record that refuses unknown fields."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class DocumentedRecord(Record):
    """A record whose docstring ends in an "Attributes:" section that describes every field.

    `help()` and editors show that docstring. The fields' descriptions, and so the JSON Schema,
    are made from it.
    """

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        attributes = (cls.__doc__ or "").partition(ATTRIBUTES)[2]
        for described in _ATTRIBUTE.finditer(cleandoc(f"\n{attributes}")):
            cls.model_fields[described["name"]].description = " ".join(described["text"].split())

    @classmethod
    def __get_pydantic_json_schema__(cls, core: Any, handler: GetJsonSchemaHandler) -> Any:
        schema = handler(core)
        content = handler.resolve_ref_schema(schema)
        content["description"] = " ".join((cls.__doc__ or "").partition(ATTRIBUTES)[0].split())
        for name, field in cls.model_fields.items():
            content["properties"][name]["description"] = field.description
            content["properties"][name].pop("title", None)
        return schema


R = TypeVar("R", bound=BaseModel)


def validate(kind: type[R], data: object, source: str) -> R:
    """`data` as a `kind`, or an InputError that lists what is wrong in `source`."""
    return _validated(kind, data, f"{source}: ", str)


def validate_options(kind: type[R], given: object, named: Callable[[str], object]) -> R:
    """As `validate`, for options that a user set. `named` is `option` or `table_option`."""
    return _validated(kind, given, "", named)


def _validated(kind: type[R], data: object, prefix: str, named: Callable[[str], object]) -> R:
    try:
        return kind.model_validate(data)
    except ValidationError as error:
        faults = error.errors(include_url=False)
    # A list whose only entry is faulty is also reported as empty, which would mislead.
    faults = [fault for fault in faults if fault["type"] != "too_short" or not fault["input"]]
    # A misspelt field is the cause of the missing one, so it goes first.
    faults.sort(key=lambda fault: fault["type"] != "extra_forbidden")
    lines = [prefix + _describe(kind, fault, named) for fault in faults[:MOST_FAULTS_SHOWN]]
    if len(faults) > MOST_FAULTS_SHOWN:
        lines.append(f"... and {len(faults) - MOST_FAULTS_SHOWN} more.")
    raise InputError("\n".join(lines))


def _describe(kind: type[BaseModel], fault: ErrorDetails, named: Callable[[str], object]) -> str:
    path = fault["loc"]
    steps = [f"[{step}]" if isinstance(step, int) else f".{step}" for step in path]
    if path and path[0] in kind.model_fields:
        steps[0] = str(named(str(path[0])))
    place = "".join(steps).lstrip(".")
    if fault["type"] == "extra_forbidden":
        return f"{place} is not a known field. {suggest(str(path[-1]), _fields(kind, path[:-1]))}"
    if fault["type"] == "missing":
        return f"{place} is missing. Add it."
    return describe_value(place, fault)


def describe_value(place: str, fault: ErrorDetails) -> str:
    """What is wrong with the value at `place`."""
    if fault["type"] == "value_error":
        return f"{place}{': ' if place else ''}{fault['ctx']['error']}"
    expected = _WORDING.get(fault["type"], fault["msg"].removeprefix("Input "))
    return f"{place or 'the content'} {expected}, but is {reprlib.repr(fault['input'])}."


def _fields(kind: type[BaseModel], path: Sequence[int | str]) -> list[str]:
    for step in path:
        if isinstance(step, str) and step in kind.model_fields:
            kind = _record_within(kind.model_fields[step].annotation) or kind
    return list(kind.model_fields)


def _record_within(annotation: Any) -> type[BaseModel] | None:
    if arguments := get_args(annotation):
        return next(filter(None, map(_record_within, arguments)), None)
    is_record = isinstance(annotation, type) and issubclass(annotation, BaseModel)
    return annotation if is_record else None


def _with_its_remedies(text: object, validate: ValidatorFunctionWrapHandler) -> object:
    return text if isinstance(text, Message) else validate(text)


# A note or a warning in an answer. Pydantic would turn a `Message` into a plain `str`.
Note = Annotated[str, WrapValidator(_with_its_remedies)]
