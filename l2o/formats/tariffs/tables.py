"""A tariff's tables, as its mapping has them."""

from l2o.formats.layout.layout import Layout
from l2o.formats.layout.terms import PriceTerms
from l2o.formats.layout.zones import ZoneMatch
from l2o.formats.mapping import TableMapping
from l2o.formats.rates.validity import PriceDate
from l2o.formats.sheets.sources import Sources
from l2o.formats.sheets.table import Table
from l2o.formats.tariffs.tariff import Tariff


class TariffTables:
    """They are loaded."""

    tables: list[Table]
    terms: list[PriceTerms]
    classes: list[str]
    zone_matches: list[ZoneMatch]

    def __init__(self, sources: Sources, mapping: TableMapping, orders: Table) -> None:
        raise NotImplementedError

    def tariff(self, layout: Layout, day: PriceDate) -> Tariff:
        raise NotImplementedError
