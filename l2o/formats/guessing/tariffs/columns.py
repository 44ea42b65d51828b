"""The roles of the columns of one block of a tariff, as far as the block alone shows them."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from l2o.core.messages import Message, Remedy, table_option
from l2o.formats.cells.bands import edge_in
from l2o.formats.cells.columns import plain
from l2o.formats.cells.profile import Column
from l2o.formats.guessing import words
from l2o.formats.guessing.column_questions import ignoring
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.guessing.tariffs.areas import FoundBlock
from l2o.formats.guessing.tariffs.series import spelt_out
from l2o.formats.guessing.tariffs.sides import NO_ORDERS, OrderWords, Sides
from l2o.formats.guessing.tariffs.signs import (
    gives_a_step,
    holds_prices,
    is_extra,
    is_further,
    is_minimum,
    is_other,
    is_price,
    per_of,
)
from l2o.formats.guessing.tariffs.titles import (
    FIRST,
    PRICE_WORDS,
    PriceHeading,
    per_in,
    price_heading,
)
from l2o.formats.guessing.terms import GuessedTerms
from l2o.formats.guessing.titles import price_title, unread_words
from l2o.formats.guessing.understanding import TitleCheck
from l2o.formats.layout.zones import zone_key
from l2o.formats.mapping import DATED, NONE, stating
from l2o.formats.questions import Question, Stakes, accepting, few_names
from l2o.formats.tariffs.bands import is_amount_or_total

# Their titles have been gone through, or their cells decide.
_READ_WHOLE = (
    "price",
    "extra",
    "minimum",
    "up_to",
    "from",
    "per",
    "unit",
    "step",
    "zone_to",
    "zone_name",
    "band_name",
)
MOST_BESIDE_A_SURCHARGE = 1  # columns, in a table that has nothing else
_BY_DISTANCE = re.compile(r"(?:per|pro|par|por|je|/)[ _]?[0-9]* ?(?:km|mi)", re.IGNORECASE)
# The fields of the option `tariff_columns` whose roles have other names.
ROLE_OF = {"per_kg": "price", "class": "zone"}


class GuessedBlock:
    """Attributes:
    fields: Those of its `Part` that are guessed.
    labels: The words in the title of each column of prices that name a zone or a service.
    """

    def __init__(
        self,
        found: FoundBlock,
        table: GuessedTable,
        named: Mapping[str, str],
        orders: OrderWords = NO_ORDERS,
    ) -> None:
        """`named` has the titles that the user gave, by field."""
        self._orders = orders
        self.found = found
        self.table = table
        self.fields: dict[str, Any] = {}
        self.labels: dict[Column, str] = {}
        self.check = TitleCheck(table)
        self._unread: list[str] = []
        here = {
            field: t
            for field, t in named.items()
            if t == NONE or plain(t) in map(plain, table.header)
        }
        self._barred = {field for field, title in here.items() if title.lower() == NONE}
        if len(table.free) <= MOST_BESIDE_A_SURCHARGE + 1 and not any(
            is_price(c) and c.is_numeric for c in table.free
        ):
            shares = [c for c in table.free if is_extra(c) and c.is_amount and c.numbers.max() < 1]
            for column in (each for each in shares if not per_in(each.heading)[0]):
                here.setdefault("surcharge", column.title)
        self.terms = GuessedTerms(
            table, ("surcharge", *DATED), table_option("tariff_columns", here)
        )
        for field, title in here.items():
            if field not in ("surcharge", *DATED, *self._barred):
                per = per_in(title)[0] or "unit" if field == "per_kg" else None
                table.describe(table.column(title), ROLE_OF.get(field, field), per=per)
        self.full_loads = [c for c in table.free if c.says(words.FULL_LOAD) and not c.is_text]
        for column in self.full_loads:
            table.claim(f"full loads {column.index}", column)
            table.harmless[column.title] = "prices full loads, as lane rates do"
        for column in (c for c in table.free if all(cell == "*" for cell in c.sample)):
            table.claim(f"label any {column.index}", column)
            table.harmless[column.title] = "holds for all orders"
        self._sides = Sides(table, self.check, self._barred)
        self._sides.assign_least_weights()
        titled = [c for c, title in self._titles(table.free).items() if price_heading(title).band]
        self._sides.assign_bands(titled, found.area.left, orders)
        self.assign_prices()

    @property
    def prices(self) -> list[Column]:
        return self.table.having("price")

    @property
    def prices_per(self) -> str | None:
        """What is stated or guessed for the prices that do not say it."""
        return self.found.stated.prices_per or self.fields.get("prices_per")

    @property
    def has_bands_across(self) -> bool:
        return any(self.table.of(column).band for column in self.prices)

    @property
    def is_matrix(self) -> bool:
        return self.has_bands_across or bool(self.labels)

    def _titles(self, columns: Iterable[Column]) -> dict[Column, str]:
        ordered = sorted(columns, key=lambda column: column.index)
        return spelt_out({c: c.heading for c in ordered}, self.found.part.header_rows > 1)

    def assign_prices(self) -> None:
        table = self.table
        has_side = bool(self.table.having("from", "up_to", "band_name"))
        figures = [
            c for c in table.free if holds_prices(c) and not (is_extra(c) or gives_a_step(c))
        ]
        bare_figures = [column for column in table.unassigned if column.is_amount]
        if has_side and not (table.free or self.prices) and len(bare_figures) == 1:
            table.describe(bare_figures[0], "price")  # in a list without titles, beside its bands
        titles = self._titles([*figures, *self.prices])
        headings = {c: price_heading(title, not has_side) for c, title in titles.items()}
        banded = [c for c in figures if headings[c].band]
        if len(banded) == 1 and not (headings[banded[0]].is_worded or self.prices):
            headings[banded[0]] = price_heading(banded[0].heading, False)
            banded = []
        bare = [headings[c].figure for c in banded if not headings[c].is_worded]
        if bare != sorted(bare) and not self.prices:
            return  # a row of data, and no header
        minimums = [c for c in figures if c not in banded and is_minimum(c)]
        others = [c for c in figures if c not in banded and c not in minimums]
        if banded or self.has_bands_across:
            found = [*banded, *(c for c in others if is_further(c) and not headings[c].label)]
            stated = (edge_in(table.of(column).band) for column in self.prices)
            edges = filter(None, (*stated, *(headings[column].edge for column in banded)))
            is_stepped = all(edge.step for edge in edges)
            found += self._titled_prices(others, headings, has_side) if is_stepped else []
        else:
            found = self._titled_prices(others, headings, has_side)
        for column in found:
            table.describe(column, "price")
        self._describe_prices(headings)
        if self.prices and "minimum" not in self._barred:
            for column in (
                minimums if len(minimums) == 1 and not self.table.having("minimum") else ()
            ):
                table.describe(column, "minimum")
            for column in self.table.having("minimum"):
                self.require_price_words(column, [words.MINIMUM, words.any_of("m")])
        units = [c for c in table.free if c.is_text and all(map(is_amount_or_total, c.values))]
        for column in units[:1] if self.prices and not self.table.having("per") else ():
            table.describe(column, "per")

    def _titled_prices(
        self, figures: list[Column], headings: Mapping[Column, PriceHeading], has_side: bool
    ) -> list[Column]:
        """A fixed price and a price per unit, or else one or both for each zone or service."""
        table = self.table
        usual = table.usual("price")

        def names_a_price(column: Column) -> bool:
            is_named = is_price(column) or column.says(FIRST) or is_further(column)
            return is_named or column in usual or headings[column].per is not None

        if not has_side:  # in a lookup, a bare "Value" is what is looked up
            figures = [c for c in figures if not (c.name == "value" and c.is_whole)]
        named = list(filter(names_a_price, figures))
        bare = [column for column in named if not headings[column].label]
        if stated := self.prices:
            if any(headings[c].label or c.stated.label for c in stated) and len(figures) > 1:
                return [
                    c
                    for c in figures
                    if names_a_price(c) == names_a_price(stated[0]) and not is_other(c)
                ]
            bare = [
                c
                for c in bare
                if all(self._kind(c, headings) != self._kind(s, headings) for s in stated)
            ]
        elif not bare and (len(named) > 1 or (named and len(figures) == 1)):
            return [column for column in named if not is_other(column)] or named[:1]
        elif not bare and not named and (has_side or self._are_zones(figures)):
            return [column for column in figures if not is_other(column)]
        elif not bare:
            return named
        bare = [c for c in bare if ("per_kg" if headings[c].per else "price") not in self._barred]
        bare.sort(key=lambda column: column not in usual)
        return list({self._kind(c, headings): c for c in reversed(bare)}.values())

    def _are_zones(self, figures: list[Column]) -> bool:
        """Whether the orders name some of these columns, as in a table of origins by places."""
        named = [c for c in figures if zone_key(c.heading) in self._orders.values]
        return len(figures) > 1 and bool(named)

    def _kind(self, column: Column, headings: Mapping[Column, PriceHeading]) -> object:
        per = self.table.of(column).per or per_of(column, headings[column])
        return is_further(column), per not in (None, "consignment")

    def _describe_prices(self, headings: Mapping[Column, PriceHeading]) -> None:
        table = self.table
        for column in self.prices:
            heading, known = headings[column], table.of(column)
            scale = price_title(heading.label).scale if len(heading.label) > 2 else None
            per = known.per or per_of(column, heading)
            table.describe(
                column, band=known.band or heading.band, per=per, scale=known.scale or scale
            )
        bands = Counter((edge_in(table.of(c).band), self._kind(c, headings)) for c in self.prices)
        is_labelled = max(bands.values(), default=0) > 1
        is_any_labelled = all(
            headings[c].label or bands[edge_in(table.of(c).band), self._kind(c, headings)] == 1
            for c in self.prices
        )
        for column in self.prices:
            is_bare = not (is_price(column) or table.of(column).band or table.is_named(column))
            is_bare = is_bare and bool(
                headings[column].label and self.table.having("up_to", "from", "band_name")
            )
            is_shared = is_labelled and is_any_labelled and not headings[column].label
            if is_shared and table.of(column).band and not column.stated.label:
                continue  # as where only the low bands have two services
            if is_labelled or is_bare or column.stated.label:
                self.labels[column] = (
                    column.stated.label or headings[column].label or column.heading or column.title
                )
            elif table.of(column).band and not table.is_named(column):
                self._unread += unread_words(
                    price_title(headings[column].label).rest, [words.MINIMUM]
                )
            elif headings[column].label:
                self.require_price_words(column, [], headings[column].label)

    def require_price_words(
        self, column: Column, known: list[re.Pattern[str]], text: str | None = None
    ) -> None:
        said = price_title(column.heading if text is None else text)
        self.table.describe(column, scale=column.stated.scale or said.scale)
        rest = " ".join(filter(None, (said.rest, said.per, said.period)))
        self.check.require_words(column, [*PRICE_WORDS, *known], rest)

    def ask(self, has_lanes: bool) -> None:
        """Once the block is known to be used."""
        table = self.table
        table.questions += self._sides.questions
        self.terms.describe(self.check)
        for column in self.table.having(*_READ_WHOLE):
            self.check.excuse(column)
        self.check.ask()
        if self._unread:
            unread = " ".join(dict.fromkeys(self._unread))
            finding = Message(
                f"{table.source}: '{unread}' in the titles of the bands is not understood, and "
                "could change what their prices mean.",
                Remedy(
                    "If prices are not totals, use the like of {}.",
                    stating({"tables": {"tariff": {"prices_per": "100 kg"}}}),
                ),
            )
            kept = accepting(f"tariff: {few_names(self._unread)}")
            table.questions.append(Question(finding, [], kept, Stakes.UNKNOWN, unread_in="tariff"))
        for column in (c for c in table.free if _BY_DISTANCE.search(c.heading) and c.is_amount):
            by_distance = (
                f"{table.source}: {column} is a price by distance, which is not used. "
                "Give it as bands of distance instead."
            )
            table.questions.append(Question(by_distance, [], ignoring(column), Stakes.UNKNOWN))
        if self.full_loads and not has_lanes:
            finding = Message(
                f"{table.source}: {self.full_loads[0]} is the price of a full load, and is "
                "not used.",
                Remedy("To use it, give this file as {} too.", table_option("lane_rates")),
            )
            table.questions.append(Question(finding, [], ignoring(*self.full_loads), Stakes.PRICES))
