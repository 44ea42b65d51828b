"""The fields of the page's forms, as the declarations of their options describe them."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from pydantic import TypeAdapter

from l2o.app.web.requests import OPTIONS, WHAT_IFS
from l2o.core.options import Declared
from l2o.formats.options import read_options

# The page always asks its questions, and its answers are by day.
_NOT_SETTINGS = {"strict", "accept_guesses", "period", *WHAT_IFS}
# The previews and the list of answers show these.
_NOT_SETTINGS |= {"tables", "accepted"}
# The page has editors of its own for these.
_NOT_FIELDS = {"booking", "current", "fixed", "answers", *WHAT_IFS}
_CONTROLS = {
    "boolean": "switch",
    "integer": "number",
    "number": "number",
    "array": "list",
    "object": "pairs",
}
_INPUT_ATTRIBUTES = {
    "minimum": "min",
    "exclusiveMinimum": "min",
    "maximum": "max",
    "exclusiveMaximum": "max",
    "maxLength": "maxlength",
}


@dataclass(frozen=True)
class FormChoice:
    value: Any
    label: str


@dataclass(frozen=True)
class FormField:
    """One option, as the page needs it to draw its field.

    Attributes:
        option: Its name in the API.
        kind: Its control: text, number, date, switch, choice, list or pairs.
        example: What the empty field shows.
        limits: Attributes of the HTML input, such as `min`.
    """

    option: str
    label: str
    help: str
    group: str
    kind: str
    is_common: bool
    default: Any
    example: str
    choices: list[FormChoice]
    limits: dict[str, Any]


@cache
def form_fields(kind: str) -> list[FormField]:
    """The form that starts this kind of run."""
    return [_field(name, each) for name, each in OPTIONS[kind].items() if name not in _NOT_FIELDS]


@cache
def setting_fields() -> list[FormField]:
    """The options of reading a set-up's tables. Sheets are chosen in the list of files."""
    return [
        _field(name, each)
        for name, each in read_options().items()
        if each.api_type is not None and name not in _NOT_SETTINGS and not name.endswith("sheet")
    ]


def _field(name: str, option: Declared) -> FormField:
    about = option.about
    schema = TypeAdapter(option.api_type).json_schema()
    schema = schema.get("anyOf", [schema])[0]  # without null
    kind = _control(schema)
    limits = {
        attribute: schema[key] for key, attribute in _INPUT_ATTRIBUTES.items() if key in schema
    }
    if schema.get("type") == "number":
        limits["step"] = "any"
    labels = about.choices or {value: _in_words(value) for value in schema.get("enum", ())}
    return FormField(
        option=name,
        label=option.label,
        help=about.help,
        group=about.group,
        kind=kind,
        is_common=about.is_common,
        default=option.default,
        example=about.example,
        choices=[FormChoice(value, label) for value, label in labels.items()],
        limits=limits,
    )


def _control(schema: dict[str, Any]) -> str:
    if "enum" in schema:
        return "choice"
    if schema.get("format") == "date":
        return "date"
    if "prefixItems" in schema:  # a fixed number of values, with commas between them
        return "text"
    return _CONTROLS.get(schema.get("type", ""), "text")


def _in_words(value: object) -> str:
    return str(value).replace("_", " ").capitalize()
