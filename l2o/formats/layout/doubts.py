"""A guess that could change the booking, put to the user."""

import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from l2o.formats.profile import Column
from l2o.formats.table import Table
from l2o.model.errors import InputError

MOST_CHOICES = 8


@dataclass(frozen=True)
class Choice:
    """One reading, and the options that ask for it."""

    label: str
    options: Mapping[str, Any]

    @property
    def flags(self) -> str:
        flags = []
        for name, value in self.options.items():
            if name == "rates_columns":
                flags += [f"--rates-column {role}={shlex.quote(v)}" for role, v in value.items()]
            elif name == "class_columns":
                flags += [f"--class-column {shlex.quote(title)}" for title in value]
            else:
                flags.append(f"--{name.replace('_', '-')} {shlex.quote(value)}")
        return " ".join(flags)


@dataclass(frozen=True)
class Doubt:
    """`kept` is the reading that stands until the user says otherwise, if there is one."""

    finding: str
    others: list[Choice]
    kept: Choice | None = None

    @property
    def choices(self) -> list[Choice]:
        return [*filter(None, [self.kept]), *self.others[:MOST_CHOICES]]

    def warning(self, outcomes: Mapping[str, str] | None = None) -> str:
        """`outcomes` says, by their flags, what other readings come to."""
        sentences = [self.finding]
        for choice in self.others[:MOST_CHOICES]:
            outcome = (outcomes or {}).get(choice.flags)
            result = f", which {outcome}" if outcome else ""
            sentences.append(f"To {choice.label}, add {choice.flags}{result}.")
        if self.kept:
            sentences.append(f"To {self.kept.label}, as here, add {self.kept.flags}.")
        return " ".join(sentences)

    def question(self) -> str:
        lines = [f"  to {choice.label}: {choice.flags}" for choice in self.choices]
        return "\n".join([f"{self.finding} Add one of these:" if lines else self.finding, *lines])


class UnsettledError(InputError):
    """A doubt without which there is no answer, or which `strict` does not let pass."""

    def __init__(self, *doubts: Doubt) -> None:
        super().__init__("\n".join(doubt.question() for doubt in doubts))
        self.doubts = doubts

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self.doubts


def listed(columns: Iterable[Column]) -> str:
    return " or ".join(map(str, list(columns)[:MOST_CHOICES]))


def choices(role: str, columns: Iterable[Column], is_rates: bool = False) -> list[Choice]:
    """Each column as that of `role`."""
    return [
        Choice(
            f"read the {role} from '{column.title}'",
            {"rates_columns": {role: column.title}}
            if is_rates
            else {f"{role}_column": column.title},
        )
        for column in columns
    ]


def which(table: Table, role: str, columns: list[Column], is_rates: bool = False) -> UnsettledError:
    finding = f"{table.source}: the {role} could be in column {listed(columns)}."
    return UnsettledError(Doubt(finding, choices(role, columns, is_rates)))


def missing(
    table: Table, role: str, possible: list[Column], is_rates: bool = False, more: str = ""
) -> UnsettledError:
    """No column is plainly that of `role`. Those whose values would do are shown first."""
    finding = f"{table.source}: there is no {role} column among: {table.listed_titles()}.{more}"
    if possible:
        finding += f" It could be {listed(possible)}."
    else:
        flag = f"--rates-column {role}=TITLE" if is_rates else f"--{role}-column"
        finding += f" Add one, or name it with {flag}."
    return UnsettledError(Doubt(finding, choices(role, possible, is_rates)))
