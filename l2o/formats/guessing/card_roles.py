"""What the title and the unit of one column of a rate card say about its role."""

from l2o.formats.cells.profile import Column
from l2o.formats.cells.units import UnitKind
from l2o.formats.guessing import vehicle_words, words
from l2o.formats.guessing.measures import kind_of
from l2o.formats.guessing.qualifiers import INCLUDING, OF_A_COUNT
from l2o.formats.guessing.signs import (
    is_code,
    is_of_a_part,
    is_own_weight,
    is_price,
)
from l2o.formats.guessing.titles import price_title, unread_words
from l2o.formats.guessing.understanding import PRICE_WORDS

_OF_A_CODE = words.any_of("id code")
# A part of what a vehicle costs, which is no alternative to its price.
_PART_OF_A_PRICE = words.any_of(
    "variable variavel drivers? helpers? labou?r loading unloading handling maintenance insurance "
    "depreciation running operating",
    "variabel fahrer",
)


def card_role(column: Column) -> str | None:
    """What its name and unit make a column, if its values agree."""
    if not column.is_amount:
        return None
    if is_of_a_part(column):
        return None
    kind = kind_of(column)
    is_spot = column.says(words.SPOT)
    is_payload = column.says(words.PAYLOAD) and kind in (None, UnitKind.MASS)
    has_sign = any(sign in column.heading + column.under_title for sign in "€$£")
    if (column.says(words.MONEY) and not is_payload) or has_sign:
        if any(
            map(
                column.says, (words.PER_SOMETHING_ELSE, words.MINIMUM, words.SURCHARGE, words.LIMIT)
            )
        ):
            return None
        if _is_part_of_a_price(column):
            return None
        return "spot_cost" if is_spot else "cost"
    if is_payload or kind == UnitKind.MASS:
        return None if is_own_weight(column) else "max_weight"
    is_capacity = column.says(words.CAPACITY) and not column.says(words.FLEET)
    if (kind and kind != UnitKind.LENGTH) or (not kind and is_capacity):
        return "capacity"
    if column.says(vehicle_words.TECHNICAL) or column.says(_OF_A_CODE):
        return None
    if column.is_whole and column.says(words.MINIMUM):
        is_plain = not unread_words(column.name, [words.MINIMUM, words.AVAILABLE, OF_A_COUNT])
        return "min_count" if is_plain else None
    if column.is_whole and (column.says(words.AVAILABLE) or column.says(words.FLEET)):
        return "spot_count" if is_spot else "count"
    # Beside an unknown word, "spot" could head a count as well as a price.
    return "spot_cost" if words.SPOT.fullmatch(column.name) else None


def _is_part_of_a_price(column: Column) -> bool:
    return bool(_PART_OF_A_PRICE.search(INCLUDING.sub("", column.name)))


def is_price_by_time(column: Column) -> bool:
    """Such as "Monthly rate"."""
    said = price_title(column.name)
    is_plain = not (said.per or unread_words(said.rest, PRICE_WORDS))
    return column.is_amount and is_price(column) and said.period is not None and is_plain


def is_unexplained(column: Column) -> bool:
    """Whether neither its title nor its values say what it is."""
    hints = (words.UNRELATED, words.MONEY, words.LENGTH, words.WIDTH, words.HEIGHT)
    is_named = any(column.says(hint) for hint in (*hints, vehicle_words.TECHNICAL))
    return not (
        card_role(column) or kind_of(column) or is_named or column.could_be_dates or is_code(column)
    )
