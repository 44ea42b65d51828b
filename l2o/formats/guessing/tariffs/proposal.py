"""A whole mapping for a tariff."""

from collections.abc import Mapping

from l2o.formats.guessing.table import GuessedTable
from l2o.formats.layout.measures import Pair
from l2o.formats.layout.zones import ZoneMatch
from l2o.formats.mapping import TableMapping
from l2o.formats.sheets.sources import Sources


class GuessedTariff:
    """Make it before the orders' other columns are assigned, and `finish` it afterwards."""

    tables: list[GuessedTable]
    classes: list[str]
    zone_matches: list[ZoneMatch]

    def __init__(self, sources: Sources, orders: GuessedTable) -> None:
        raise NotImplementedError

    def finish(self, pairs: Mapping[str, Pair]) -> None:
        raise NotImplementedError

    def proposed(self) -> TableMapping:
        raise NotImplementedError
