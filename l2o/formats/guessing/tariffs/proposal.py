"""A whole mapping for a tariff."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from l2o.core.errors import InputError, suggest
from l2o.core.messages import table_option
from l2o.formats.cells import columns
from l2o.formats.cells.bands import Edge
from l2o.formats.cells.columns import label_key, plain
from l2o.formats.cells.figures import is_nothing
from l2o.formats.guessing import words
from l2o.formats.guessing.conventions import let_conventions_hold
from l2o.formats.guessing.measures import kind_of
from l2o.formats.guessing.price_tables import account_for_columns
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.guessing.tariffs.areas import FoundBlock, find_blocks
from l2o.formats.guessing.tariffs.captions import Captions, remarks_within
from l2o.formats.guessing.tariffs.choosing import choose_blocks
from l2o.formats.guessing.tariffs.columns import GuessedBlock
from l2o.formats.guessing.tariffs.edges import edges_of
from l2o.formats.guessing.tariffs.labels import is_place
from l2o.formats.guessing.tariffs.lookups import link_band_names
from l2o.formats.guessing.tariffs.measures import BandMeaning
from l2o.formats.guessing.tariffs.overlaps import tell_apart
from l2o.formats.guessing.tariffs.prices import PriceMeaning
from l2o.formats.guessing.tariffs.services import require_real_services
from l2o.formats.guessing.tariffs.sides import OrderWords
from l2o.formats.guessing.tariffs.steps import settle_steps
from l2o.formats.guessing.tariffs.unread import (
    price_conventions,
    question_countries,
    question_headings,
    question_numbered_zones,
    question_rival_rates,
    uses_for,
    why_harmless,
    without_packaging,
)
from l2o.formats.guessing.tariffs.zoning import Zoning
from l2o.formats.guessing.zones import open_columns
from l2o.formats.layout.class_values import listed_values
from l2o.formats.layout.measures import Pair
from l2o.formats.layout.zones import ZoneKey, ZoneMatch, zone_key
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
)
from l2o.formats.questions import (
    OpenQuestionsError,
    Stakes,
)
from l2o.formats.sheets.sources import Sources
from l2o.formats.tariffs.choice import conditions_on_titles
from l2o.formats.tariffs.tables import part_mappings

FIELDS = (*columns.TARIFF, "carrier", "surcharge", *DATED)  # of the option `tariff_columns`
_ZONE = words.any_of("zones? zona area strefa")


class _UnmatchedLookupError(OpenQuestionsError):
    """The orders hold nothing that the tariff's zones could be looked up by."""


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
        for field in options.tariff_columns.keys() - set(FIELDS):
            raise InputError(
                f"{table_option('tariff_columns')} names '{field}'. {suggest(field, FIELDS)}"
            )
        found = self._found = find_blocks(sources.sheets("tariff")[0], self._stated)
        self._captions = Captions(found, self._stated)
        self.classes: list[str] = []
        try:
            self._settle_blocks(looks_up=True)
        except _UnmatchedLookupError as error:
            if not (options.zone_column or any(c.says(_ZONE) for c in open_columns(orders))):
                raise OpenQuestionsError(*error.questions) from None
            self._settle_blocks(looks_up=False)  # the orders name their zones themselves
        self.tables = [block.table for block in self._blocks]
        self.zone_matches = list(self._zone_matches(orders))

    def _settle_blocks(self, looks_up: bool) -> None:
        blocks = self._opened(self._found)
        self._require_named_columns(blocks)
        lookups = link_band_names(blocks)
        self._named = _named_bands(lookups)
        used = choose_blocks(blocks, lookups, bool(self._stated.cells), looks_up)
        self._main, self._added, self._lookups = used
        self._blocks = [*used.main, *used.added, *used.lookups]
        self._match(self._orders)

    def _opened(self, found: Sequence[FoundBlock]) -> list[GuessedBlock]:
        sources, options = self._sources, self._options
        mapping = self._stated.model_copy(update={"found": tuple(each.part for each in found)})
        named = options.tariff_columns
        labels = [column for column in self._orders.columns if not kind_of(column)]
        orders = OrderWords(
            {column.name for column in labels},
            {
                zone_key(value)
                for column in labels
                if column.is_text or is_place(column)
                for value in column.values
            },
        )
        blocks = []
        for each, own in zip(found, part_mappings(sources, mapping), strict=True):
            header = sources.header("tariff", own, each.part)
            table = GuessedTable(
                [header], "tariff", own, options, sources.note, columns.TARIFF, named.values()
            )
            blocks.append(GuessedBlock(each, table, named, orders))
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

    def _match(self, orders: GuessedTable) -> None:
        titles = [title for block in self._blocks for title in block.table.header]
        are_chosen = bool(conditions_on_titles(self._stated.where, titles))
        zoning = Zoning(orders, self._options.zone_column, are_chosen)
        services: set[str] = set()
        lacking = {}
        for block in self._blocks:
            try:
                settle_steps(block)
                zoning.match(block, services if block not in self._main else set())
            except OpenQuestionsError as error:
                lacking[block] = error
                continue
            services.update(value for c in block.table.having("carrier") for value in c.values)
            if not self._goes_by_class(block, orders) and (question := zoning.lacking(block)):
                lacking[block] = question
        is_hopeless = all(block in lacking for block in self._main)
        for block, question in lacking.items():
            is_needed = block in self._lookups and all(
                b in lacking for b in self._lookups if b.table.having("zone_name")
            )
            if is_needed:
                raise _UnmatchedLookupError(*question.questions)
            if self._stated.cells or is_hopeless or block in self._added:
                raise question
        self._main = [block for block in self._main if block not in lacking]
        self._blocks = [block for block in self._blocks if block not in lacking]
        others = [block for block in self._blocks if block not in self._main]
        tell_apart(self._main, others, orders, self._named)
        for block in self._main:
            require_real_services(block, self._options.accepted)

    def _goes_by_class(self, block: GuessedBlock, orders: GuessedTable) -> bool:
        """The one zone of a plain list is a class, so that an order can be in several."""
        table = block.table
        zones = block.table.having("zone")
        found = zones or [c for c in table.free if c.name in columns.TARIFF["class"] and c.filled]
        is_plain = len(self._blocks) == len(found) == 1 and not (
            block.is_matrix or block.table.having("carrier")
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
        for column in block.table.having("class"):
            texts = dict.fromkeys(str(cell) for cell in column.sample if not is_nothing(cell))
            self.classes = [each for text in texts for each in listed_values(text)]
        return bool(block.table.having("class"))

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
        remarks = {block: self._captions.on(block) for block in self._blocks if block.prices}
        bands = BandMeaning(self._options, pairs, self._named)
        bands.settle({block: remarks.get(block, ()) for block in self._blocks})
        for block in remarks:
            remarks[block] = [*remarks_within(block, self._named), *remarks[block]]
        prices = PriceMeaning(self._options, self._named)
        self.tables[0].questions += prices.settle_prices(remarks)
        self.tables[0].questions += prices.question_change(self._main[0])
        seen: set[str] = set()
        places = [c for c in self._orders.free if c.says(words.PLACE)]
        for block in self._blocks:
            table = block.table
            known = len(table.questions)
            block.ask("lane_rates" in self._sources)
            account_for_columns(
                table, partial(why_harmless, block), partial(uses_for, block, places)
            )
            table.questions += price_conventions(block)
            # One answer holds for all blocks with these titles.
            own = table.questions[known:]
            table.questions[known:] = [q for q in own if not (q.kept and q.kept.key in seen)]
            seen.update(question.kept.key for question in own if question.kept)
            question_headings(block)
            question_numbered_zones(table)
            question_rival_rates(block)
        let_conventions_hold(self.tables)
        self._question_blocks_beside()
        question_countries(self.tables, self.zone_matches, self._orders)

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
        packaging = [text for block in self._blocks for text in without_packaging(block)]
        return self._stated.model_copy(
            update={
                "columns": {
                    title: each for title, each in shared.items() if each != ColumnMapping()
                },
                "found": tuple(parts),
                "where": tuple(dict.fromkeys([*self._stated.where, *packaging])),
                "least_weights": tuple(dict.fromkeys(self._captions.least_weights)),
                "titles": tuple(dict.fromkeys(title for each in own for title in each.titles)),
                "harmless": {k: v for each in own for k, v in each.harmless.items()}
                | self._captions.harmless,
            }
        )


def _named_bands(lookups: Sequence[GuessedBlock]) -> dict[str, Edge]:
    return {
        label_key(str(name)): edge
        for block in lookups
        for name, edge in zip(
            block.table.having("band_name")[0].sample, edges_of(block, {}), strict=True
        )
        if edge
    }
