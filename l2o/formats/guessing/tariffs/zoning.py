"""Which orders each price of a tariff is for: by a column of the orders, or through a lookup."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from l2o.formats.cells.columns import label_key, plain
from l2o.formats.cells.figures import is_blank
from l2o.formats.cells.profile import Column
from l2o.formats.guessing import qualifiers, signs, words
from l2o.formats.guessing.column_questions import unmatched_zone
from l2o.formats.guessing.statuses import is_status
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.guessing.tariffs.columns import LOWER, UPPER, GuessedBlock, is_extra
from l2o.formats.guessing.tariffs.titles import SERVICE, price_heading
from l2o.formats.guessing.terms import is_distance
from l2o.formats.guessing.unread import filtering_columns
from l2o.formats.guessing.zones import (
    LEAST_SHARE,
    describe_zones,
    match_zones,
    named_key,
    open_columns,
)
from l2o.formats.layout.zones import ZoneKey, ZoneMatch, key_of, zone_key
from l2o.formats.mapping import BETWEEN_VALUES, CHEAPEST, LOOKUP, NONE, of_column, of_table
from l2o.formats.questions import Choice, OpenQuestionsError, Question
from l2o.formats.tariffs.blocks import JOINT

_MILES = words.any_of("mi miles?")
_A_DISTANCE = re.compile(r"[0-9] ?(?:km|miles?)\b", re.IGNORECASE)
_CITY_AND_STATE = re.compile(r"[^,]{3,}, ?[a-z]{2}")
_ZONE_WORD = re.compile(r"\b(zone|zona|area) (?=\w)", re.IGNORECASE)
MOST_ROWS_OFFERED = 4


def texts_of(column: Column) -> set[str]:
    return {zone_key(cell) for cell in column.filled}


def link_lookups(
    priced: Sequence[GuessedBlock], others: Sequence[GuessedBlock]
) -> list[GuessedBlock]:
    """Those of the `others` that say which orders are in the zones and classes of the prices."""
    used = []
    for lookup in others:
        for block in priced:
            if _link_zones(block, lookup) and lookup not in used:
                used.append(lookup)
    return used


def link_band_names(blocks: Sequence[GuessedBlock]) -> list[GuessedBlock]:
    """The blocks that give names to bands. Those that use the names get their prices."""
    used = []
    for lookup in (each for each in blocks if each.having("from", "up_to") and not each.prices):
        free = [c for c in lookup.table.free if c.is_text and not _names_a_service(c)]
        names = lookup.having("band_name") or sorted(free, key=_repeats)[:1]
        for block in (b for b in blocks if names and not b.having("from", "up_to")):
            known = texts_of(names[0])
            keys = [c for c in block.table.free if 2 * len(texts_of(c) & known) > len(texts_of(c))]
            keys = block.having("band_name") or keys
            if not keys or block.has_bands_across:
                continue
            block.table.describe(keys[0], "band_name")
            lookup.table.describe(names[0], "band_name")
            for column in lookup.table.free:
                if column.says(words.MINIMUM) and texts_of(column) <= texts_of(keys[0]):
                    lookup.table.describe(column, "minimum")
            for column in block.table.free:  # such as the service, which both have
                for shared in (c for c in lookup.table.free if c.name == column.name and c.is_text):
                    block.table.describe(column, "carrier")
                    lookup.table.describe(shared, "carrier")
            block.assign_prices()
            used += [] if lookup in used else [lookup]
    return used


def _repeats(column: Column) -> int:
    """How many of its cells are the same as the one above."""
    return sum(above == below for above, below in pairwise(column.sample))


def _link_zones(block: GuessedBlock, lookup: GuessedBlock) -> bool:
    titled = {zone_key(label) for label in block.labels.values()}
    own = [c for c in (*block.table.free, *block.having("zone_name")) if c.filled]
    own = [c for c in own if not _names_a_service(c) and not c.says(words.POSTCODE)]
    for column, names in [(None, titled), *((each, texts_of(each)) for each in own)]:
        open_columns = [*lookup.having("zone_name"), *lookup.table.free]
        found = [c for c in open_columns if 2 * len(texts_of(c) & names) > len(texts_of(c))]
        found = [c for c in found if not c.says(words.POSTCODE)]
        rest = [c for c in lookup.table.columns if c.filled and c not in found]
        if not (found and rest):
            continue
        is_same_subject = column is not None and not re.search(
            r"zon|area|region|group", column.name
        )
        if is_same_subject and not any(each.says(words.PLACE) for each in rest):
            continue
        for each in found:
            lookup.table.describe(each, "zone_name")
            if len(lookup.having("zone_name")) > 1 or len(found) > 1:
                lookup.labels[each] = each.stated.label or each.heading
        if column:
            block.table.describe(column, "zone_name")
        for each, label in () if column else block.labels.items():
            if not each.stated.matches:
                block.table.describe(each, label=label, matches=LOOKUP)
        return True
    return False


def _names_a_service(column: Column) -> bool:
    return column.says(words.CARRIER) and not column.says(words.PLACE)


class Zoning:
    """Matches the blocks' columns and titles with the orders' columns."""

    def __init__(self, orders: GuessedTable, zone_column: str | None) -> None:
        self._orders = orders
        self._zone_column = zone_column

    def match(self, block: GuessedBlock, services: set[str]) -> None:
        """`services` are those that the rows of prices name."""
        table = block.table
        self._match_ranges(block)
        candidates = self._candidates(block)
        zones = [c for c in candidates if _names_a_zone(c, block, candidates)]
        keys = {c: key_of(c.title, map(str, c.filled), c.stated.matches) for c in candidates}
        has_titles = block.labels and not any(table.of(c).matches for c in block.labels)
        if zones and not block.having("zone_to") and not (has_titles and block.prices):
            named = named_key([keys[c] for c in zones], self._zone_column, self._orders)
            keys |= dict(zip(zones, named, strict=True))
        found = {id(each.key): each for each in match_zones(list(keys.values()), self._orders)}
        for column, key in keys.items():
            own = found.get(id(key)) or self._by_title(key)
            is_whole = own and own.share and not _lacks_state(column, own)
            if column in zones and not is_whole and self._match_pieces(table, column):
                continue
            if own:
                describe_zones(table, column, "zone", own)
            elif column.says(words.CARRIER) or (column.values and column.values <= services):
                table.describe(column, "carrier")
        for column in table.free:
            if column.says(words.CARRIER) and column.filled and not is_extra(column):
                table.describe(column, "carrier")
        self._match_labels(block, services)
        if block.prices and (block.has_bands_across or _is_written_once(block)):
            block.fields["fills_down"] = True

    def _by_title(self, key: ZoneKey) -> ZoneMatch | None:
        """A column with the same title holds the zones, even if its first rows have none of them."""
        same = [c for c in open_columns(self._orders) if c.name == key.name and c.says(words.PLACE)]
        return (
            match_zones([replace(key, named_title=same[0].title)], self._orders)[0]
            if same
            else None
        )

    def _candidates(self, block: GuessedBlock) -> list[Column]:
        table = block.table
        stated = [c for c in block.having("zone") if not table.of(c).matches]
        found = [
            column
            for column in table.unassigned
            if column.filled
            and (column.is_text or _is_place(column) or column is _first(block))
            and not (
                is_extra(column)
                or column.says(qualifiers.REMARK)
                or is_status(column, table.columns)
            )
            and not (column.says(words.CARRIER) and not column.says(words.SERVICE))
        ]
        return [*stated, *found]

    def _match_ranges(self, block: GuessedBlock) -> None:
        """Postcodes in two columns, and bands of distance."""
        table, orders = block.table, self._orders
        free = [*table.free, *(c for c in block.having("zone", "zone_to") if not c.stated.matches)]
        if block.having("zone_name") and not block.prices:  # bare From and To are no weights here
            free += [c for c in block.having("from", "up_to") if not (c.unit or c.stated.role)]
        free.sort(key=lambda column: column.index)
        for low, high in pairwise(free):
            is_pair = (
                low.says(LOWER) and high.says(UPPER) and _subject(low) in (_subject(high), low.name)
            )
            is_pair |= low.says(LOWER) and high.says(UPPER) and not _subject(high)
            is_ordered = all(
                zone_key(a).zfill(9) <= zone_key(b).zfill(9)
                for a, b in zip(low.sample, high.sample, strict=True)
                if not is_blank(b)
            )
            has_digits = all(re.search("[0-9]", value) for value in low.values)
            if not ((is_pair and is_ordered and has_digits) or high.stated.role == "zone_to"):
                continue
            if low.says(words.DISTANCE):
                held_by, way = self._distance(table, low), "number"
            else:
                pairs = zip(low.sample, high.sample, strict=True)
                key = key_of(
                    "postcode",
                    (f"{zone_key(a)}-{zone_key(b)}" for a, b in pairs),
                    low.stated.matches,
                )
                found = match_zones(named_key([key], self._zone_column, orders), orders)
                postcodes = [c for c in open_columns(orders) if c.says(words.POSTCODE)]
                if not (found or len(postcodes) == 1):
                    raise unmatched_zone(table, low.title, orders)
                held_by, way = found[0].column if found else postcodes[0], "postcode"
            for column, role in ((low, "zone"), (high, "zone_to")):
                table.described[column.index] = table.of(column).model_copy(update={"role": role})
                table.describe(
                    column, matches=held_by.title, match_by=column.stated.match_by or way
                )
        for low in block.having("zone"):  # the start may have been stated alone
            for high in (c for c in table.free if c.index == low.index + 1 and c.says(UPPER)):
                if (
                    low.says(LOWER)
                    and low.stated.matches
                    and high.is_numeric
                    and _subject(low) == _subject(high)
                ):
                    way = low.stated.match_by or (
                        "number" if low.says(words.DISTANCE) else "postcode"
                    )
                    table.describe(high, "zone_to", matches=low.stated.matches, match_by=way)
        has_places = any(map(_is_place, table.free)) or block.having("zone")
        for column in () if has_places else table.free:
            is_distance_band = (
                column.says(words.DISTANCE) and not price_heading(column.heading).band
            )
            is_distance_band &= not (signs.is_price(column) or "per" in column.name.split())
            if is_distance_band and (column.says(UPPER) or not column.says(LOWER)):
                held_by = self._distance(table, column)
                table.describe(column, "zone", matches=held_by.title, match_by="number")

    def _distance(self, table: GuessedTable, column: Column) -> Column:
        orders = self._orders
        found = [orders.column(column.stated.matches)] if column.stated.matches else []
        found = (
            found or orders.with_role("distance") or list(filter(is_distance, open_columns(orders)))
        )
        found = found or ([orders.column(self._zone_column)] if self._zone_column else [])
        if not found:
            figures = [c for c in open_columns(orders) if c.is_amount]
            choices = [
                Choice(f"match it with {c}", of_column("tariff", column.title, matches=c.title))
                for c in figures
            ]
            finding = (
                f"{table.source} goes by distance, in '{column.title}', and {orders.source} has no "
                "column of distances. Add one."
            )
            raise OpenQuestionsError(Question(finding, choices))
        if column.says(_MILES) != found[0].says(_MILES) and (
            column.says(_MILES) or "km" in column.name
        ):
            table.add_question(
                f"{table.source}: '{column.title}' and the orders' '{found[0].title}' seem to be in "
                "different units, and are compared as they are. Give both in km, or both in miles.",
                "units of distance",
            )
        return found[0]

    def _match_pieces(self, table: GuessedTable, column: Column) -> bool:
        """For keys such as ACME-AT-10, or a city and its state. Returns whether they are such."""
        rows = [JOINT.split(str(cell).strip()) for cell in column.filled]
        if len({len(row) for row in rows}) != 1 or len(rows[0]) == 1:
            return False
        pieces = list(zip(*rows, strict=True))
        keys = [key_of(f"part {at + 1} of {column.title}", each) for at, each in enumerate(pieces)]
        keys[-1] = named_key(keys[-1:], self._zone_column, self._orders)[0]
        found = {id(each.key): each for each in match_zones(keys, self._orders)}
        matches = [found[id(key)].column.title if id(key) in found else NONE for key in keys]
        if not found or any(
            title == NONE and len(set(each)) > 1
            for title, each in zip(matches[1:], pieces[1:], strict=True)
        ):
            return False
        matches[0] = CHEAPEST if matches[0] == NONE else matches[0]
        is_postcode = any(each.match_by == "postcode" for each in found.values())
        table.describe(
            column,
            "zone",
            matches=BETWEEN_VALUES.join(matches),
            match_by="postcode" if is_postcode else None,
        )
        return True

    def _match_labels(self, block: GuessedBlock, services: set[str]) -> None:
        """What is stated of one column of prices holds for the others."""
        table = block.table
        labels = {
            c: label
            for c, label in block.labels.items()
            if not (table.of(c).matches and table.of(c).label)
        }
        if not labels:
            return
        stated = next((c.stated for c in block.labels if c.stated.matches), None)
        captions = plain(" ".join(str(cell) for row in block.found.captions for cell in row[1]))
        is_by_distance = all(map(_A_DISTANCE.search, labels.values())) or (
            words.DISTANCE.search(captions)
            and all(re.fullmatch("[0-9.,-]+", t) for t in labels.values())
        )
        way = None
        if stated and BETWEEN_VALUES not in str(stated.matches):
            matches, way = str(stated.matches), stated.match_by
            if matches not in (CHEAPEST, LOOKUP, NONE):
                key = key_of("zone", labels.values(), matches)
                is_by_distance = is_by_distance or is_distance(self._orders.column(matches))
                way = way or (
                    "number" if is_by_distance else match_zones([key], self._orders)[0].match_by
                )
        elif is_by_distance:
            matches, way = self._distance(table, next(iter(labels))).title, "number"
        elif set(map(label_key, labels.values())) & services:
            matches = CHEAPEST
        elif found := self._holder(list(labels.values()), block):
            matches, way = found.column.title, found.match_by
        elif all(
            SERVICE.search(plain(label)) for label in labels.values()
        ) and not self._has_pieces(labels):
            matches = CHEAPEST
        else:
            labels, matches = self._split_labels(block, labels)
        for column, label in labels.items():
            table.describe(
                column, label=label, matches=matches, match_by=None if way == "name" else way
            )

    @staticmethod
    def _has_pieces(labels: dict[Column, str]) -> bool:
        return any(words.PLACE.search(plain(label)) for label in labels.values())

    def _holder(self, labels: Sequence[str], block: GuessedBlock) -> ZoneMatch | None:
        taken = {block.table.of(column).matches for column in block.having("zone")}
        key = key_of("zone", labels)
        is_services = all(SERVICE.search(plain(label)) for label in labels)
        if self._zone_column and not is_services:
            named = match_zones(named_key([key], self._zone_column, self._orders), self._orders)[0]
            if named.column.title not in taken and named.share:
                return named
        found = match_zones([key], self._orders)
        return found[0] if found and found[0].column.title not in taken else None

    def _split_labels(
        self, block: GuessedBlock, labels: dict[Column, str]
    ) -> tuple[dict[Column, str], str]:
        """Titles such as "Express zone A" have a service and a zone."""
        table = block.table
        tokens = {c: _ZONE_WORD.sub(r"\1", label).split() for c, label in labels.items()}
        for at in (-1, 0) if all(len(each) > 1 for each in tokens.values()) else ():
            if found := self._holder([each[at] for each in tokens.values()], block):
                rest = {c: " ".join(each[:-1] if at else each[1:]) for c, each in tokens.items()}
                self._require_choice(table, list(dict.fromkeys(rest.values())))
                split = {c: f"{rest[c]}{BETWEEN_VALUES}{each[at]}" for c, each in tokens.items()}
                return split, f"{CHEAPEST}{BETWEEN_VALUES}{found.column.title}"
        first = next(iter(labels))
        places = sorted(
            (c for c in open_columns(self._orders) if c.is_text or _is_place(c)),
            key=lambda c: not _is_place(c),
        )
        choices = [
            Choice(f"match them with {c}", of_column("tariff", first.title, matches=c.title))
            for c in places[:MOST_ROWS_OFFERED]
        ]
        cheapest = Choice(
            "take the cheapest of them", of_column("tariff", first.title, matches=CHEAPEST)
        )
        names = ", ".join(map(repr, list(dict.fromkeys(labels.values()))[:MOST_ROWS_OFFERED]))
        finding = (
            f"{table.source} has prices for each of {names}, and no column of {self._orders.source} "
            "holds these names. If they are zones, give the orders such a column, or give the "
            "tariff a table of postcodes and their zones."
        )
        raise OpenQuestionsError(Question(finding, [*choices, cheapest]))

    @staticmethod
    def _require_choice(table: GuessedTable, services: list[str]) -> None:
        if (
            len(services) == 1
            or table.mapping.services
            or all(SERVICE.search(plain(s)) for s in services)
        ):
            return
        choices = [
            Choice(f"use only '{s}'", of_table("tariff", services=[s]))
            for s in services[:MOST_ROWS_OFFERED]
        ]
        cheapest = Choice("take the cheapest", of_table("tariff", services=services))
        finding = f"{table.source} has prices for each of {', '.join(map(repr, services))}."
        raise OpenQuestionsError(Question(finding, [*choices, cheapest]))

    def lacking(self, block: GuessedBlock) -> OpenQuestionsError | None:
        """The question about a column of zones that the orders do not hold, if it matters."""
        table = block.table
        keys = [
            c
            for c in block.having("zone", "zone_to", "class", "zone_name")
            if block.prices or c in block.having("zone")
        ]
        candidates = self._candidates(block)
        for column in (c for c in candidates if _names_a_zone(c, block, candidates)):
            is_settled = len(column.values) == 1 or column in filtering_columns(table)
            is_described = bool(keys) and follows(column, keys)
            if not column.stated.role and is_described:
                table.harmless[column.title] = "describes the zone"
                table.claim(f"label describes {column.index}", column)
            elif column.stated.role or not (is_settled or keys or block.labels):
                return unmatched_zone(table, column.title, self._orders)
        return None


def follows(column: Column, keys: Sequence[Column]) -> bool:
    """Whether rows that agree in the `keys` agree in this column too."""
    rows = {tuple(map(str, row)) for row in zip(*(c.sample for c in (*keys, column)), strict=True)}
    return len(rows) == len({row[:-1] for row in rows})


def _subject(column: Column) -> str:
    return " ".join(UPPER.sub("", LOWER.sub("", column.name)).split())


def _is_place(column: Column) -> bool:
    is_named = column.says(words.PLACE) or column.says(qualifiers.WHERE)
    return is_named and not (column.is_numeric and signs.is_price(column))


def _first(block: GuessedBlock) -> Column | None:
    """In a matrix or a lookup, the first column names the zone, whatever it is called."""
    first = next((column for column in block.table.columns if column.filled), None)
    return first if block.has_bands_across or not block.prices else None


def _names_a_zone(column: Column, block: GuessedBlock, candidates: Sequence[Column]) -> bool:
    if column in block.having("zone") or _is_place(column) or column.name in ("class", "classes"):
        return not _names_a_service(column) or column in block.having("zone")
    has_others = any(map(_is_place, candidates)) or bool(block.having("zone", "zone_name"))
    return (
        column is _first(block)
        and not (has_others or _names_a_service(column))
        and bool(block.prices or block.having("zone_name"))
    )


def _is_written_once(block: GuessedBlock) -> bool:
    """Whether the zones of a list stand only in the first row of each."""
    for column in block.having("zone", "zone_name", "carrier"):
        blanks = list(map(is_blank, column.sample))
        runs = sum(below and not above for above, below in pairwise(blanks))
        if runs > 1 and runs >= LEAST_SHARE * len(column.filled) and not blanks[0]:
            return True
    return False


def _lacks_state(column: Column, found: ZoneMatch) -> bool:
    """Whether only the cities of cells such as "Portland, OR" are matched."""
    return found.match_by != "text" and all(map(_CITY_AND_STATE.fullmatch, column.values))
