"""The sections of a view: labelled lines, tables, paragraphs and charts."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from enum import Enum, auto
from functools import cached_property
from numbers import Real
from operator import methodcaller
from typing import Any, Generic, NamedTuple, TypeVar

from l2o.report.text import Rows, amount, booking_text, cell, columns_of, money, printable

Record = TypeVar("Record")
FULL_WIDTH = (9.6, 2.8)  # of a chart, in inches
HALF_WIDTH = (4.7, 3.0)
NO_VALUE = "-"
_FIGURE_AS_TEXT = re.compile(r".*%|[\d,.]+( to [\d,.]+| \S{1,3})?")  # the last is a unit


@dataclass(frozen=True)
class Format:
    """How people read the values of a column. Figures are aligned to the right."""

    text: Callable[[Any], str]
    is_figure: bool = True


class Difference(NamedTuple):
    """In percent, with half the width of its 95% interval if that is known."""

    percent: float
    margin: float | None

    def __str__(self) -> str:
        figure = f"{self.percent:+.1f}%"
        return figure if self.margin is None else f"{figure} ± {self.margin:.1f}%"


def _chance(share: float) -> str:
    """What can happen is never rounded to 0%."""
    return "<1%" if 0 < share < 0.01 else f"{share:.0%}"


TEXT = Format(str, is_figure=False)
DATE = Format("{:%a %Y-%m-%d}".format, is_figure=False)
BOOKING = Format(booking_text, is_figure=False)
NUMBER = Format("{:,.10g}".format)
AMOUNT = Format(amount)
MONEY = Format(money)
CHANCE = Format(_chance)
DIFFERENCE = Format(str)


@dataclass(frozen=True)
class ViewColumn(Generic[Record]):
    """One column of a table.

    Attributes:
        title: In lower case, without the unit.
        value: Gives a record's value, or None. A spreadsheet gets it as it is.
        format: Turns a value into text for people.
        unit: Of all its values, such as a currency.
        is_optional: Whether it is left out if no record has a value.
        width: In a spreadsheet, in characters, if the heading's own is too narrow.
    """

    title: str
    value: Callable[[Record], Any]
    format: Format = TEXT
    unit: str = ""
    _: KW_ONLY
    is_optional: bool = False
    width: int | None = None

    @property
    def heading(self) -> str:
        return printable(f"{self.title} ({self.unit})" if self.unit else self.title)

    def text(self, record: Record) -> str:
        value = self.value(record)
        return NO_VALUE if value is None else printable(self.format.text(value))


@dataclass(frozen=True)
class ViewSection:
    """What all sections have. A narrow one may stand beside another in a report."""

    title: str
    _: KW_ONLY
    caption: str = ""
    is_narrow: bool = False


@dataclass(frozen=True)
class Lines(ViewSection):
    by_label: Mapping[str, str]


@dataclass(frozen=True)
class Paragraphs(ViewSection):
    texts: Sequence[str]


@dataclass(frozen=True)
class Chart(ViewSection):
    """`draw` takes Matplotlib's axes. Only the report shows charts."""

    draw: Callable[[Any], None]
    size: tuple[float, float] = FULL_WIDTH


class TableRole(Enum):
    """What a table is for, by which a medium may leave it out."""

    ANSWER = auto()  # bookings or loads, which the page draws itself so that they can be changed
    EXPLANATION = auto()
    LISTING = auto()  # for looking things up, which is too long for the terminal


@dataclass(frozen=True)
class ViewTable(ViewSection, Generic[Record]):
    """A row for each record. The terminal shows at most `rows_in_terminal`."""

    records: Iterable[Record]
    all_columns: Sequence[ViewColumn[Record]]
    _: KW_ONLY
    role: TableRole = TableRole.EXPLANATION
    rows_in_terminal: int | None = None

    @cached_property
    def columns(self) -> list[ViewColumn[Record]]:
        """Without the optional columns that are empty."""
        return [
            column
            for column in self.all_columns
            if not column.is_optional
            or any(column.value(each) is not None for each in self.records)
        ]

    @property
    def headings(self) -> list[str]:
        return [column.heading for column in self.columns]

    def values(self) -> Iterator[list[Any]]:
        getters = [column.value for column in self.columns]
        return ([value(record) for value in getters] for record in self.records)

    def texts(self) -> list[list[str]]:
        return [[column.text(record) for column in self.columns] for record in self.records]


def table_of_rows(title: str, rows: Rows) -> ViewTable[Mapping[str, Any]]:
    """For rows that are not typed, such as a study's. Their values decide the formats."""

    def column(name: str) -> ViewColumn[Mapping[str, Any]]:
        values = [row.get(name) for row in rows]
        is_figure = any(isinstance(v, Real) or _FIGURE_AS_TEXT.fullmatch(str(v)) for v in values)
        return ViewColumn(
            name.replace("_", " "), methodcaller("get", name), Format(cell, is_figure)
        )

    return ViewTable(title, rows, [column(name) for name in columns_of(rows)])
