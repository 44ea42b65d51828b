"""In the orders, each column that could change what is counted is used, harmless or asked about."""

from collections.abc import Iterable, Mapping
from typing import Any

from l2o.formats.cells.columns import label_key
from l2o.formats.cells.figures import is_nothing
from l2o.formats.cells.profile import Column
from l2o.formats.cells.units import UnitKind, unit_named
from l2o.formats.guessing import qualifiers, signs, words
from l2o.formats.guessing.column_questions import as_pack_size, column_choices
from l2o.formats.guessing.handling import (
    OF_HANDLING,
    handling_choices,
    speaks_of_handling,
)
from l2o.formats.guessing.measures import DIAMETER, is_line_total, kind_of, measure_of
from l2o.formats.guessing.order_columns import OrderColumns
from l2o.formats.guessing.shapes import ONLY_FOR_PLACES, GuessedShapes
from l2o.formats.guessing.statuses import MOST_WORDS, is_void
from l2o.formats.guessing.subjects import ABOUT_MONEY, PLAINLY_MONEY, other_subject
from l2o.formats.guessing.titles import unread_words
from l2o.formats.guessing.understanding import is_in_question
from l2o.formats.guessing.unread import FEW_VALUES, ask_about, assign_statuses, states_in, topic_of
from l2o.formats.layout.measures import Measure, Pair
from l2o.formats.mapping import HANDLING_ROLES, NONE, of_column
from l2o.formats.orders.packs import pieces_in
from l2o.formats.questions import Choice, Question

DANGER = "be a status, an amount or a unit that changes what is counted"
OF_A_SIDE = (
    "rule out a vehicle by its load space. With a length, a width and a height, each piece would "
    "get a place"
)
_TOPICS = {
    "names a firm or a person": (qualifiers.PARTY,),
    "names a place": (words.PLACE, words.POSTCODE, words.DEPOT, qualifiers.WHERE),
    "describes the goods": (words.PRODUCT, qualifiers.GOODS, words.any_of("line_?item")),
    ABOUT_MONEY: (
        *(words.MONEY, words.SURCHARGE),
        words.any_of("freight frete fracht line_?haul fuel ht ttc nf duty insurance"),
    ),
    "names a class, which no rule goes by": (
        *(words.CLASS, words.SERVICE),
        words.any_of("method livraison porto", "versandart lieferart"),
    ),
    "holds remarks": (qualifiers.REMARK,),
    "gives a side, and no volume is made from it": (words.LENGTH, words.WIDTH, words.HEIGHT),
    "has no bearing on amounts": (
        qualifiers.OTHER_TOPIC,
        words.DATE,
        words.any_of(
            "weather traffic gender sex accepts source versandstelle delay(?:ed)? late on_?time"
        ),
        words.any_of("liftgate_required liftgate residential exporter importer delay_reason"),
        words.any_of("vehicles? trucks? trailer cm mm m in inch eur usd gbp lenght qty_photos"),
    ),
}
_PACKS = words.any_of(
    "cs ca cases? ctns? cartons? box boxes bx pal pallets? plt dz doz dozen pk packs?"
)
_OF_A_MEASURE = words.any_of("weight volume length dimensions? gewei voleh", "gewicht volumen")
_SAME_THROUGHOUT = "is the same in every row"


def _is_heavier(column: Column, used: Measure) -> bool:
    ratio = float(column.unit.factor / used.unit.factor) if column.unit and used.unit else 1
    figures = used.column.numbers
    return bool(len(figures) and column.numbers.mean() * ratio > figures.mean())


class UnreadOrders:
    """The orders' columns that have no role, once all roles are given."""

    def __init__(
        self,
        columns: OrderColumns,
        pairs: Mapping[str, Pair],
        limited: set[UnitKind | None],
        shapes: GuessedShapes,
    ) -> None:
        """`pairs` are what is read, and `limited` the kinds of amount that a vehicle limits."""
        self._columns = columns
        self._table = columns.table
        self._amounts = [pair.amount for pair in pairs.values()]
        self._limited = limited
        self._shapes = shapes
        self._unread: list[Column] = []

    def account(self, other_questions: Iterable[Question]) -> None:
        """By the first rows."""
        table = self._table
        assign_statuses(table)
        for column in table.unassigned:
            is_asked = is_in_question(table, column, other_questions)
            if table.of(column).role or (is_asked and not self._bears_on_places(column)):
                continue
            if (reason := self._why_harmless(column)) is None:
                self._unread.append(column)
            elif column.heading or column.filled:
                table.harmless[column.title] = reason
            if reason == _SAME_THROUGHOUT and column.heading:
                table.watched.append(column)

    def ask(self, seen: Mapping[int, set[Any]]) -> None:
        """`seen` has the different cells of the watched columns, in all rows."""
        table = self._table
        for column in table.watched:
            if table.harmless.get(column.title) != _SAME_THROUGHOUT:
                continue
            cells = sorted(seen[column.index] - {None})[: 10 * FEW_VALUES]
            whole = Column(column.index, column.title, cells, column.under_title, column.heading)
            if reason := self._why_harmless(whole):
                table.harmless[column.title] = reason
            else:
                del table.harmless[column.title]
                self._unread.append(whole)
        by_volume = self._amounts[0].kind in (None, UnitKind.VOLUME)
        table.questions += self._shapes.stacking_questions(seen, by_volume)
        unread = [column for column in self._unread if not is_in_question(table, column)]
        of_places = list(filter(self._bears_on_places, self._unread))
        danger = OF_HANDLING if self._shapes.has_places else OF_A_SIDE
        ask_about(table, of_places, danger, handling_choices)
        ask_about(table, [each for each in unread if each not in of_places], DANGER, self._uses_for)

    def _bears_on_places(self, column: Column) -> bool:
        if self._shapes.has_places:
            is_unknown_mark = signs.is_switch(column) and not topic_of(column, _TOPICS)
            return speaks_of_handling(column) or (is_unknown_mark and not column.is_amount)
        is_side = any(map(column.says, (words.LENGTH, words.WIDTH, words.HEIGHT, DIAMETER)))
        is_side |= kind_of(column) == UnitKind.LENGTH and not column.says(words.DISTANCE)
        is_of_a_text = column.says(words.NAME)
        return self._shapes.has_load_spaces and column.is_amount and is_side and not is_of_a_text

    def _why_harmless(self, column: Column) -> str | None:
        if self._bears_on_places(column):
            return None
        if self._shapes.unheeded.get(column) in HANDLING_ROLES:
            return ONLY_FOR_PLACES
        if self._could_be_a_unit(column):
            options = self._columns.options
            is_of_a_measure = column.says(_OF_A_MEASURE) or "quantity" not in self._table.place_of
            is_given = (options.size_unit or options.weight_unit) and not self._table.is_new(column)
            if is_of_a_measure and is_given:
                return "names a unit, and you gave one in its place"
            if column.says(_OF_A_MEASURE) and all(map(unit_named, column.values)):
                kinds = {unit.kind for each in column.values if (unit := unit_named(each))}
                if kinds.isdisjoint(amount.kind for amount in self._amounts):
                    return "gives the unit of an amount that is not read"
            are_pieces = all(pieces_in(value) == 1 for value in column.values)
            return "says that the quantity counts pieces" if are_pieces else None
        subject = other_subject(column)
        if subject and column.is_numeric:
            return subject
        if column.is_amount and not signs.is_price(column) and (kind := kind_of(column)):
            return self._why_amount_is_harmless(column, kind)
        if column.is_amount and (reason := self._declined_as(column)):
            return reason
        if column.name == "size" and self._amounts[0].unit and not self._table.is_new(column):
            return f"has no unit, and {self._amounts[0].title} is a size that has one"
        is_count = column.is_amount and signs.is_count(column) and not column.says(words.NAME)
        if is_count:
            return "is always 1, or repeats the quantity" if column.is_whole else None
        if column.is_numeric and column.says(PLAINLY_MONEY):  # even if it names a unit too
            return ABOUT_MONEY
        if signs.is_identifier(column):
            return "names an order"
        if topic := topic_of(column, _TOPICS) or subject:
            return topic
        return self._why_values_are_harmless(column)

    def _why_values_are_harmless(self, column: Column) -> str | None:
        """For a column whose title is not understood."""
        texts = {"" if is_nothing(cell) else label_key(str(cell)) for cell in column.sample}
        if len(texts) <= 1 and not (column.is_amount and column.numbers.max() != 1):
            return None if any(map(is_void, texts)) else _SAME_THROUGHOUT
        if column.is_dates or (column.could_be_dates and column.says(words.DATE)):
            is_sparse = 2 * len(column.filled) < len(column.sample)
            return None if is_sparse else "holds other dates"
        if column.is_numeric:
            is_code = signs.is_code(column) and (
                signs.is_numbering(column) or not states_in(column)
            )
            is_code = is_code or signs.is_years(column)
            is_code = is_code or (signs.is_label(column) and not states_in(column))
            return "holds codes" if is_code else None
        is_repeated = len(texts) < len(column.sample)
        is_wordy = all(len(text.split()) > MOST_WORDS for text in texts)
        are_codes = not is_repeated and all(any(map(str.isdigit, text)) for text in texts)
        if len(texts) > FEW_VALUES or are_codes or (is_wordy and not is_repeated):
            return "has too many different texts to be a status"
        return None

    def _could_be_a_unit(self, column: Column) -> bool:
        """Of the quantity, as where some lines count pieces and others cases."""
        if not column.is_text or len(column.values) > FEW_VALUES:
            return False
        is_titled = column.says(words.UNIT) and not unread_words(
            column.name,
            [
                words.UNIT,
                words.COUNT,
                qualifiers.OF_GOODS,
                words.any_of("measure base"),
                _OF_A_MEASURE,
            ],
        )
        is_packed = any(_PACKS.fullmatch(each) or unit_named(each) for each in column.values)
        has_pieces = any(map(pieces_in, column.values))
        return is_titled or ("quantity" in self._table.place_of and is_packed and has_pieces)

    def _why_amount_is_harmless(self, column: Column, kind: UnitKind) -> str | None:
        used = next((each for each in self._amounts if each.kind == kind), None)
        if kind == UnitKind.LENGTH:
            return "gives a side, and no volume is made from it"
        if used is None and kind not in self._limited:
            return f"gives {kind}, which nothing limits or prices"
        if used and not used.is_box and self._repeats(column, used):
            return f"says the same as {used.title}"
        if (
            used
            and kind == UnitKind.MASS
            and (used.column.says(words.GROSS) or not column.says(words.VEHICLE_WEIGHT))
            and signs.weight_rank(column) < signs.weight_rank(used.column)
            and (column.says(words.OTHER_WEIGHT) or not _is_heavier(column, used))
        ):
            return "is a net or a chargeable weight, and the vehicle carries the real one"
        return self._declined_as(column)

    def _repeats(self, column: Column, used: Measure) -> bool:
        """Perhaps in another unit, or as the total of the line."""
        other = measure_of(column)
        if signs.is_same(other, used):
            return True
        quantities = self._table.with_role("quantity")
        if not quantities or is_line_total(other) == is_line_total(used):
            return False
        piece, line = sorted((other, used), key=is_line_total)
        return signs.is_same(piece, line, quantities[0])

    def _declined_as(self, column: Column) -> str | None:
        """For a column whose likely role the user has given to another, or to none."""
        if self._table.is_new(column):
            return None
        options = self._columns.options
        kind = kind_of(column)
        is_size = options.size_column or options.dimension_columns
        is_unexplained = signs.is_unexplained(column)
        if kind == UnitKind.MASS and (options.weight_column or is_size):
            return "you chose the weight"
        if kind != UnitKind.MASS and is_size and (kind or column.says(words.SIZE)):
            return "you chose the size"
        if is_unexplained and (options.weight_column or "").lower() == NONE:
            return "you said that there is no weight"
        has_none = (options.quantity_column or "").lower() == NONE
        if options.quantity_column and (signs.is_count(column) or (has_none and column.is_whole)):
            return "you chose the quantity"
        return None

    def _uses_for(self, column: Column) -> list[Choice]:
        quantities = self._table.with_role("quantity")
        if not column.is_amount:
            return [
                Choice(
                    f"turn '{each.title}' into pieces by '{column.title}'",
                    of_column("orders", column.title, role="unit", matches=each.title),
                )
                for each in quantities
                if self._could_be_a_unit(column)
            ]
        kind = kind_of(column)
        is_possible = kind or signs.is_unexplained(column) or column.says(words.COUNT)
        if column.values <= {"0", "1"} or not (is_possible or signs.is_size(column)):
            return []
        is_by_weight = self._amounts[0].kind == UnitKind.MASS
        roles = {
            "quantity": kind is None and column.is_whole and column.numbers.max() > 1,
            "weight": kind in (None, UnitKind.MASS)
            and UnitKind.MASS in self._limited
            and not is_by_weight,
            "size": kind in (None, self._amounts[0].kind),
        }
        uses = [c for role, fits in roles.items() if fits for c in column_choices(role, [column])]
        return [as_pack_size(column), *uses] if quantities and roles["quantity"] else uses
