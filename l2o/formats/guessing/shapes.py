"""Whether pieces and vehicles have sides, their own or a standard's, and how pieces are handled."""

from collections.abc import Mapping
from typing import Any

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, table_option
from l2o.formats.cells.columns import label_key
from l2o.formats.cells.figures import is_blank
from l2o.formats.cells.profile import Column
from l2o.formats.cells.units import UnitKind
from l2o.formats.guessing import words
from l2o.formats.guessing.handling import handling_role, restricts_stacking
from l2o.formats.guessing.measures import (
    describe_measure,
    find_box,
    kind_of,
    stated_box,
)
from l2o.formats.guessing.statuses import is_status
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.guessing.written_sides import SIDE_UNITS, find_written_sides
from l2o.formats.layout import standard_sizes
from l2o.formats.layout.measures import Measure, Pair
from l2o.formats.layout.standard_sizes import standard_pallet, standard_vehicle
from l2o.formats.mapping import HANDLING_NOTES, SIDES, STANDARD, STATUS, of_column, of_table
from l2o.formats.options import TableOptions
from l2o.formats.phrases import first_few
from l2o.formats.questions import Choice, Question, Stakes
from l2o.formats.sheets.rows import SAMPLE_ROWS

MOST_NAMED = 4
ONLY_FOR_PLACES = "only matters where pieces get places"
SIDE_WORDS = (words.LENGTH, words.WIDTH, words.HEIGHT)


def pallet_column(table: GuessedTable, may_count: bool) -> Column | None:
    """One that names standard pallets, or that `may_count` those which its title names."""
    columns = (c for c in table.free if c.is_text or (may_count and c.is_amount))
    named = (c for c in columns if any(standard_pallet(value, c) for value in c.values))
    return next(iter(table.with_role(STANDARD)), None) or next(named, None)


def _sides_in(table: GuessedTable, named: tuple[str, ...] = ()) -> list[Column | None]:
    """The column of each side, as far as there is one."""
    titles = set(table.header)
    if named:
        return [table.column(title) if title in titles else None for title in named]
    if box := stated_box(table) or find_box(table):
        return list(box.columns)
    hinted = ([c for c in table.free if c.says(hint) and not c.is_text] for hint in SIDE_WORDS)
    return [found[0] if len(found) == 1 else None for found in hinted]


class GuessedShapes:
    """Make it before any size is chosen, since standard names add columns of sides.

    Attributes:
        has_places: Whether both tables have sides, and the user has not asked for sums.
        has_load_spaces: Whether the vehicles have them, and the user has not asked for sums.
        has_piece_sides: Whether the orders have them, whatever the vehicles have.
        has_loads: False where no vehicle is loaded, as in an audit.
        piece_sides: The orders' own column of each side, as far as there is one.
        unheeded: The columns that speak of handling where no piece gets a place, with the roles
            that they would have.
    """

    def __init__(self, orders: GuessedTable, card: GuessedTable, options: TableOptions) -> None:
        self._orders, self._card, self._options = orders, card, options
        for table in (orders, card) if options.loading != "sums" or not options.size_column else ():
            find_written_sides(table)
        has_pallet_limit = any(kind_of(each) == UnitKind.PALLETS for each in card.free)
        pallets = pallet_column(orders, may_count=not has_pallet_limit)
        sides = _sides_in(orders, options.dimension_columns or ())
        self.has_loads = True
        self.piece_sides = sides
        self.has_piece_sides = all(sides)
        has_load_spaces = self._add_load_spaces(self.has_piece_sides or pallets is not None)
        self.has_load_spaces = has_load_spaces and options.loading != "sums"
        if pallets and (has_load_spaces or pallets.stated.role):
            self._add_pallet_sides(pallets, sides)
            self.has_piece_sides = True
        self.has_places = self.has_piece_sides and has_load_spaces and options.loading != "sums"
        if (
            (options.loading == "places" or options.inside)
            and not self.has_piece_sides
            and orders.has_rows
        ):
            raise InputError(
                f"{orders.source}: a piece needs three sides to get a place. Add its length, width "
                "and height.",
                Remedy("If they are there, name them with {}.", table_option("dimension_columns")),
            )
        self.unheeded: dict[Column, str] = {}
        for column in orders.free:
            if not (role := handling_role(column)):
                continue
            if self.has_places:
                orders.describe(column, role)
                if role == HANDLING_NOTES and is_status(column, orders.columns):
                    orders.describe(column, STATUS)
                continue
            self.unheeded[column] = role
            if role != HANDLING_NOTES and self.has_piece_sides:
                orders.claim(f"label {role} {column.index}", column)
                orders.harmless[column.title] = ONLY_FOR_PLACES
        if not self.has_places:  # a mapping may give these roles all the same
            for role in ("stackable", "not_stackable", HANDLING_NOTES):
                self.unheeded |= dict.fromkeys(orders.with_role(role), role)
        if options.loading != "sums":
            orders.watched += self.unheeded

    def against_stacking(self, seen: Mapping[int, set[Any]]) -> list[str]:
        """The titles of the unheeded columns that forbid it somewhere. `seen` has all the cells."""
        return [
            f"'{column.title}'"
            for column, role in self.unheeded.items()
            if column.index in seen
            and restricts_stacking(role, [str(cell or "") for cell in seen[column.index]])
        ]

    def stacking_questions(self, seen: Mapping[int, set[Any]], by_volume: bool) -> list[Question]:
        """Where pieces may not be stacked, and nothing sees to it."""
        if not self.has_loads or self._options.loading == "sums":
            return []
        orders = self._orders
        restricting = self.against_stacking(seen)
        if not restricting or (self.has_piece_sides and by_volume):
            return []  # in the second case, the question is about the load spaces
        needed = [
            text
            for text, is_there in (
                ("each piece", self.has_piece_sides),
                ("each vehicle's load space", self.has_load_spaces),
            )
            if not is_there
        ]
        finding = (
            f"{orders.source}: by {' and '.join(restricting)}, some pieces may not be stacked. "
            "That cannot be heeded while loads are only added up, so they could need more "
            f"vehicles. Give the length, width and height of {' and of '.join(needed)}."
        )
        if not self.has_piece_sides:
            finding += " For pallets, a column with a name such as 'EUR pallet' is enough."
        sums = Choice("only add up, since the vehicles' limits allow for it", {"loading": "sums"})
        return [Question(finding, self._pallet_choices(), sums, Stakes.UNKNOWN)]

    def _pallet_choices(self) -> list[Choice]:
        """Where a column counts pallets of no stated kind, and the vehicles could have sides."""
        names = (cell for column in self._card.with_role("name") for cell in column.filled)
        if self.has_piece_sides or not (self.has_load_spaces or any(map(standard_vehicle, names))):
            return []
        counts = [c for c in self._orders.columns if kind_of(c) == UnitKind.PALLETS and c.is_amount]
        height = "" if self.piece_sides[-1] else f", {standard_sizes.PALLET_HEIGHT} cm high"
        return [
            Choice(
                f"place them as {each.name}s, {' x '.join(each.sides[:2])} cm{height}",
                of_column("orders", column.title, role=STANDARD, label=each.name),
            )
            for column in counts[:1]
            for each in standard_sizes.STANDARD_PALLETS
        ]

    def _add_load_spaces(self, are_wanted: bool) -> bool:
        """Returns whether any vehicle has one."""
        card, inside = self._card, self._options.inside
        sides = _sides_in(card)
        hints = (words.CAPACITY, words.LIMIT, words.PAYLOAD)
        limits = [c for c in card.free if c.is_amount and (kind_of(c) or any(map(c.says, hints)))]
        limits = [c for c in limits if not all(map(standard_vehicle, c.filled))]  # as "20 ft" is
        given = set(map(label_key, inside))
        texts = [column for column in card.unassigned if column.is_text or column.cell_unit]
        named = [c for c in texts if c.values & given]
        named = named or [
            c for c in texts if c not in sides and any(map(standard_vehicle, c.filled))
        ]
        named = card.with_role(STANDARD) or named or texts[: bool(inside)]
        is_whole = all(side and len(side.filled) == len(side.sample) for side in sides)
        is_needed = (
            (are_wanted and not is_whole) or not limits or inside or card.with_role(STANDARD)
        )
        if not (named and is_needed):
            return all(sides)
        weights = [c for c in limits if kind_of(c) == UnitKind.MASS or c.says(words.PAYLOAD)]
        title = self._options.rates_columns.get("max_weight")
        payloads = next((c for c in card.columns if c.title == title), None) or next(
            (c for c in weights if not c.says(words.VEHICLE_WEIGHT)), None
        )
        self._state_units(card, sides)
        if payloads and payloads.unit:
            card.describe(payloads, unit=payloads.unit.name)
        before = {column.index: column.sample for column in card.columns}
        standard_sizes.add_load_spaces(card, named[0], sides, inside, payloads)
        card.describe(named[0], STANDARD)
        for at, cell in enumerate(named[0].sample):
            if not (found := standard_vehicle(cell)):
                continue
            has_own = all(side and not is_blank(before[side.index][at]) for side in sides)
            taken = [] if has_own or label_key(str(cell)) in given else [f"{found} inside"]
            if not payloads or (payloads.unit and is_blank(before[payloads.index][at])):
                taken.append(
                    f"{'' if taken else found.name + ', '}with a payload of {found.payload:,} kg"
                )
            elif is_blank(before[payloads.index][at]):
                card.add_question(
                    f"{card.source}: '{cell}' has nothing in '{payloads.title}', so it would carry "
                    "any weight. Give its payload.",
                    f"no payload for {cell}",
                )
            if taken:
                card.note(f"{card.source}: '{cell}' is taken for a standard {', '.join(taken)}.")
        return True

    def _add_pallet_sides(self, column: Column, sides: list[Column | None]) -> None:
        orders = self._orders
        self._state_units(orders, sides)
        # Of a longer table, the later rows have not been seen.
        is_whole = len(column.sample) < SAMPLE_ROWS - 1
        *has_base, has_height = (
            is_whole and side and not any(map(is_blank, side.sample)) for side in sides
        )
        standard_sizes.add_pallet_sides(orders, column, sides)
        orders.describe(column, STANDARD)
        found = dict.fromkeys(
            filter(None, (standard_pallet(value, column) for value in sorted(column.values)))
        )
        unknown = sorted({str(c) for c in column.filled if not standard_pallet(c, column)})
        if unknown and not (all(has_base) and has_height):
            orders.note(
                f"{orders.source}: {first_few(list(map(repr, unknown)), MOST_NAMED)} in "
                f"'{column.title}' names no standard pallet, so those rows need their own sides."
            )
        taken = [f"{each.name}, {' x '.join(each.sides[:2])} cm" for each in found]
        height = f"A pallet with no height is taken to be {standard_sizes.PALLET_HEIGHT} cm high"
        height += "." if sides[-1] else ", with nothing on top unless a column allows it."
        if not all(has_base):
            base = f"sides that are not given are those of: {'; '.join(taken)}."
            orders.note(f"{orders.source}: {base}" + ("" if has_height else f" {height}"))
        elif not has_height:
            orders.note(f"{orders.source}: {height[0].lower()}{height[1:]}")

    def _state_units(self, table: GuessedTable, sides: list[Column | None]) -> None:
        """Standard figures are written in the unit of the column that they go in."""
        for side in filter(None, sides):
            if side.filled and not side.unit:
                raise InputError(
                    f"{table.source}: '{side.title}' has no unit, so standard sizes cannot stand "
                    "beside it. Put its unit in its title."
                )
            table.describe(side, unit=side.unit.name if side.unit else None)

    def pallet_count(self) -> Column | None:
        """Where sides are those of a pallet, the number of pallets is the quantity."""
        counts = [c for c in self._orders.free if kind_of(c) == UnitKind.PALLETS and c.is_amount]
        return counts[0] if self.has_places and len(counts) == 1 else None

    def assign_sides(self, size: Pair) -> None:
        """Those that are not the size already. Call it once the size is assigned."""
        if not self.has_places:
            return
        boxes = []
        for table, measure in ((self._orders, size.amount), (self._card, size.limit)):
            box = measure if measure.is_box else stated_box(table) or find_box(table)
            if box is None:
                raise InputError(
                    f"{table.source}: it is not clear which columns are the three sides. Give each "
                    f"its role: {', '.join(SIDES)}."
                )
            if box is not measure:
                describe_measure(table, "", box)
            boxes.append(box)
        if (boxes[0].unit is None) != (boxes[1].unit is None):
            at = int(boxes[1].unit is None)
            table = (self._orders, self._card)[at]
            table.questions.append(_unit_question(table, boxes[at], boxes[1 - at]))


def _unit_question(table: GuessedTable, bare: Measure, other: Measure) -> Question:
    theirs = other.side_units[0].name if other.side_units else "the same unit"

    def reading(unit: str) -> Choice:
        columns = {side.title: {"unit": unit} for side in bare.columns}
        return Choice(f"read them as {unit}", of_table(table.name, columns=columns))

    finding = (
        f"{table.source}: the sides {bare.title} have no unit, and the other table's are in "
        f"{theirs}."
    )
    others = [reading(unit) for unit in SIDE_UNITS if unit != theirs]
    return Question(finding, others, reading(theirs if other.side_units else "cm"), Stakes.SCALE)
