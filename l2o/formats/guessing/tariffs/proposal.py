"""A whole mapping for a tariff."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from l2o.core.errors import InputError, suggest
from l2o.core.messages import Message, Remedy, table_option
from l2o.formats.cells import columns
from l2o.formats.cells.bands import Edge
from l2o.formats.cells.columns import label_key, plain
from l2o.formats.cells.figures import is_nothing
from l2o.formats.cells.profile import Column
from l2o.formats.guessing import qualifiers, signs, words
from l2o.formats.guessing.opening import filled_cells
from l2o.formats.guessing.outside import place_of
from l2o.formats.guessing.price_tables import account_for_columns, could_change_prices
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.guessing.tariffs.areas import FoundBlock, find_blocks, row_text
from l2o.formats.guessing.tariffs.columns import GuessedBlock
from l2o.formats.guessing.tariffs.lookups import link_band_names, link_lookups
from l2o.formats.guessing.tariffs.overlaps import tell_apart
from l2o.formats.guessing.tariffs.prices import PriceMeaning, edges_of
from l2o.formats.guessing.tariffs.remarks import Remark, remark_in
from l2o.formats.guessing.tariffs.signs import is_extra
from l2o.formats.guessing.tariffs.titles import per_in
from l2o.formats.guessing.tariffs.zoning import Zoning
from l2o.formats.guessing.terms import FUEL
from l2o.formats.guessing.titles import price_title
from l2o.formats.guessing.zones import open_columns
from l2o.formats.layout.class_values import listed_values
from l2o.formats.layout.measures import Pair
from l2o.formats.layout.zones import ZoneKey, ZoneMatch
from l2o.formats.mapping import (
    BETWEEN_VALUES,
    CHEAPEST,
    DATED,
    LOOKUP,
    NONE,
    STATUS,
    UNUSED,
    ColumnMapping,
    TableMapping,
    of_column,
    of_table,
    stating,
)
from l2o.formats.questions import (
    MOST_CHOICES,
    Choice,
    OpenQuestionsError,
    Question,
    Stakes,
    accepting,
)
from l2o.formats.sheets.opening import Row, Sheet
from l2o.formats.sheets.sources import Sources
from l2o.formats.tariffs.tables import part_mappings

FIELDS = (*columns.TARIFF, "carrier", "surcharge", *DATED)  # of the option `tariff_columns`
_TOLLS = words.any_of("tolls? peages? pedagios? peajes?", "maut")


def _is_another_table(block: GuessedBlock) -> bool:
    """Whether it looks like orders or a rate card, which may be in the same workbook."""
    free = block.table.unassigned
    is_orders = any(c.is_dates or (signs.is_identifier(c) and c.says(words.ORDER)) for c in free)
    hints = (words.SPOT, words.CAPACITY, words.PAYLOAD)
    is_card = any(c.says(hint) for c in block.table.columns for hint in hints)
    is_card |= any(c.name in columns.LANE_RATES["name"] and c.name != "type" for c in free)
    return (is_orders or is_card) and not block.has_bands_across


def _rank(block: GuessedBlock) -> tuple[bool, bool]:
    has_bands = block.is_matrix or bool(block.having("up_to", "from", "band_name"))
    return not _is_another_table(block), has_bands


def _says_tolls(block: GuessedBlock) -> bool:
    """Whether its name is that of a charge on every consignment."""
    found = block.found
    texts = [found.sheet.name or "", *map(row_text, found.captions[-1:])]
    names = [plain(text) for text in texts if "%" not in text]
    names = [
        name
        for name in names
        if not words.any_of(r"(?:in|ex)[ck]l\w* ohne plus without zzgl").search(name)
    ]
    return any(_TOLLS.search(name) or FUEL.search(name) for name in names)


class GuessedTariff:
    """Make it before the orders' other columns are assigned, and `finish` it afterwards.

    Attributes:
        classes: The zones of a plain list of bands, which are classes of the orders.
        zone_matches: The orders' columns that any other zones go by.
    """

    def __init__(self, sources: Sources, orders: GuessedTable) -> None:
        self._sources = sources
        self._orders = orders
        options = self._options = sources.options
        self._stated = options.stated("tariff")
        self._harmless: dict[str, str] = {}
        self._least_weights = list(self._stated.least_weights)
        for field in options.tariff_columns.keys() - set(FIELDS):
            raise InputError(
                f"{table_option('tariff_columns')} names '{field}'. {suggest(field, FIELDS)}"
            )
        found = self._found = find_blocks(sources.sheets("tariff")[0], self._stated)
        blocks = self._opened(found)
        self._require_named_columns(blocks)
        lookups = link_band_names(blocks)
        self._named = _named_bands(lookups)
        self._choose(blocks, lookups)
        self.classes: list[str] = []
        self._match(orders)
        self.tables = [block.table for block in self._blocks]
        self.zone_matches = list(self._zone_matches(orders))

    def _opened(self, found: Sequence[FoundBlock]) -> list[GuessedBlock]:
        sources, options = self._sources, self._options
        mapping = self._stated.model_copy(update={"found": tuple(each.part for each in found)})
        named = options.tariff_columns
        blocks = []
        for each, own in zip(found, part_mappings(sources, mapping), strict=True):
            header = sources.header("tariff", own, each.part)
            table = GuessedTable(
                [header], "tariff", own, options, sources.note, columns.TARIFF, named.values()
            )
            blocks.append(GuessedBlock(each, table, named))
        return blocks

    def _require_named_columns(self, blocks: Sequence[GuessedBlock]) -> None:
        here = {plain(title) for block in blocks for title in block.table.header}
        for field, title in self._options.tariff_columns.items():
            if title.lower() != NONE and plain(title) not in here:
                blocks[0].table.column(title, table_option("tariff_columns", {field: title}))
        for title, stated in self._stated.columns.items():
            is_idle = stated.role in (UNUSED, STATUS) or title in self._stated.titles
            if plain(title) not in here and not is_idle:
                blocks[0].table.column(title, table_option("tables"))

    def _choose(self, blocks: list[GuessedBlock], lookups: list[GuessedBlock]) -> None:
        """The blocks that are left out are asked about with all else that is outside the table."""
        priced = [block for block in blocks if block.prices]
        if not priced:
            raise _no_prices(max(blocks, key=lambda block: len(block.table.columns)).table)
        added = [
            b
            for b in priced
            if b.found.stated.adds or (b.found.stated.adds is None and _says_tolls(b))
        ]
        added = added if len(added) < len(priced) else []
        main = [block for block in priced if block not in added]
        if not self._stated.cells:
            best = max(map(_rank, main))
            main = [block for block in main if _rank(block) == best]
        for block in added:
            block.fields["adds"] = True
        rest = [b for b in blocks if not b.prices and b not in lookups and not _is_another_table(b)]
        added += [
            b for b in rest if "surcharge" in b.terms or b.having("extra") or _assign_tolls(b)
        ]
        lookups += link_lookups([*main, *added], [block for block in rest if block not in added])
        self._main, self._added, self._lookups = main, added, lookups
        self._blocks = [*main, *added, *lookups]

    def _match(self, orders: GuessedTable) -> None:
        zoning = Zoning(orders, self._options.zone_column)
        services: set[str] = set()
        lacking = {}
        for block in self._blocks:
            try:
                block.settle_steps()
                zoning.match(block, services if block not in self._main else set())
            except OpenQuestionsError as error:
                lacking[block] = error
                continue
            services.update(value for c in block.having("carrier") for value in c.values)
            if not self._goes_by_class(block, orders) and (question := zoning.lacking(block)):
                lacking[block] = question
        is_hopeless = all(block in lacking for block in self._main)
        for block, question in lacking.items():
            is_needed = block in self._lookups and all(
                b in lacking for b in self._lookups if b.having("zone_name")
            )
            if self._stated.cells or is_hopeless or is_needed or block in self._added:
                raise question
        self._main = [block for block in self._main if block not in lacking]
        self._blocks = [block for block in self._blocks if block not in lacking]
        others = [block for block in self._blocks if block not in self._main]
        tell_apart(self._main, others, orders, self._named)

    def _goes_by_class(self, block: GuessedBlock, orders: GuessedTable) -> bool:
        """The one zone of a plain list is a class, so that an order can be in several."""
        table = block.table
        zones = block.having("zone")
        found = zones or [c for c in table.free if c.name in columns.TARIFF["class"] and c.filled]
        is_plain = len(self._blocks) == len(found) == 1 and not (
            block.is_matrix or block.having("carrier")
        )
        if is_plain and not (self._options.zone_column or found[0].stated.role or block.fields):
            mapped = table.of(found[0])
            is_text = not mapped.matches or (
                BETWEEN_VALUES not in mapped.matches and orders.column(mapped.matches).is_text
            )
            is_class = (
                found[0].name in ("class", "classes") or "class" in self._options.tariff_columns
            )
            has_others = any(c.says(words.PLACE) and c not in found for c in table.free)
            if (
                is_text
                and not (mapped.match_by or has_others)
                and (is_class or (zones and found[0].says(words.CLASS)))
            ):
                table.described[found[0].index] = ColumnMapping(role="class")
        for column in block.having("class"):
            texts = dict.fromkeys(str(cell) for cell in column.sample if not is_nothing(cell))
            self.classes = [each for text in texts for each in listed_values(text)]
        return bool(block.having("class"))

    def _zone_matches(self, orders: GuessedTable) -> Iterator[ZoneMatch]:
        """Only their columns matter here."""
        titles: dict[str, None] = {}
        for block in self._blocks:
            table = block.table
            said = [table.of(column).matches for column in table.columns]
            said.append(block.found.stated.label_matches or block.fields.get("label_matches"))
            titles |= {t.strip(): None for each in said if each for t in each.split(BETWEEN_VALUES)}
        for title in (each for each in titles if each not in (CHEAPEST, LOOKUP, NONE)):
            column = orders.column(title, table_option("tables"))
            self._sources.note(f"{self.tables[0].source} goes by the orders' '{column.title}'.")
            yield ZoneMatch(ZoneKey(title, frozenset()), column)

    def finish(self, pairs: Mapping[str, Pair]) -> None:
        """`pairs` are the orders' measures."""
        kinds = {name: pair.amount.kind or pair.limit.kind for name, pair in pairs.items()}
        meaning = PriceMeaning(self._options, kinds, self._named)
        priced = [block for block in self._blocks if block.prices]
        remarks = {block: self._remarks_on(block) for block in priced}
        meaning.settle_bands(
            self._blocks, [meaning.stated_unit(b, remarks.get(b, ())) for b in self._blocks]
        )
        self.tables[0].questions += meaning.settle_prices(remarks)
        seen: set[str] = set()
        places = [c for c in self._orders.free if c.says(words.PLACE)]
        for block in self._blocks:
            table = block.table
            known = len(table.questions)
            block.ask("lane_rates" in self._sources)
            account_for_columns(table, _why_harmless, partial(_uses_for, places))
            # One answer holds for all blocks with these titles.
            own = table.questions[known:]
            table.questions[known:] = [q for q in own if not (q.kept and q.kept.key in seen)]
            seen.update(question.kept.key for question in own if question.kept)
            _question_headings(block)
        self._question_blocks_beside()
        self._question_countries()

    def _remarks_on(self, block: GuessedBlock) -> list[Remark]:
        """Its own captions, and then the lines that are above or below all blocks of its sheet."""
        sheet = block.found.sheet
        found = [each for each in self._found if each.sheet is sheet]
        last = found[-1].area.bottom
        below = [
            row
            for row in sheet.rows
            if last is not None and row[0] > last and filled_cells(row) <= 2
        ]
        shared = [] if self._stated.cells else found[0].captions
        rows = [*reversed(block.found.captions), *shared, *below]
        return [self._remark(block, sheet, row) for row in rows]

    def _remark(self, block: GuessedBlock, sheet: Sheet, row: Row) -> Remark:
        text = row_text(row)
        remark = remark_in(text)
        place = place_of(sheet, row[0])
        is_label = block.fields.get("adds") and row in block.found.captions and "%" not in text
        if remark.least_weights and place not in self._harmless:
            is_new = not set(remark.least_weights) <= set(self._stated.least_weights)
            if not remark.is_understood or (self._stated.least_weights and is_new):
                block.table.questions.append(_least_weight_question(block.table, row, remark))
            elif is_new:
                self._least_weights += remark.least_weights
        if (
            remark.least_weights
            or is_label
            or (remark.is_understood and (remark.per or remark.unit))
        ):
            self._harmless[place] = "says what the prices are for"
        return remark

    def _question_countries(self) -> None:
        """Several countries have the same postcodes."""
        described = [each for table in self.tables for each in table.described.values()]
        held = [each.column for each in self.zone_matches]
        countries = [
            c
            for c in open_columns(self._orders)
            if c.says(words.COUNTRY) and not c.says(words.ORIGIN)
        ]
        if not any(each.match_by == "postcode" for each in described) or set(countries) & set(held):
            return
        for column in [each for each in countries if len(each.values) > 1][:1]:
            choices = [
                Choice(
                    f"use it only for {name}",
                    of_table("tariff", label=name, label_matches=column.title),
                )
                for name, _ in Counter(map(str, column.filled)).most_common(MOST_CHOICES - 1)
            ]
            finding = (
                f"{self.tables[0].source} goes by postcodes and names no country, and the orders "
                f"have several in {column}."
            )
            kept = accepting("tariff: for all countries", "use it for all countries")
            self.tables[0].questions.append(Question(finding, choices, kept, Stakes.UNKNOWN))

    def _question_blocks_beside(self) -> None:
        """`Outside` goes by rows, so it misses a block beside one that is used."""
        used = [block.found for block in self._blocks]
        for each in (found for found in self._found if found not in used):
            if any(u.sheet is each.sheet and u.area.top == each.area.top for u in used):
                self.tables[0].add_question(
                    f"{each.sheet.source}: the cells {each.area} hold another table, which is "
                    "not used.",
                    f"table at {each.area}",
                    Stakes.UNKNOWN,
                )

    def proposed(self) -> TableMapping:
        own = [block.table.proposed() for block in self._blocks]
        meanings: dict[str, list[ColumnMapping]] = defaultdict(list)
        for mapping in own:
            for title in dict.fromkeys([*mapping.titles, *mapping.columns]):
                meanings[title].append(mapping.columns.get(title, ColumnMapping()))
        shared = {
            title: found[0]
            for title, found in meanings.items()
            if all(each == found[0] for each in found)
        }
        parts = [
            block.found.part.model_copy(
                update={
                    **block.fields,
                    **block.found.stated.model_dump(exclude_none=True),
                    "columns": {t: each for t, each in mapping.columns.items() if t not in shared},
                }
            )
            for block, mapping in zip(self._blocks, own, strict=True)
        ]
        return self._stated.model_copy(
            update={
                "columns": {
                    title: each for title, each in shared.items() if each != ColumnMapping()
                },
                "found": tuple(parts),
                "least_weights": tuple(dict.fromkeys(self._least_weights)),
                "titles": tuple(dict.fromkeys(title for each in own for title in each.titles)),
                "harmless": {k: v for each in own for k, v in each.harmless.items()}
                | self._harmless,
            }
        )


def _named_bands(lookups: Sequence[GuessedBlock]) -> dict[str, Edge]:
    return {
        label_key(str(name)): edge
        for block in lookups
        for name, edge in zip(block.having("band_name")[0].sample, edges_of(block, {}), strict=True)
        if edge
    }


def _assign_tolls(block: GuessedBlock) -> bool:
    """In a block with no other prices."""
    tolls = [c for c in block.table.free if c.says(_TOLLS) and c.is_amount]
    for column in tolls:
        per = per_in(column.heading)[0] or price_title(column.heading).per
        block.table.describe(column, "extra", per=per)
        block.require_price_words(column, [_TOLLS, words.SURCHARGE], per_in(column.heading)[1])
    return bool(tolls)


def _no_prices(table: GuessedTable) -> InputError:
    return InputError(
        f"{table.source}: there is no price column among: {table.listed_titles()}.",
        Remedy("Name it with {}.", stating(of_column("tariff", "TITLE", role="price"))),
        Remedy(
            "If the titles are elsewhere, or missing, use the like of {} or {}.",
            stating(of_table("tariff", cells=["A5"])),
            stating(of_table("tariff", header_rows=0)),
        ),
    )


def _why_harmless(column: Column) -> str | None:
    if len(column.values) != 1 or not column.is_text or is_extra(column):
        return None
    text = str(column.filled[0])
    is_known = any(map(column.says, (words.PLACE, qualifiers.WHERE, words.CLASS)))
    return "is the same in all rows" if is_known and not could_change_prices(text) else None


def _uses_for(places: Sequence[Column], column: Column) -> list[Choice]:
    title = column.title
    if column.is_text:
        zones = [
            Choice(
                f"match '{title}' with {c}",
                of_column("tariff", title, role="zone", matches=c.title),
            )
            for c in places[:2]
            if column.says(words.PLACE)
        ]
        return [
            *zones,
            Choice(f"take the cheapest '{title}'", of_column("tariff", title, role="carrier")),
        ]
    if not column.is_amount:
        return []
    per = per_in(column.heading)[0] or price_title(column.heading).per
    extra = of_column(
        "tariff", title, role="extra", **({"per": per} if per and "km" not in per else {})
    )
    uses = [Choice(f"add '{title}' to each price", extra)]
    if is_extra(column):
        uses.append(
            Choice(f"read '{title}' as a percentage", of_column("tariff", title, role="surcharge"))
        )
    return uses


def _question_headings(block: GuessedBlock) -> None:
    """A line of text between the rows may say that those under it are something else."""
    table = block.table
    rows = zip(*(column.sample for column in table.columns), strict=True)
    lone = [texts[0] for row in rows if len(texts := [c for c in row if not is_nothing(c)]) == 1]
    for text in (each for each in lone if isinstance(each, str) and len(table.columns) > 1):
        if could_change_prices(text) or per_in(text)[0]:
            finding = Message(
                f"{table.source}: nothing is read from the line '{text[:70]}' between the prices, "
                "which could change what they mean.",
                Remedy(
                    "If higher bands are by the unit, use the like of {}.",
                    stating(of_table("tariff", prices_per="100 kg", totals_up_to=500)),
                ),
            )
            table.add_question(finding, text[:40], Stakes.UNKNOWN)


def _least_weight_question(table: GuessedTable, row: Row, remark: Remark) -> Question:
    text = row_text(row)[:100]
    kept = accepting(f"tariff: {text}", "leave it out")
    counted = of_table("tariff", least_weights=remark.least_weights) | dict(kept.options)
    finding = (
        f"{table.source}: row {row[0]} ('{text}') seems to give a least weight, which is not used."
    )
    return Question(
        finding,
        [Choice(f"charge at least {', '.join(remark.least_weights)}", counted)],
        kept,
        Stakes.UNKNOWN,
    )
