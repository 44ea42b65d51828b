"""What a tariff's bands measure, and in which unit."""

from collections.abc import Mapping, Sequence

from l2o.formats.cells.bands import Edge, amount_named
from l2o.formats.cells.columns import plain
from l2o.formats.cells.units import Unit, UnitKind, unit_named
from l2o.formats.guessing import words
from l2o.formats.guessing.opening import row_text
from l2o.formats.guessing.tariffs.columns import GuessedBlock
from l2o.formats.guessing.tariffs.edges import all_edges
from l2o.formats.guessing.tariffs.remarks import Remark
from l2o.formats.guessing.titles import currency_in
from l2o.formats.layout.measures import Pair
from l2o.formats.mapping import of_table
from l2o.formats.options import TableOptions
from l2o.formats.questions import Choice, Question, Stakes
from l2o.formats.tariffs.tables import WEIGHT

MOST_PALLETS = 70
MANY_BANDS = 4
FAR_BELOW = 100  # times, as kg are below bands in grams
_WEIGHT_UNITS = ("kg", "g", "lb", "oz", "t")
_METRIC_TOPS = {1.5, 2.5, 31.5}  # carriers that weigh in pounds go by whole ones
_HEAVIEST_PARCELS = (70, 150)  # in lb, by post and by courier
_AMERICAN = words.any_of("usps ups fedex ground zip")
_ENGLISH_WEIGHT = words.any_of("weights? wt")


def _says_weight(block: GuessedBlock) -> bool:
    return any(c.says(words.WEIGHT) for c in (*block.table.having("up_to", "from"), *block.prices))


def _could_be_pounds(blocks: Sequence[GuessedBlock], tops: Sequence[float]) -> bool:
    """Whether it has signs of North America, or is for parcels by a bare English "weight"."""
    columns = [column for block in blocks for column in block.table.columns]
    texts = [str(cell) for column in columns for cell in (column.heading, *column.filled[:1])]
    texts += [row_text(row) for block in blocks for row in block.found.captions]
    currencies = set(filter(None, map(currency_in, texts)))
    if currencies - {"$", "USD", "CAD"} or _METRIC_TOPS & set(tops):
        return False
    if currencies or tops[-1] in _HEAVIEST_PARCELS or _AMERICAN.search(plain(" ".join(texts))):
        return True
    sides = [column for block in blocks for column in block.table.having("up_to", "from")]
    return tops[-1] <= max(_HEAVIEST_PARCELS) and any(c.says(_ENGLISH_WEIGHT) for c in sides)


class BandMeaning:
    """Sets the `bands` of the blocks."""

    def __init__(
        self, options: TableOptions, pairs: Mapping[str, Pair], named: Mapping[str, Edge]
    ) -> None:
        """`pairs` are the orders' measures, and `named` are the bands of lookups."""
        self._options = options
        self._pairs = pairs
        self._kinds = {name: pair.amount.kind or pair.limit.kind for name, pair in pairs.items()}
        self._named = named

    def settle(self, remarks: Mapping[GuessedBlock, Sequence[Remark]]) -> None:
        """For the blocks with these remarks. A unit that one of them names holds for the others."""
        units = {block: self._named_units(block, own) for block, own in remarks.items()}
        anywhere = [unit for own in units.values() for unit in own]
        given = self._options.tariff_bands
        kind = UnitKind.MASS if given == WEIGHT else self._kinds.get(given or "")
        is_remarked = any(each.says_weight for own in remarks.values() for each in own)
        guessed = WEIGHT if is_remarked or any(map(_says_weight, remarks)) else None
        known = sum(len(block.table.questions) for block in remarks)
        for block, own in units.items():
            unit = next(iter(own or anywhere), None)
            if unit and not own and unit.kind != UnitKind.MASS and _says_weight(block):
                unit = None
            if block.found.stated.bands:
                block.fields["bands"] = block.found.stated.bands
            elif given and not (unit and unit.kind == kind):
                block.fields["bands"] = given
            elif unit:
                block.fields["bands"] = unit.name
            else:
                guessed = guessed or self._guessed_bands(block)
                block.fields["bands"] = guessed
        bare = [b for b in remarks if b.fields["bands"] == WEIGHT and not b.found.stated.bands]
        if known == sum(len(block.table.questions) for block in remarks):
            self._question_unit(bare)

    def _named_units(self, block: GuessedBlock, remarks: Sequence[Remark]) -> list[Unit]:
        """The surest first."""
        table = block.table
        sides = [amount_named(table.of(c).unit or "") for c in block.table.having("up_to", "from")]
        named = dict.fromkeys(filter(None, (edge.unit for edge in all_edges(block, self._named))))
        units = [*sorted(named, key=lambda unit: unit.name not in ("kg", "lb")), *sides]
        units.sort(key=lambda unit: not (unit and unit.kind in self._kinds.values()))
        hints = [each.unit for each in remarks]
        pers = [table.of(c).per for c in block.prices] + [each.per for each in remarks]
        for unit in filter(None, (amount_named(per or "") for per in pers)):
            is_pounds = unit.name.endswith(("lb", "cwt"))
            hints.append(
                unit_named("lb" if is_pounds else "kg") if unit.kind == UnitKind.MASS else unit
            )
        if _says_weight(block):
            hints = [unit for unit in hints if unit and unit.kind == UnitKind.MASS]
        return list(filter(None, (*units, *hints)))

    def _question_unit(self, blocks: Sequence[GuessedBlock]) -> None:
        """Weights that name no unit are kg, if the orders' are too and nothing speaks against."""
        tops = sorted({e.figure for b in blocks for e in all_edges(b, self._named) if e.figure})
        pairs = [self._pairs[name] for name, kind in self._kinds.items() if kind == UnitKind.MASS]
        if not (tops and pairs):
            return
        amount = pairs[0].amount
        unit = amount.unit or pairs[0].limit.unit
        name = unit.name if unit and unit.name in _WEIGHT_UNITS else "kg"
        weights = () if amount.unit_column else amount.column.numbers
        is_in_first = len(weights) > 0 and max(weights) <= tops[0]
        is_above_all = len(weights) > 0 and min(weights) > tops[-1]
        stakes = Stakes.PRICES
        if name != "kg":
            why = f"the orders' weights are in {name}"
        elif len(tops) >= MANY_BANDS and (is_in_first or is_above_all):
            why = f"in kg, the orders are all {'in the first' if is_in_first else 'above the last'}"
        elif is_in_first and FAR_BELOW * max(weights) <= tops[0]:
            why, stakes = "in kg, the orders are all far below the first", Stakes.UNKNOWN
        elif not any(column.heading for block in blocks for column in block.table.columns):
            why, stakes = "it has no titles", Stakes.UNKNOWN
        elif amount.unit and _could_be_pounds(blocks, tops):
            why, stakes = "nothing in it shows that they are metric", Stakes.UNKNOWN
        else:
            blocks[0].table.note(f"{blocks[0].table.source}: the bands are read as kg.")
            return
        likely = "kg" if is_in_first or is_above_all else name
        for block in blocks:
            block.fields["bands"] = likely
        kept, *others = (
            Choice(f"read them as {each}", of_table("tariff", bands=each))
            for each in dict.fromkeys((likely, name, *_WEIGHT_UNITS))
        )
        table = blocks[0].table
        finding = (
            f"{table.source} names no unit for its bands ({tops[0]:g} to {tops[-1]:g}), and {why}. "
            f"They are read as {likely}."
        )
        table.questions.append(Question(finding, others, kept, stakes))

    def _guessed_bands(self, block: GuessedBlock) -> str:
        """Bands that count 1, 2, 3 are pallets if the orders have those. Others are kg."""
        kinds, table = self._kinds, block.table
        tops = sorted({edge.figure for edge in all_edges(block, self._named) if edge.figure})
        has_weights = UnitKind.MASS in kinds.values() or block.table.having(
            "divisor", "least_weight"
        )
        if not (tops or has_weights or block.found.stated.prices_per):
            return "size"
        counts = any(each.says(words.COUNT) for each in table.having("up_to", "from"))
        if not (block.is_matrix or counts):
            return WEIGHT
        is_counting = len(tops) > 1 and tops[:3] == [1, 2, 3][: len(tops)]
        if is_counting and UnitKind.PALLETS in kinds.values():
            table.note(f"{table.source}: the bands are read as pallets.")
            return "pallets"
        name = WEIGHT if UnitKind.MASS in kinds.values() else "size"
        small = (
            (UnitKind.PALLETS, UnitKind.LOADING_METRES) if tops and tops[-1] > MOST_PALLETS else ()
        )
        others = [
            each
            for each, kind in kinds.items()
            if kind not in (UnitKind.MASS, *small) and each != name
        ]
        if not tops or (name == WEIGHT and not (others or is_counting or counts)):
            return WEIGHT
        meaning = "weights" if name == WEIGHT else "the orders' sizes"
        table.questions.append(
            Question(
                f"{table.source} does not say what its bands ({tops[0]:g} to {tops[-1]:g}) "
                f"measure, and they are read as {meaning}.",
                [Choice(f"read them as {each}", {"tariff_bands": each}) for each in others],
                Choice(f"read them as {name}", {"tariff_bands": name}),
                Stakes.PRICES if others else Stakes.UNKNOWN,
            )
        )
        return name
