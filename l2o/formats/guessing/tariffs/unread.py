"""The columns and lines that a tariff leaves unread: harmless ones, and uses for the others."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import reduce

from l2o.core.messages import Message, Remedy
from l2o.formats.cells.bands import amount_named, bands_in_names
from l2o.formats.cells.columns import plain
from l2o.formats.cells.profile import Column
from l2o.formats.edits import merged
from l2o.formats.guessing import qualifiers, words
from l2o.formats.guessing.conventions import convention
from l2o.formats.guessing.price_tables import could_change_prices
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.guessing.tariffs.captions import headings_in
from l2o.formats.guessing.tariffs.columns import GuessedBlock
from l2o.formats.guessing.tariffs.remarks import remark_in
from l2o.formats.guessing.tariffs.signs import TRANSIT, is_extra, is_price
from l2o.formats.guessing.tariffs.titles import per_in
from l2o.formats.guessing.titles import price_title
from l2o.formats.guessing.zones import open_columns
from l2o.formats.layout.zones import ZoneMatch, zone_key
from l2o.formats.mapping import (
    CONSIGNMENT,
    UNUSED,
    of_column,
    of_table,
    stating,
)
from l2o.formats.phrases import first_few
from l2o.formats.questions import (
    MOST_CHOICES,
    Choice,
    Question,
    Stakes,
    accepting,
)

HIGHEST_TAX = 0.3
MOST_NUMBERED_ZONES = 20
_WITH_TAX = words.any_of(
    "brutto bruto ttc (?:in[ck]l?|con|s|com)_(?:vat|mwst|btw|iva|dph|moms|gst)"
)
_QUALITY = words.any_of("reliability on_time (?:rating|score)$ co2 emissions?")
_PER_PIECE = words.any_of("per_(?:unit|piece|item|case|carton|box)")
_ROW_ID = re.compile(r"^(?:rate|tariff?|price|row|record|rate card|s|sl|sr) ?(?:id|no|nr)$")
_ENVELOPE = words.any_of("env envelopes? letters? pak enveloppe")
_DAYS = re.compile(
    r"[0-9]+(?: ?(?:-|to|a|à) ?[0-9]+)? ?(?:(?:working|business) )?"
    r"(?:days?|h|hrs?|hours?|tage?|jours?|d[ií]as?|giorni|dagen|dni|hari)"
)


def why_harmless(block: GuessedBlock, column: Column) -> str | None:
    """The reasons that are particular to a tariff's columns."""
    if column.says(_WITH_TAX) and any(_adds_tax(column, net) for net in block.prices):
        return "gives the prices with tax"
    if column.says(_QUALITY) and not (is_price(column) or is_extra(column)):
        return "rates the carrier, which no price goes by"
    is_time = column.says(TRANSIT) or (column.is_text and all(map(_DAYS.fullmatch, column.values)))
    if is_time and not (is_price(column) or is_extra(column)):
        return "gives a time, which no price goes by"
    if column.says(_ROW_ID) and len(column.values) == len(column.sample):
        return "numbers the rows"
    if len(column.values) != 1 or not column.is_text or is_extra(column):
        return None
    text = str(column.filled[0])
    is_known = any(map(column.says, (words.PLACE, qualifiers.WHERE, words.CLASS)))
    return "is the same in all rows" if is_known and not could_change_prices(text) else None


def _adds_tax(gross: Column, net: Column) -> bool:
    if not (gross.is_amount and len(gross.numbers) == len(net.numbers) and net.numbers.all()):
        return False
    shares = gross.numbers / net.numbers - 1
    return bool(shares.min() > 0 and shares.max() < min(HIGHEST_TAX, shares.min() + 0.01))


def uses_for(block: GuessedBlock, places: Sequence[Column], column: Column) -> list[Choice]:
    """What an unread column could be. `places` are columns of the orders."""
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
        if bands_in_names(column.sample):
            bands = of_column("tariff", title, role="up_to")
            zones.insert(0, Choice(f"read the bands from '{title}'", bands))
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
    if amount_named(per or "") and (block.is_matrix or block.table.having("up_to")):
        above = of_column("tariff", title, role="price", band=f"further {per}")
        uses.append(Choice(f"charge '{title}' for each {per} above the last band", above))
    if amount_named(per or "") and is_price(column) and not is_extra(column):
        higher = of_column("tariff", title, role="minimum", per=per)
        uses.insert(0, Choice(f"charge by '{title}' where that is more", higher))
    could_be_price = (is_price(column) or column.says(words.LINE)) and not is_extra(column)
    if could_be_price and not block.is_matrix and (not per or amount_named(per)):
        basis = per or ("kg" if column.says(words.WEIGHT) else None)
        unused = [of_column("tariff", old.title, role=UNUSED) for old in block.prices]
        own = of_column("tariff", title, role="price", **({"per": basis} if basis else {}))
        label = f"take '{title}' as the whole price" + (f", per {basis}" if basis else "")
        uses.append(Choice(label, reduce(merged, unused, own)))
    if is_extra(column):
        uses.append(
            Choice(f"read '{title}' as a percentage", of_column("tariff", title, role="surcharge"))
        )
    return uses


def without_packaging(block: GuessedBlock) -> list[str]:
    """Conditions that leave out the prices of the carrier's own envelopes, which no order is in."""
    return [
        f"{column.title}!={text.strip()}"
        for column in block.table.having("up_to", "from")
        for text in column.filled
        if isinstance(text, str) and _ENVELOPE.search(plain(text))
        if not (re.search("[0-9]", text) and bands_in_names(column.filled))
    ]


def question_headings(block: GuessedBlock) -> None:
    """A line of text between the rows may say that those under it are something else."""
    table = block.table
    per = block.prices_per
    for text in headings_in(block).values():
        remark = remark_in(text)
        is_read = remark.is_understood and remark.per and remark.per == per
        if not is_read and (could_change_prices(text) or per_in(text)[0]):
            finding = Message(
                f"{table.source}: nothing is read from the line '{text[:70]}' between the prices, "
                "which could change what they mean.",
                Remedy(
                    "If higher bands are by the unit, use the like of {}.",
                    stating(of_table("tariff", prices_per="100 kg", totals_up_to=500)),
                ),
            )
            table.add_question(finding, text[:40], Stakes.UNKNOWN)


def question_countries(
    tables: Sequence[GuessedTable], matches: Sequence[ZoneMatch], orders: GuessedTable
) -> None:
    """Several countries have the same postcodes."""
    described = [each for table in tables for each in table.described.values()]
    held = [each.column for each in matches]
    countries = [
        c for c in open_columns(orders) if c.says(words.COUNTRY) and not c.says(words.ORIGIN)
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
            f"{tables[0].source} goes by postcodes and names no country, and the orders "
            f"have several in {column}."
        )
        kept = accepting("tariff: for all countries", "use it for all countries")
        tables[0].questions.append(Question(finding, choices, kept, Stakes.UNKNOWN))


def question_numbered_zones(table: GuessedTable) -> None:
    """Zones 1 to 8 are more often a carrier's own than the first digits of postcodes."""
    guessed = [
        column
        for column in table.columns
        if table.of(column).match_by == "postcode"
        and not (column.stated.match_by or column.says(words.POSTCODE))
    ]
    labels = [label for column in guessed if (label := table.of(column).label)]
    cells = [cell for column in guessed if not table.of(column).label for cell in column.filled]
    zones = set(map(zone_key, [*labels, *cells]))
    if len(zones) < 2 or not all(re.fullmatch("[1-9][0-9]?", zone) for zone in zones):
        return
    if max(map(int, zones)) <= MOST_NUMBERED_ZONES and min(map(int, zones)) < 10:
        first = guessed[0]
        finding = (
            f"{table.source}: the zones {first_few(sorted(zones, key=int), 3, ', ...')} are read "
            f"as the first digits of the orders' '{table.of(first).matches}'. If they are the "
            "carrier's own, give the orders a column of zones, or the tariff a table of postcodes "
            "and their zones."
        )
        kept = accepting("tariff: zones are postcodes", "read them as postcodes")
        table.questions.append(Question(finding, [], kept, Stakes.PRICES))


def question_rival_rates(block: GuessedBlock) -> None:
    """A price per kg adds to a base price. Beside one "per unit", it may be a rival."""
    table = block.table
    prices = [c for c in block.prices if not (table.of(c).band or table.of(c).label)]
    by_piece = [c for c in prices if c.says(_PER_PIECE) and not table.is_named(c)]
    if len(prices) != 2 or len(by_piece) != 1:
        return
    only = [
        Choice(f"use only '{kept.title}'", of_column("tariff", other.title, role=UNUSED))
        for kept, other in (prices, prices[::-1])
    ]
    both = Choice("add them up", of_column("tariff", by_piece[0].title, role="price"))
    finding = (
        f"{table.source}: {prices[0]} and {prices[1]} are added up, and could be two ways to pay."
    )
    table.questions.append(Question(finding, only, both, Stakes.PRICES))


def price_conventions(block: GuessedBlock) -> Iterator[Question]:
    """Among several columns of money, the one that is named like a price may be something else."""
    table = block.table
    guessed = [column for column in block.prices if not table.is_named(column)]
    unread = [c for c in table.columns if not table.of(c).role and c.title not in table.harmless]
    has_rivals = guessed != block.prices or any(c.is_amount and is_price(c) for c in unread)
    if block.is_matrix or table.having("per") or not has_rivals:
        return
    for column in guessed:
        per = table.of(column).per or block.prices_per or CONSIGNMENT
        finding = f"{table.source}: {column} is read as a price per {per}."
        unused = of_column("tariff", column.title, role=UNUSED)
        kept = accepting(f"tariff: {column.title} is a price", "read it so")
        yield convention(table, finding, [Choice(f"leave '{column.title}' unused", unused)], kept)
