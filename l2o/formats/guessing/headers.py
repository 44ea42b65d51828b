"""Finds a table's header under any title lines, and the sheet that holds the table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import dropwhile, islice, zip_longest
from typing import Any, NamedTuple

from l2o.core.errors import InputError
from l2o.core.messages import Message, Remedy, table_option
from l2o.formats.areas import Area
from l2o.formats.cells import figures
from l2o.formats.cells.columns import Vocabulary, candidates, plain
from l2o.formats.cells.dates import could_be_date
from l2o.formats.cells.units import unit_named
from l2o.formats.mapping import TABLES, Runs, of_table
from l2o.formats.options import sheet_option
from l2o.formats.questions import MOST_CHOICES, Choice, OpenQuestionsError, Question
from l2o.formats.sheets.opening import Sheet
from l2o.formats.sheets.parts import texts_in, turned

HEADER_WITHIN = 50
VALUES_A_KNOWN_TITLE = 2  # at most, in a header
_UNIT_LIKE = re.compile(r"[(\[].{0,20}[)\]]|[^\d]{1,12}")
# Units that are never converted.
_OTHER_UNIT = re.compile(r"[(\[]?([€$£%]|EUR|USD|GBP|CHF|km|min|pcs)[)\]]?")


class HeaderScore(NamedTuple):
    """How much a row looks like a header, with the strongest evidence first."""

    is_words: bool
    is_no_title: bool
    known: int
    hinted: int
    is_wide: bool


@dataclass(frozen=True)
class FoundHeader:
    """Attributes:
    top: The number of its row, or of the table's first row if that runs across.
    score: Whether figures follow it, and how many titles are known or hinted at.
    """

    sheet: Sheet
    top: int
    score: tuple[bool, int, int]
    runs: Runs = "down"


@dataclass(frozen=True)
class HeaderFinder:
    """A header is known by a `vocabulary`, by titles that are `named`, and by `hints` at more."""

    vocabulary: Vocabulary
    named: set[str]
    hints: re.Pattern[str] | None

    def in_likeliest_sheet(
        self, sheets: Sequence[Sheet], table: str, runs: Runs | None = "down"
    ) -> FoundHeader:
        """The sheets' rows must be `FilledRows`. Without `runs`, the table may run either way."""
        found = [header for sheet in sheets if (header := self.in_sheet(sheet, runs))]
        if not found:
            source = sheets[0].source if sheets else f"The {table}"
            raise InputError(f"{source}: the table is empty. Check that it was saved.")
        highest = max(header.score for header in found)
        best = [header for header in found if header.score == highest]
        if len(best) > 1:
            raise _which_sheet([header.sheet for header in best], table)
        return best[0]

    def in_sheet(self, sheet: Sheet, runs: Runs | None = "down") -> FoundHeader | None:
        """The first of the opening rows that names the most known columns."""
        head = list(islice(sheet.rows, HEADER_WITHIN))
        if not head:
            return None
        at, down = self._best([texts_in(cells) for _, cells in head])
        cells = (cell for _, row in head[at + 1 :] for cell in row)
        has_figures = any(figures.number(cell, ".") is not None for cell in cells)
        found = FoundHeader(sheet, head[at][0], (has_figures, down.known, down.hinted))
        if runs == "down":
            return found
        wide = list(dropwhile(lambda row: sum(map(bool, texts_in(row[1]))) < 2, head)) or head
        across = self._best([texts_in(cells) for _, cells in turned(wide)[:1]])[1]
        if runs == "across" or (across.known > max(down.known, 1) and len(head) < HEADER_WITHIN):
            return FoundHeader(
                sheet, wide[0][0], (has_figures, across.known, across.hinted), "across"
            )
        return found

    def _best(self, rows: list[list[str]]) -> tuple[int, HeaderScore]:
        widest = max(sum(map(bool, row)) for row in rows)
        scores = [self._score(row, widest) for row in rows]
        return scores.index(max(scores)), max(scores)

    def _score(self, row: list[str], widest: int) -> HeaderScore:
        values = sum(figures.number(each, ".") is not None or could_be_date(each) for each in row)
        has_values = values > 0
        if has_values:  # beside a figure, KG is that figure's unit and no title
            row = ["-" if unit_named(title) else title for title in row]
        usual = {at for names in self.vocabulary.values() for at in candidates(row, names, False)}
        known = len(usual | {at for at, title in enumerate(row) if plain(title) in self.named})
        hinted = sum(bool(self.hints and self.hints.search(plain(title))) for title in row)
        # A title such as "Date: March" is narrower than the table, and its rows hold numbers.
        is_wide = 2 * sum(map(bool, row)) > widest
        # A long row of data can hold two known words, such as Warehouse and Express, by chance.
        is_words = not has_values or known > max(1, values / VALUES_A_KNOWN_TITLE)
        return HeaderScore(is_words, known > 1 or is_wide, known, hinted, is_wide)


def _which_sheet(sheets: Sequence[Sheet], table: str) -> InputError:
    names = [str(sheet.name) for sheet in sheets]
    workbook = sheets[0].source.rpartition(", sheet ")[0]
    finding = f"{workbook}: the {table} could be on several sheets ({', '.join(map(repr, names))})."
    if table not in TABLES:
        return InputError(f"{finding} Keep only one of them.")
    any_other = Remedy("Any other can be named with {}.", table_option(sheet_option(table)))
    return OpenQuestionsError(Question(Message(finding, any_other), sheet_choices(table, names)))


def sheet_choices(table: str, names: Sequence[str]) -> list[Choice]:
    """For sheets that have the same columns."""
    whole = [str(Area(name)) for name in names]
    each = [Choice(f"read only '{name}'", {sheet_option(table): name}) for name in names]
    every = Choice("read them all as one table", of_table(table, cells=whole))
    return [every, *each] if table == "orders" else [*each[: MOST_CHOICES - 1], every]


def is_units_row(row: Sequence[Any], titles: list[str]) -> bool:
    """Whether the row gives the units of the titles above it."""
    # A title that is merged down into this row is no unit.
    pairs = zip_longest(texts_in(row[: len(titles)]), titles, fillvalue="")
    texts = ["" if text == title else text for text, title in pairs]
    heads = [text.partition("/")[0] for text in texts]
    is_unit = [bool(unit_named(head) or _OTHER_UNIT.fullmatch(head)) for head in heads]
    is_like = all(
        unit or not text or _UNIT_LIKE.fullmatch(text)
        for text, unit in zip(texts, is_unit, strict=True)
    )
    is_dashes = set("".join(texts)) <= set("-–[]()") and any(texts)
    return (any(is_unit) and is_like) or is_dashes
