"""What a column's header and first values say about it."""

import re
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.formats.cells import figures
from l2o.formats.cells.columns import label_key, plain
from l2o.formats.cells.dates import could_be_date
from l2o.formats.cells.units import Unit, subject_of, unit_in, unit_named
from l2o.formats.phrases import first_few

# A column is of a kind if this share of its filled cells are.
MOST = 0.6
VALUES_SHOWN = 2
_WITH_UNIT = re.compile(r"\s*([-+]?[0-9][0-9.,'’ \u00a0\u202f]*?)\s*([^\W\d_][\w .]{0,15})\s*")
_WITH_WORDS = re.compile(r"\s*(\D{0,4}[0-9][0-9.,]*)(?:\s*/\s*|\s+)([^\W\d_][\w ]{0,15}?)\s*")
_PLAIN_WORDS = re.compile("daily|(?:per |a |pro )?(?:day|tag|trip)|pcs|pieces?|ea|stk|stuck")


class Quantity(NamedTuple):
    figure: Any
    unit: Unit | None


def without_unit(cell: Any) -> Quantity:
    """A cell such as "1,200 kg" as its figure and its unit."""
    if isinstance(cell, str) and len(cell) < 60 and (match := _WITH_UNIT.fullmatch(cell)):
        unit = unit_named(match[2])
        return Quantity(match[1] if unit else cell, unit)
    return Quantity(cell, None)


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    title: str
    sample: list[Any]  # its cells in the table's first rows
    under_title: str = ""  # its cell in a row of units

    @cached_property
    def name(self) -> str:
        return plain(f"{self.title} {self.under_title}")

    def says(self, words: re.Pattern[str]) -> bool:
        return bool(words.search(self.name))

    @cached_property
    def filled(self) -> list[Any]:
        return [cell for cell in self.sample if not figures.is_nothing(cell)]

    @cached_property
    def cell_unit(self) -> Unit | None:
        """The unit that is written in its cells, if that is always the same."""
        units = {without_unit(cell).unit for cell in self.filled} - {None}
        return units.pop() if len(units) == 1 else None

    @cached_property
    def unit(self) -> Unit | None:
        under = unit_named(self.under_title, subject_of(self.title))
        return self.cell_unit or under or unit_in(f"({self.under_title})") or unit_in(self.title)

    def without_words(self, cell: Any) -> Any:
        """Without a word that the title holds, as in "4 vCPUs", or one such as "daily"."""
        if not (isinstance(cell, str) and (match := _WITH_WORDS.fullmatch(cell[:60]))):
            return cell
        said = plain(match[2])
        is_title = said.removesuffix("s") in (word.removesuffix("s") for word in self.name.split())
        is_plain = _PLAIN_WORDS.fullmatch(said) or (is_title and not unit_named(said))
        return match[1] if is_plain else cell

    @cached_property
    def has_words(self) -> bool:
        return any(self.without_words(cell) is not cell for cell in self.filled)

    @cached_property
    def numbers(self) -> Floats:
        """Roughly: an ambiguous decimal mark is not settled here."""
        cells = map(self.without_words, self.filled) if self.has_words else self.filled
        bare = [without_unit(cell).figure for cell in cells]
        mark = "," if figures.decimal_marks(bare) == {","} else "."
        read = [figures.number(cell, mark) for cell in bare]
        return np.array([min(max(each, -1e99), 1e99) for each in read if each is not None], float)

    @property
    def is_numeric(self) -> bool:
        return 0 < len(self.numbers) >= MOST * len(self.filled)

    @property
    def is_amount(self) -> bool:
        return self.is_numeric and bool((self.numbers >= 0).all() and self.numbers.any())

    @property
    def is_whole(self) -> bool:
        return self.is_amount and not (self.numbers % 1).any()

    @cached_property
    def values(self) -> set[str]:
        """Its different texts, however they are spelt."""
        return {label_key(str(cell)) for cell in self.filled}

    @cached_property
    def could_be_dates(self) -> bool:
        """Serial numbers and timestamps count too."""
        first = self.filled[:50]
        return 0 < sum(map(could_be_date, first)) >= MOST * len(first)

    @property
    def is_dates(self) -> bool:
        is_typed = any(isinstance(cell, date) for cell in self.filled[:50])
        return self.could_be_dates and (is_typed or not self.is_numeric)

    @property
    def is_text(self) -> bool:
        return bool(self.filled) and not (self.is_numeric or self.is_dates)

    def __str__(self) -> str:
        """Its title, and a few of its values."""
        values = list(dict.fromkeys(str(cell).strip()[:19] for cell in self.filled))
        return f"'{self.title[:60]}' ({first_few(values, VALUES_SHOWN, ', ...') or 'empty'})"
