"""Finds a table's header under any title lines, and the sheet that holds the table."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any, NamedTuple

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, table_option
from l2o.formats.cells import figures
from l2o.formats.cells.columns import Vocabulary, candidates, plain
from l2o.formats.cells.dates import could_be_date
from l2o.formats.cells.units import unit_named
from l2o.formats.options import TableOptions
from l2o.formats.sheets.opening import Row, Sheet, sheet_option

HEADER_WITHIN = 50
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
class Header:
    sheet: Sheet
    titles: list[str]
    body: Iterator[Row]
    score: tuple[int, int]  # the titles that are known, and those that are hinted at


@dataclass(frozen=True)
class HeaderFinder:
    vocabulary: Vocabulary
    named: set[str]
    hints: re.Pattern[str] | None

    def in_likeliest_sheet(self, sheets: Sequence[Sheet], source: str, role: str) -> Header:
        found = list(filter(None, map(self._in_sheet, sheets)))
        if not found:
            raise InputError(
                f"{sheets[0].source if sheets else source}: the table is empty. Check that it was "
                "saved."
            )
        highest = max(header.score for header in found)
        best = [header for header in found if header.score == highest]
        if len(best) > 1:
            names = ", ".join(each.sheet.source.rpartition(", sheet ")[2] for each in best)
            remedy = Remedy("Keep only one of them.")
            if (name := sheet_option(role.replace("-", "_"))) in TableOptions.model_fields:
                remedy = Remedy("Choose one with {}.", table_option(name))
            raise InputError(f"{source}: the {role} could be on several sheets ({names}).", remedy)
        return best[0]

    def _in_sheet(self, sheet: Sheet) -> Header | None:
        """The first of the opening rows that names the most known columns."""
        filled = (row for row in sheet.rows if not all(map(figures.is_blank, row[1])))
        head = list(islice(filled, HEADER_WITHIN))
        if not head:
            return None
        rows = [_texts(row) for _, row in head]
        widest = max(sum(map(bool, row)) for row in rows)
        scores = [self._score(row, widest) for row in rows]
        best = max(scores)
        index = scores.index(best)
        return Header(
            sheet, rows[index], chain(head[index + 1 :], filled), (best.known, best.hinted)
        )

    def _score(self, row: list[str], widest: int) -> HeaderScore:
        has_values = any(
            figures.number(each, ".") is not None or could_be_date(each) for each in row
        )
        if has_values:  # beside a figure, KG is that figure's unit and no title
            row = ["-" if unit_named(title) else title for title in row]
        usual = {at for names in self.vocabulary.values() for at in candidates(row, names, False)}
        known = len(usual | {at for at, title in enumerate(row) if plain(title) in self.named})
        hinted = sum(bool(self.hints and self.hints.search(plain(title))) for title in row)
        # A title such as "Date: March" is narrower than the table, and its rows hold numbers.
        is_wide = 2 * sum(map(bool, row)) > widest
        return HeaderScore(
            known > 1 or not has_values, known > 1 or is_wide, known, hinted, is_wide
        )


def units_row(row: Sequence[Any], titles: list[str]) -> list[str] | None:
    """The row's texts, if it gives the units of the titles above it."""
    # A title that is merged down into this row is no unit.
    texts = ["" if text == title else text for text, title in zip(_texts(row), titles, strict=True)]
    heads = [text.partition("/")[0] for text in texts]
    is_unit = [bool(unit_named(head) or _OTHER_UNIT.fullmatch(head)) for head in heads]
    is_like = all(
        unit or not text or _UNIT_LIKE.fullmatch(text)
        for text, unit in zip(texts, is_unit, strict=True)
    )
    is_dashes = set("".join(texts)) <= set("-–[]()") and any(texts)
    return texts if (any(is_unit) and is_like) or is_dashes else None


def _texts(row: Sequence[Any]) -> list[str]:
    return ["" if cell is None else str(cell).strip() for cell in row]
