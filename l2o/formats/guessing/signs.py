"""What the name, unit and values of one of the orders' columns say about its meaning."""

import numpy as np

from l2o.formats.cells.dates import could_be_date
from l2o.formats.cells.figures import switch_in
from l2o.formats.cells.profile import Column
from l2o.formats.cells.units import UnitKind
from l2o.formats.guessing import vehicle_words, words
from l2o.formats.guessing.measures import kind_of
from l2o.formats.guessing.subjects import is_not_of_the_goods, other_subject
from l2o.formats.guessing.titles import price_title, unread_words
from l2o.formats.layout.measures import Measure

# Sizes look like line totals if they rise with the quantity at least this steeply and surely.
TOTALS_SLOPE = 0.5
TOTALS_ERRORS = 4
CODE_DIGITS = 5
LARGEST_AMOUNT = 1e8  # of anything in one row
YEARS = (1980, 2040)
LARGEST_USUAL_AMOUNT = 20  # of pieces
_OF_A_PART = words.any_of("fuel engine emission euro contact owner combustible combustivel")
_NOT_OF_THE_LOAD = words.any_of(
    "engine battery tank tanque cilindrada seats? seating passengers? towing acquisition purchase",
    "hubraum",
)
_OF_DAYS = words.any_of("days?_(?:count|cnt)")
_ARRIVAL = words.any_of("deliver(?:y|ed) arrival")
PAPERWORK, UNCLEAR, LEAVING = range(3)


def date_rank(column: Column) -> int:
    """The higher, the likelier that this is the day on which the vehicle is needed."""
    if column.says(words.LEAVING):
        return UNCLEAR if column.says(_ARRIVAL) else LEAVING
    return PAPERWORK if column.says(words.PAPERWORK) or column.says(words.PLACED) else UNCLEAR


def could_replace(column: Column, chosen: Column) -> bool:
    """As the day on which an order travels. Beside such a day, a deadline is only a deadline."""
    is_deadline = column.says(words.DUE) and date_rank(column) == date_rank(chosen) == UNCLEAR
    is_other = is_deadline or column.says(words.CHANGED)
    return date_rank(column) >= date_rank(chosen) and not is_other


def is_cancellation(column: Column) -> bool:
    """Whether it has the dates on which some orders were cancelled."""
    is_sparse = len(column.filled) < len(column.sample)
    is_named = column.says(words.CANCELLED) and not unread_words(
        column.name, [words.CANCELLED, words.DATE, words.ORDER]
    )
    return is_named and is_sparse and column.is_dates and all(map(could_be_date, column.filled))


def is_price(column: Column) -> bool:
    return column.says(words.MONEY) or any(sign in column.title for sign in "€$£")


def is_size(column: Column) -> bool:
    kind = kind_of(column)
    is_named = (
        column.says(words.SIZE) if kind is None else kind not in (UnitKind.MASS, UnitKind.LENGTH)
    )
    is_other = is_price(column) or is_not_of_the_goods(column)
    return is_named and not is_other and not (is_label(column) and not column.unit)


def is_label(column: Column) -> bool:
    return column.says(words.IDENTIFIER) and not column.says(words.NUMBER_OF)


def names_vehicles(column: Column) -> bool:
    """By its title, which is not that of a person's name or of a fuel's type."""
    others = (words.DRIVER, words.HAULIER, words.MONEY, words.PLACE, words.DEPOT, _OF_A_PART)
    return column.is_text and column.says(words.VEHICLE) and not any(map(column.says, others))


def is_switch(column: Column) -> bool:
    """Whether it holds words for yes and no."""
    return (
        not column.is_numeric and bool(column.values) and None not in map(switch_in, column.values)
    )


def is_own_weight(column: Column) -> bool:
    """That of a vehicle, with or without its load."""
    is_payload = column.says(words.PAYLOAD) or column.says(words.CAPACITY)
    return column.says(words.VEHICLE_WEIGHT) and not (is_payload or is_price(column))


def is_of_a_part(column: Column) -> bool:
    """Whether a figure is that of the engine, the tank, the driver or the purchase."""
    is_carried = column.says(words.WEIGHT) and column.says(words.DRIVER)
    return is_carried or column.says(_NOT_OF_THE_LOAD)


def is_count(column: Column) -> bool:
    if column.name in ("amount", "amt") and column.is_whole:  # of money, or of pieces
        return bool(np.median(column.numbers) <= LARGEST_USUAL_AMOUNT)
    is_named = column.says(words.COUNT) or column.says(words.NUMBER_OF)
    is_other = kind_of(column) or is_price(column) or is_label(column)
    is_other = is_other or column.says(_OF_DAYS) or column.says(words.STOPS)
    return is_named and not is_other and (column.says(words.COUNT) or is_unexplained(column, 2))


def is_unexplained(column: Column, from_word: int = 0) -> bool:
    """An amount of which neither name nor unit says what it is."""
    name = " ".join(column.name.split()[from_word:])
    hints = (words.UNRELATED, words.LENGTH, words.WIDTH, words.HEIGHT, words.SIZE, words.DATE)
    is_explained = kind_of(column) or is_price(column) or any(h.search(name) for h in hints)
    is_explained = is_explained or column.says(words.ORDER) or len(name) < 2
    is_explained = is_explained or other_subject(column) is not None or is_years(column)
    return column.is_amount and not (is_explained or column.says(words.COUNT) or is_code(column))


def is_code(column: Column) -> bool:
    """By its values: whole numbers that count up, are padded with zeros, or are all long alike."""
    texts = [str(cell).strip() for cell in column.filled]
    if not (column.is_whole and all(map(str.isdigit, texts))):
        return False
    lengths = set(map(len, texts))
    is_alike = len(lengths) == 1 and min(lengths) >= CODE_DIGITS
    is_long = (is_alike or np.median(column.numbers) > LARGEST_AMOUNT) and bool(
        (column.numbers % 10).any()
    )
    return (
        is_long
        or is_numbering(column)
        or any(len(text) > 1 and text.startswith("0") for text in texts)
    )


def is_years(column: Column) -> bool:
    """Some of them are not round, as a payload of 2000 is."""
    years = column.numbers
    is_within = column.is_whole and YEARS[0] <= years.min() and years.max() <= YEARS[1]
    return is_within and bool((years % 10).any())


def could_be_measure(column: Column) -> bool:
    """Whether it is worth offering as a size or a capacity."""
    if not column.is_amount or is_price(column) or (is_years(column) and not kind_of(column)):
        return False
    is_named = bool(kind_of(column)) or column.says(words.SIZE) or column.says(words.COUNT)
    is_other = any(map(column.says, (words.UNRELATED, words.ORDER, words.DATE)))
    return bool(column.unit) or not (
        is_label(column) or (not is_named and (is_other or is_code(column)))
    )


def could_be_day_price(column: Column) -> bool:
    is_by_time = price_title(column.name).period is not None
    is_by_amount = column.says(words.PER_SOMETHING_ELSE) and not is_by_time
    is_technical = column.says(vehicle_words.TECHNICAL) and not is_price(column)
    is_technical = is_technical or is_of_a_part(column)
    is_other = is_by_amount or is_technical or is_label(column) or kind_of(column)
    return column.is_amount and not is_other and (is_price(column) or could_be_measure(column))


def is_numbering(column: Column) -> bool:
    return len(column.numbers) > 2 and bool((np.diff(column.numbers) == 1).all())


def is_identifier(column: Column) -> bool:
    is_named = column.says(words.ORDER) or column.name in ("id", "no", "nr", "number")
    is_amount = kind_of(column) or is_price(column) or column.says(words.COUNT)
    is_varied = column.says(words.IDENTIFIER) or len(column.name.split()) == 1
    return is_named and is_varied and not (is_amount or column.is_dates or column.says(words.DATE))


def is_number(column: Column) -> bool:
    """By its values: codes with digits, such as a waybill has."""
    has_digits = all(sum(map(str.isdigit, text)) >= CODE_DIGITS for text in column.values)
    return is_code(column) or (column.is_text and has_digits)


def weight_rank(column: Column) -> int:
    return column.says(words.GROSS) - column.says(words.OTHER_WEIGHT)


def best_weights(columns: list[Column]) -> list[Column]:
    """Gross weights before others, and those of a piece before those of a line."""
    ranks = {column: (weight_rank(column), not column.says(words.LINE)) for column in columns}
    return [column for column in columns if ranks[column] == max(ranks.values())]


def is_same(first: Measure, second: Measure, times: Column | None = None) -> bool:
    """Whether two columns say the same, perhaps in two units, or the first `times` a third."""
    scales = [
        float(each.unit.factor) if first.unit and second.unit and each.unit else 1
        for each in (first, second)
    ]
    one = first.column.numbers * scales[0]
    other = second.column.numbers * scales[1]
    if times and len(times.numbers) == len(one):
        one = one * times.numbers
    return len(one) == len(other) and bool(np.allclose(one, other, rtol=0.02))


def rises_with(amount: Column, quantity: Column, is_likely: bool) -> bool:
    """Whether the amount grows with the quantity, as a line total does."""
    if len(amount.numbers) != len(quantity.numbers):
        return is_likely
    pairs = np.unique(np.c_[quantity.numbers, amount.numbers], axis=0)
    counts, amounts = np.log(pairs[(pairs > 0).all(axis=1)]).T
    if len(counts) < 2 or not np.ptp(counts) or not np.ptp(amounts):
        return False
    correlation = float(np.corrcoef(counts, amounts)[0, 1])
    slope = correlation * amounts.std() / counts.std()
    errors = correlation * np.sqrt((len(counts) - 2) / max(1 - correlation**2, 0.05))
    return bool(slope >= TOTALS_SLOPE and (is_likely or errors >= TOTALS_ERRORS))
