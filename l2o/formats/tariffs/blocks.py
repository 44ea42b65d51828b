"""One block of a tariff, loaded: which orders each of its rows and columns is for."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from l2o.core.errors import InputError
from l2o.core.messages import Remedy
from l2o.formats.cells.bands import amount_named
from l2o.formats.cells.figures import filled_down, is_error, is_nothing, says_on_request
from l2o.formats.cells.profile import Column
from l2o.formats.layout.terms import PriceTerms, term_field
from l2o.formats.mapping import (
    BETWEEN_VALUES,
    CHEAPEST,
    LOOKUP,
    NONE,
    TARIFF_ROLES,
    ColumnMapping,
    MatchBy,
    Part,
    of_column,
    stating,
)
from l2o.formats.questions import Stakes, few_names
from l2o.formats.sheets.selection import Selection
from l2o.formats.sheets.table import Table

JOINT = re.compile(r" ?[-_/,]+ ?")  # between the pieces of a key such as ACME-AT-10
CLASS = ""  # in place of the title of the orders' column, for zones that are classes
_WITHIN_A_POSTCODE = re.compile(r"(?<=[0-9])[- ](?=[0-9]{3,4}$)")  # as in 01000-000
_PRICE_PER = re.compile(r"(\D{0,4}[0-9][0-9.,]*\D{0,4}?) ?(?:/ ?|(?:per|pro|par|por) )(.{1,12})")
_DIGIT = re.compile(r"\d")
_FIGURES = ("price", "extra", "minimum", "maximum", "divisor", "least_weight", "up_to", "from")
_KEYS = ("zone", "zone_to", "class", "carrier", "zone_name")


class Key(NamedTuple):
    """Which orders a price is for.

    Attributes:
        zones: Each title of the orders with the cell that its value must be in.
        zone_name: That of a zone which is looked up.
    """

    zones: tuple[tuple[str, str], ...] = ()
    service: str = ""
    zone_name: str = ""

    def with_text(self, text: str, matches: str) -> "Key":
        if matches == CHEAPEST:
            return self._replace(service=f"{self.service} {text}".strip())
        if matches == LOOKUP:
            return self._replace(zone_name=text)
        if matches == NONE or is_nothing(text):
            return self
        return self._replace(zones=(*self.zones, (matches, text)))

    def with_label(self, label: str | None, matches: str | None) -> "Key":
        """A label such as "A|Express" has a piece for each thing that it `matches`."""
        key = self
        targets = (matches or CHEAPEST).split(BETWEEN_VALUES)
        for text, target in zip((label or "").split(BETWEEN_VALUES), targets, strict=False):
            key = key.with_text(text.strip(), target.strip()) if text else key
        return key


def field_of(column: Column) -> str:
    return f"cell {column.index}"


class TariffBlock:
    """A block with no prices is a lookup, or a table of surcharges.

    Attributes:
        ways: By the title of the orders' column, how its values match, where that is said.
        keys: By the position of each row that counts.
        pers: By column and position, what a price is for, where its own cell says so.
        gaps: By their topics, findings about cells that are read as no price.
    """

    def __init__(self, table: Table, part: Part) -> None:
        self.table = table
        self.part = part
        self.gaps: dict[str, str] = {}
        self.terms = PriceTerms(table)
        table.claim_roles(())
        self._by_role = {role: table.with_role(role) for role in TARIFF_ROLES}
        for role, found in self._by_role.items():
            for column in found:
                is_text = role in (*_KEYS, "band_name", "per", "unit")
                table.claim(f"label {field_of(column)}" if is_text else field_of(column), column)
        selection = Selection(table)
        table.load()
        if part.fills_down:
            keys = [f"label {field_of(c)}" for role in _KEYS for c in self.columns(role)]
            for field in (*keys, *selection.fields):
                table.cells[field] = filled_down(table.cells[field])
        left_out = selection.rejected((), False, table.note)
        table.kept = [at for at in range(len(table.rows)) if at not in left_out]
        self.pers = {c: pers for c in self.columns("price") if (pers := self._taken_pers(c))}
        self._empty_unused_cells(left_out)
        self.ways: dict[str, MatchBy] = {
            title.strip(): each.match_by
            for each in table.described.values()
            for title in (each.matches or "").split(BETWEEN_VALUES)
            if each.match_by
        }
        self.keys = self._row_keys()

    def columns(self, role: str) -> list[Column]:
        return self._by_role[role]

    def texts(self, column: Column) -> list[str]:
        return self.table.text(f"label {field_of(column)}")

    @property
    def is_lookup(self) -> bool:
        return not (self.columns("price") or self.columns("extra") or self.columns("surcharge"))

    def _taken_pers(self, column: Column) -> dict[int, str]:
        """Cells such as "0.50/kg" keep only their figures."""
        cells = self.table.cells[field_of(column)]
        pers = {}
        for at in [at for at, cell in enumerate(cells) if isinstance(cell, str)]:
            if (found := _PRICE_PER.fullmatch(cells[at].strip())) and amount_named(found[2]):
                cells[at], pers[at] = found.groups()
        return pers

    def _empty_unused_cells(self, left_out: set[int]) -> None:
        """Those of rows that do not count, and words among a matrix's prices or surcharges."""
        table = self.table
        for field in map(field_of, (c for role in _FIGURES for c in self.columns(role))):
            if left_out and not self.is_lookup:
                table.cells[field] = [
                    None if at in left_out else c for at, c in enumerate(table.cells[field])
                ]
        titled = [
            field_of(c) for c in self.columns("price") if table.of(c).band or table.of(c).label
        ]
        asked: set[str] = set()
        surcharges = list(map(term_field, self.columns("surcharge")))
        for fields, meaning in ((titled, "not offered"), (surcharges, "no surcharge")):
            for field in fields:
                texts = {cell for cell in table.cells[field] if isinstance(cell, str)}
                words = set(filter(_is_a_word, texts))
                rows = [at for at in table.kept if table.cells[field][at] in words] if words else []
                if rows and not words <= asked:
                    topic = f"{few_names(words)} is {meaning}"
                    finding = (
                        f"{table.place(field)}: words are read as {meaning}, in "
                        f"{table.listed(rows, field)}."
                    )
                    if fields is titled and not self.part.adds:
                        self.gaps[topic] = finding
                    else:
                        table.add_question(finding, topic, Stakes.PRICES)
                if words:
                    asked |= words
                    table.cells[field] = [None if c in words else c for c in table.cells[field]]

    def _row_keys(self) -> dict[int, Key]:
        table = self.table
        first = Key().with_label(self.part.label, self.part.label_matches)
        keys = dict.fromkeys(table.kept, first)
        for texts, matches in self._key_texts():
            targets = [each.strip() for each in matches.split(BETWEEN_VALUES)]
            for at, key in keys.items():
                pieces = JOINT.split(texts[at], len(targets) - 1) if targets[1:] else [texts[at]]
                for piece, target in zip(pieces, targets, strict=False):
                    key = key.with_text(piece, target)
                keys[at] = key
        return keys

    def _key_texts(self) -> Iterator[tuple[list[str], str]]:
        """Each column's texts, and what they match. Two columns of a range are one."""
        ends = {self._matches(column): self.texts(column) for column in self.columns("zone_to")}
        for column in self.columns("zone"):
            texts, matches = self.texts(column), self._matches(column)
            if matches in ends:
                texts = list(map(joined_range, texts, ends.pop(matches)))
            yield texts, matches
        yield from ((texts, matches) for matches, texts in ends.items())
        yield from ((self.texts(column), CLASS) for column in self.columns("class"))
        carriers = sorted(self.columns("carrier"), key=lambda column: column.index)
        yield from ((self.texts(column), CHEAPEST) for column in carriers)
        for column in () if self.is_lookup else self.columns("zone_name"):
            yield self.texts(column), LOOKUP

    def _matches(self, column: Column) -> str:
        mapped = self.table.of(column)
        if not mapped.matches:
            named = stating(of_column("tariff", column.title, matches="TITLE"))
            raise InputError(
                f"{self.table.source}: it is not said which orders '{column.title}' is for.",
                Remedy("Name the orders' column with {}.", named),
            )
        return mapped.matches

    def by_label(self, role: str) -> dict[tuple[str | None, str | None], list[Column]]:
        """The columns with this role, by their labels and what those match."""
        found = defaultdict(list)
        for column in self.columns(role):
            found[label_of(self.table.of(column))].append(column)
        return found


def label_of(mapped: ColumnMapping) -> tuple[str | None, str | None]:
    return (mapped.label, mapped.matches) if mapped.label else (None, None)


def _is_a_word(text: str) -> bool:
    """Other than one that is known to stand for no price."""
    return not (_DIGIT.search(text) or is_nothing(text) or says_on_request(text) or is_error(text))


def joined_range(first: str, last: str) -> str:
    """The one text for a range of zones that stands in two cells."""
    first, last = (_WITHIN_A_POSTCODE.sub("", end.removesuffix(".0")) for end in (first, last))
    if is_nothing(last):
        return first and f"{first}+"
    return last if is_nothing(first) else f"{first}-{last}"
