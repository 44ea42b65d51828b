"""From a tariff's rows to each zone's and carrier's bands, in order."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from math import inf

from l2o.core.errors import InputError
from l2o.core.messages import Remedy
from l2o.formats.cells.figures import is_nothing
from l2o.formats.layout.zones import zones_in
from l2o.formats.questions import Choice
from l2o.formats.sheets.table import Table
from l2o.formats.tariffs import bands
from l2o.formats.tariffs.tariff import Band, Scale, Zones


@dataclass(frozen=True)
class TariffRow:
    """One row of a tariff."""

    place: str
    labels: dict[str, str]  # its zone, carrier and the like, by title
    bands: list[Band]


def scales_of(
    lines: Sequence[TariffRow], zoned: dict[str, bool], carriers: Sequence[str], table: Table
) -> dict[Zones, list[Scale]]:
    """`zoned` has the titles that the orders hold, and whether each is read as postcodes."""
    grouped: dict[Zones, dict[str, list[TariffRow]]] = defaultdict(lambda: defaultdict(list))
    for line in lines:
        carrier = " ".join(filter(None, (line.labels.get(title) for title in carriers)))
        texts = {title: line.labels.get(title, "") for title in zoned}
        zones = (zones_in("" if is_nothing(texts[t]) else texts[t], zoned[t]) for t in zoned)
        for each in product(*zones):
            grouped[each][carrier].append(line)
    return {
        zones: [scale for pair in by_carrier.items() for scale in _scales(*pair, table)]
        for zones, by_carrier in grouped.items()
    }


def _scales(carrier: str, lines: list[TariffRow], table: Table) -> list[Scale]:
    """One carrier may quote for the same weights several times, and the cheapest then counts."""
    if len(lines) == 1 and len(lines[0].bands) > 1:
        return [Scale(carrier, lines[0].bands)]
    by_start = "from" in table.place_of and "up_to" not in table.place_of
    ranked: dict[int, list[Band]] = defaultdict(list)
    quoted: dict[float, list[TariffRow]] = defaultdict(list)
    for line in lines:
        for band in line.bands:
            earlier = quoted[band.bottom if by_start else band.top]
            if earlier and not carrier:
                raise _twice(table, earlier[0], line)
            ranked[len(earlier)].append(band)
            earlier.append(line)
    return [Scale(carrier, _in_order(each, by_start)) for each in ranked.values()]


def _twice(table: Table, first: TariffRow, second: TariffRow) -> InputError:
    differing = [title for title, text in first.labels.items() if second.labels.get(title) != text]
    remedies = [Remedy("Keep one, or tell them apart in a column called class.")]
    if differing:
        title = differing[0]
        value = first.labels[title]
        one = Choice(f"use only '{value}'", {"tariff_where": [f"{title}={value}"]})
        cheapest = Choice("take the cheapest", {"tariff_columns": {"carrier": title}})
        remedies = [one.remedy("To choose one"), cheapest.remedy()]
    finding = f"rows {first.place} and {second.place} are for the same weights and class."
    return InputError(f"{table.source}: {finding}", *remedies)


def _in_order(own: list[Band], by_start: bool) -> list[Band]:
    """A minimum or a divisor that is given once holds for all the bands of its class."""
    own = sorted(own, key=lambda band: band.bottom if by_start else band.top)
    if by_start:
        ends = [heavier.bottom for _, heavier in pairwise(own)] + [inf]
        own = [
            b._replace(top=end, holds_top=False, bottom=0) for b, end in zip(own, ends, strict=True)
        ]
    minimums = [band.minimum for band in own if band.minimum != bands.NO_MINIMUM]
    divisors = [band.divisor for band in own if band.divisor]
    return [
        band._replace(
            minimum=minimums[0] if len(minimums) == 1 else max(band.minimum, 0),
            divisor=divisors[0] if len(divisors) == 1 else band.divisor,
        )
        for band in own
    ]
