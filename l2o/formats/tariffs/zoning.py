"""A tariff matched to the orders: where they hold its zones, and what its bands measure."""

from typing import Any

from l2o.core.errors import InputError, suggest
from l2o.core.messages import Remedy, table_option
from l2o.formats.cells.figures import is_nothing
from l2o.formats.cells.units import KILOGRAM, UnitKind
from l2o.formats.files.access import OnNote
from l2o.formats.guessing.column_questions import unmatched_zone
from l2o.formats.guessing.terms import PriceTerms
from l2o.formats.layout.class_values import listed_values
from l2o.formats.layout.layout import Layout
from l2o.formats.layout.zones import ANY_ZONE, ZoneKey, ZoneMatch, match_zones
from l2o.formats.options import TableOptions
from l2o.formats.questions import Choice, Question, Stakes
from l2o.formats.rates.validity import PriceDate
from l2o.formats.sheets.table import Table
from l2o.formats.tariffs.reading import SHEET, keys_of, split_joint_keys, tariff_sheets, which_sheet
from l2o.formats.tariffs.scales import scales_of
from l2o.formats.tariffs.tariff import BandMeasure, Tariff

WEIGHT = "weight"


class ZonedTariff:
    """Attributes:
    classes: The zones of a plain list of bands. They are classes of the orders, so that an
        order that is kept together can be in several.
    keyed: Any other zones, with the orders' columns that hold them.
    """

    def __init__(self, source: Any, options: TableOptions, has_lanes: bool, note: OnNote) -> None:
        self._sheets = tariff_sheets(source, options, has_lanes, note)
        self._options = options
        self._note = note
        self.table = self._sheets[0].table
        self.classes: list[str] = []
        self.zone_matches: list[ZoneMatch] = []
        self._class_title: str | None = None

    @property
    def tables(self) -> list[Table]:
        return [sheet.table for sheet in self._sheets]

    @property
    def terms(self) -> list[PriceTerms]:
        return [sheet.terms for sheet in self._sheets]

    def match(self, orders: Table) -> None:
        """Before the orders' other columns are assigned."""
        given = self._options.zone_column
        keys = keys_of(self._sheets, given)
        self.zone_matches = match_zones(keys, orders)
        if self._goes_by_class(keys):
            return
        held = {each.key.title for each in self.zone_matches if each.share}
        zones = self._sheets[0].zone_titles
        joint = [split_joint_keys(self._sheets, title) for title in sorted(zones - held)]
        if any(joint):
            keys = keys_of(self._sheets, given)
            self.zone_matches = match_zones(keys, orders)
        self._require_zones(keys, orders)
        for each in self.zone_matches:
            column = each.column.title
            self._note(f"{self.table.source}: '{each.key.title}' goes by the orders' '{column}'.")

    def _goes_by_class(self, keys: list[ZoneKey]) -> bool:
        first = self._sheets[0]
        zones = [key for key in keys if key.title in first.zone_titles]
        is_plain = first.has_class and not (
            first.matrix or first.carriers or self._options.zone_column
        )
        is_by_name = all(
            each.key in zones and each.column.is_text and not each.is_postcode
            for each in self.zone_matches
        )
        if not (is_plain and is_by_name and len(zones) == 1):
            return False
        self._class_title = zones[0].title
        texts = dict.fromkeys(first.labels[self._class_title])
        self.classes = [each for t in texts if not is_nothing(t) for each in listed_values(t)]
        self.zone_matches = []
        return True

    def _require_zones(self, keys: list[ZoneKey], orders: Table) -> None:
        """A column with one value is for all orders. Any other zone must be in the orders."""
        first = self._sheets[0]
        held = [each.key for each in self.zone_matches]
        for key in keys:
            is_zone = key.title in first.zone_titles
            is_open = key not in held and key.title not in first.carriers
            if is_zone and is_open and len(key.zones - {ANY_ZONE}) > 1:
                if key.title == SHEET and len(self._sheets) > 1:
                    raise which_sheet(self._sheets, "no column of the orders holds their names")
                raise unmatched_zone(self.table, key.title, orders)

    def tariff(self, layout: Layout, day: PriceDate) -> Tariff:
        measure = self._measure(layout)
        lines = [
            line for sheet in self._sheets for line in sheet.lines(day, sheet.unit or measure.unit)
        ]
        if not lines:
            raise InputError(
                f"{self.table.source}: no row is left.",
                Remedy("Check {}.", table_option("tariff_where")),
            )
        zoned = {each.key.title: each.is_postcode for each in self.zone_matches}
        if self._class_title:
            zoned = {self._class_title: False}
        titles = dict.fromkeys(title for sheet in self._sheets for title in sheet.labels)
        carriers = [
            t for t in titles if t not in zoned and any(t in s.carriers for s in self._sheets)
        ]
        return Tariff(self.table.source, scales_of(lines, zoned, carriers, self.table), measure)

    def _measure(self, layout: Layout) -> BandMeasure:
        unit = self._sheets[0].unit
        kinds = {name: pair.amount.kind or pair.limit.kind for name, pair in layout.pairs.items()}
        if given := self._options.tariff_bands:
            if given != WEIGHT and given not in kinds:
                raise InputError(
                    f"{table_option('tariff_bands')} is '{given}'. "
                    f"{suggest(given, [WEIGHT, *kinds])}"
                )
            kind = UnitKind.MASS if given == WEIGHT else kinds[given]
            for sheet in self._sheets:
                sheet.unit = sheet.unit if sheet.unit and sheet.unit.kind == kind else None
            stated = self._sheets[0].unit
            return BandMeasure(given, kind, stated or (KILOGRAM if given == WEIGHT else None))
        if unit is None:
            return self._guessed(kinds)
        if unit.kind == UnitKind.MASS:
            return BandMeasure(WEIGHT, UnitKind.MASS, unit)
        for name in (name for name, kind in kinds.items() if kind == unit.kind):
            return BandMeasure(name, unit.kind, unit)
        raise InputError(
            f"{self.table.source} goes by {unit.kind}, which no limit of the vehicles measures. "
            "Give both tables a column for it.",
            Remedy("Or set {} to {}.", table_option("tariff_bands"), " or ".join(kinds)),
        )

    def _guessed(self, kinds: dict[str, UnitKind | None]) -> BandMeasure:
        """Bands that count 1, 2, 3 are pallets if the orders have those. Others are kg."""
        matrix = self._sheets[0].matrix
        edges = [edge.figure for edge in matrix.edges.values()] if matrix else []
        pallets = [name for name, kind in kinds.items() if kind == UnitKind.PALLETS]
        is_counting = edges[:3] == [1, 2, 3][: len(edges)]
        if is_counting and pallets:
            self._note(f"{self.table.source}: the bands are read as pallets.")
            return BandMeasure(pallets[0], UnitKind.PALLETS)
        has_weights = UnitKind.MASS in kinds.values()
        name = WEIGHT if has_weights else "size"
        others = [each for each, kind in kinds.items() if kind != UnitKind.MASS and each != name]
        meaning = "weights in kg" if has_weights else "the orders' sizes"
        self.table.questions.append(
            Question(
                f"{self.table.source} does not say what its bands measure, and they are read as "
                f"{meaning}.",
                [Choice(f"read them as {each}", {"tariff_bands": each}) for each in others],
                Choice(f"read them as {name}", {"tariff_bands": name}),
                Stakes.PRICES,
            )
        )
        return BandMeasure(name, UnitKind.MASS, KILOGRAM) if has_weights else BandMeasure(name)
