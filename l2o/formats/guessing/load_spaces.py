"""Questions about load spaces that are missing, or hard to believe."""

from collections.abc import Iterator
from math import prod

from l2o.core.messages import Blank, Message, Remedy, table_option
from l2o.formats.cells.units import UnitKind
from l2o.formats.guessing.shapes import GuessedShapes
from l2o.formats.layout.layout import Layout
from l2o.formats.layout.sides import side_unit
from l2o.formats.layout.written_sides import attach_units
from l2o.formats.mapping import SIDES
from l2o.formats.options import TableOptions
from l2o.formats.orders.lines import Orders
from l2o.formats.phrases import first_few
from l2o.formats.questions import Choice, Question, Stakes, accepting
from l2o.formats.rates.card import RateCard
from l2o.formats.sheets.table import Table

MOST_NAMED = 4
EXAMPLE = "420x175x190"
USUAL_SHARES = (0.85, 0.7)
LEAST_OF_CAPACITY = 0.5  # and its inverse: what a load space may hold, by the card's volume
LONGEST_LOAD_SPACE = 30  # in metres
# Generous limits on the shape of a load space, in edges of the cube with its volume. They allow a
# van of 12 m³ to be 4.6 m long and 2.5 m high.
MOST_EDGES_LONG = 2
MOST_EDGES_HIGH = 1.1
LEAST_SECTION = 5  # in m², of a lorry or a container, which may be longer than that


def load_space_questions(
    has_piece_sides: bool, layout: Layout, card: RateCard, options: TableOptions
) -> Iterator[Question]:
    """Pieces with sides seldom fill a vehicle's whole volume, so sums must be the user's choice."""
    yield from _unlikely_load_spaces(layout, card)
    lacking = _without_load_space(card)
    is_by_volume = layout.size.amount.kind in (None, UnitKind.VOLUME)
    is_answered = options.loading == "sums" or options.usable_share is not None
    if not (has_piece_sides and lacking) or is_answered or not (is_by_volume or layout.sides):
        return
    finding = Message(
        f"{layout.orders.source} has the sides of each piece, and {layout.rates.source} has no "
        f"load space for {_named(lacking)}, so a load could fit by its volume and not in fact. "
        "Give each vehicle's inner length, width and height.",
        _giving_insides(lacking),
    )
    others = [
        Choice(f"fill at most {share:.0%} of the volume", {"usable_share": share})
        for share in (USUAL_SHARES if is_by_volume else ())
    ]
    kept = Choice(
        "count on the whole volume", {"usable_share": 1} if is_by_volume else {"loading": "sums"}
    )
    yield Question(finding, others, kept, Stakes.UNKNOWN)


def _without_load_space(card: RateCard) -> list[str]:
    return [name for name, kind in card.kinds.items() if kind.inside is None]


def _named(vehicles: list[str]) -> str:
    return first_few(list(map(repr, vehicles)), MOST_NAMED)


def _giving_insides(names: list[str]) -> Remedy:
    return Remedy(
        "They can also be given as in {}.",
        table_option("inside", {names[0]: EXAMPLE}),
        blanks=[Blank(f"Inside of '{name}', in cm", "inside", EXAMPLE, name) for name in names],
    )


def unplaced_notes(shapes: GuessedShapes, options: TableOptions) -> list[str]:
    """For the answer, where the orders have sides or marks that no load heeds."""
    if shapes.has_places or not shapes.has_piece_sides or options.loading == "sums":
        return []
    return [
        "No piece has a place, since no vehicle has a load space. Loads are only added up, so "
        "nothing checks that the pieces' sides fit, or what may be stacked."
    ]


def _unread(side: str) -> str:
    return f"label {side} of a piece"


def claim_unread_sides(shapes: GuessedShapes, orders: Table, options: TableOptions) -> None:
    """So that `usable_share_questions` sees all rows, also where the size has its own column."""
    if not options.usable_share or not orders.place_of.keys().isdisjoint(SIDES):
        return
    pairs = zip(SIDES, shapes.piece_sides, strict=True)
    sides = {side: orders.columns[column.index] for side, column in pairs if column}
    for units in orders.with_role("unit"):
        if orders.of(units).matches in [column.title for column in sides.values()]:
            attach_units(orders, units, list(sides.values()))
    for side, column in sides.items():
        orders.claim(_unread(side), column)


def usable_share_questions(
    shapes: GuessedShapes, layout: Layout, card: RateCard, orders: Orders, options: TableOptions
) -> Iterator[Question]:
    """A share of the volume allows for gaps between the pieces, and for nothing else."""
    if not (options.usable_share and shapes.has_piece_sides) or options.loading == "sums":
        return
    is_restricted = shapes.against_stacking(layout.orders.seen) or not all(orders.stackable or ())
    if is_restricted and (lacking := _without_load_space(card)):
        finding = (
            f"{layout.orders.source}: some pieces may not be stacked, and they can fill a floor "
            f"long before a share of the volume. There is no load space for {_named(lacking)}, so "
            "loads could need more vehicles. In place of the share, give each vehicle's inner "
            "length, width and height."
        )
        kept = accepting("orders: the usable share allows for stacking", "go by the share alone")
        yield Question(Message(finding, _giving_insides(lacking)), [], kept, Stakes.UNKNOWN)
    yield from _overlong_questions(layout, card, options.usable_share, options.any_side_up)


def _overlong_questions(
    layout: Layout, card: RateCard, share: float, any_side_up: bool
) -> Iterator[Question]:
    unit = layout.size.unit
    if not (unit and unit.kind == UnitKind.VOLUME):
        return
    *base, height = (_longest(layout.orders, side) for side in SIDES)
    for name, kind in card.kinds.items():
        if kind.inside:
            continue
        volume = float(kind.capacity) * float(unit.factor) / 1000 / share
        edge = volume ** (1 / 3)
        if (longest := max(*base, height)) > max(MOST_EDGES_LONG * edge, volume / LEAST_SECTION):
            piece = f"{longest:g} m {'long' if longest in base else 'high'}"
        elif height > MOST_EDGES_HIGH * edge and not any_side_up:
            piece = f"{height:g} m high"
        else:
            continue
        finding = Message(
            f"{layout.orders.source} has a piece that is {piece}, and '{name}' holds only "
            f"{round(volume, 2):,g} m³, so it is unlikely to take that piece. Without its load "
            "space, l2o could put the piece there. Give its inner length, width and height.",
            _giving_insides([name]),
        )
        kept = accepting(f"rates: {name} takes a piece {piece}", f"let '{name}' take it")
        yield Question(finding, [], kept, Stakes.UNKNOWN)


def _longest(table: Table, side: str) -> float:
    """In metres, or 0 if that is unknown."""
    field = side if side in table.place_of else _unread(side)
    if field not in table.place_of:
        return 0
    unit = side_unit(table.unit_of(field) or table.columns[table.place_of[field]].unit)
    figures = table.numbers(field)
    longest = max((figures[row] or 0 for row in table.kept), default=0)
    return round(float(longest) * float(unit.factor), 3) if unit else 0


def _unlikely_load_spaces(layout: Layout, card: RateCard) -> Iterator[Question]:
    """As where a unit is wrong, or a small vehicle has the name of a standard trailer."""
    if not (layout.sides and layout.sides.unit):
        return
    size = layout.size
    has_volumes = not size.limit.is_box and size.unit and size.unit.kind == UnitKind.VOLUME
    for name, kind in card.kinds.items():
        metres = [float(side) * float(layout.sides.unit.factor) for side in kind.inside or ()]
        if not metres:
            continue
        cubic = float(kind.capacity) * float(size.unit.factor) / 1000 if size.unit else 0
        is_unlike = has_volumes and not (
            LEAST_OF_CAPACITY <= prod(metres) / cubic <= 1 / LEAST_OF_CAPACITY
        )
        if is_unlike or max(metres) > LONGEST_LOAD_SPACE:
            sides = " x ".join(f"{side:g}" for side in metres)
            beside = f", and the rate card says {round(cubic, 2):,g} m³" if has_volumes else ""
            finding = Message(
                f"{layout.rates.source}: '{name}' is read as {sides} m inside. That is "
                f"{round(prod(metres), 2):,g} m³{beside}. Check its sides and their unit.",
                Remedy("They can be given as in {}.", table_option("inside", {name: EXAMPLE})),
            )
            yield Question(finding, [], accepting(f"rates: {name} is {sides} m inside"))
