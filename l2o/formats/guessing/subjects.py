"""Columns of the orders that are plainly about something else, whatever their other words are.

Each rule has the title and the cells agree, since the title is not understood whole.
"""

import re

from l2o.formats.cells.figures import switch_in
from l2o.formats.cells.profile import Column
from l2o.formats.guessing import words
from l2o.formats.guessing.measures import kind_of
from l2o.formats.guessing.titles import currency_in

ABOUT_MONEY = "is about money"
PLAINLY_MONEY = words.any_of(
    "prices? costs? revenue prix precio costo coste preco custo", "preis kosten"
)
_OF_FIGURES = {
    ABOUT_MONEY: words.any_of(
        "rev cogs profit margin savings? penalty rate fees? commission discount tax(?:es)? "
        "surcharges? refund payment flete frete seguro цена стоимость себестоимость ндс"
    ),
    "is a share or a score": words.any_of(
        r"pct percent\w* ratio score rating calificacion utili[sz]ation"
    ),
    "gives a time": words.any_of(
        "hours? hrs minutes mins days delay duration year time "
        "minutos horas? dias tiempo tempo prazo jours tage"
    ),
    "gives a distance or a position": words.any_of(
        "km miles mileage dist distance lat latitude lon lng longitude"
    ),
}
_OF_FUEL = words.any_of(r"fuel diesel co2e? emissions? carbon")
_A_VEHICLE = words.any_of("trucks? trailer vehicle tank")
_OF_A_LIMIT = re.compile(rf"{words.LIMIT.pattern}|\b(?:occupation|utili[sz]ation)\b")
# With whole numbers, these could count pieces.
_A_SUM = words.any_of("value valor amount amt charges billed")
_A_COUNT = words.any_of("qty quantity pieces pcs units packages parcels cartons boxes cases items")
_A_MEASURE = (words.SIZE, *words.SIDES[:-1], words.LOADING_METRES, _A_COUNT)
# In English, the last noun of a title says what the column holds.
_LAST_NOUN = re.compile(
    r"\b(?:customer|carrier|driver|recipient|vendor|supplier|city|country|region|zone|terminal|"
    r"warehouse|port|address|service|model|make|colou?r)(?: (?:name|id|code|cd|no|level))?$"
)


def is_not_of_the_goods(column: Column) -> bool:
    """Whether an amount is that of fuel or emissions, or is a vehicle's limit."""
    return column.says(_OF_FUEL) or (column.says(_A_VEHICLE) and column.says(_OF_A_LIMIT))


def other_subject(column: Column) -> str | None:
    """Why it is neither a status nor an amount of goods, if that is plain."""
    if all(switch_in(value) is not None for value in column.values):
        return None
    if not column.is_numeric:
        return "names a firm, a place or a service" if column.says(_LAST_NOUN) else None
    if is_not_of_the_goods(column):
        return "is about a vehicle or its fuel"
    if currency_in(column.heading):
        return ABOUT_MONEY
    if kind_of(column) or any(map(column.says, _A_MEASURE)):
        return None
    if "%" in column.heading:
        return "is a share or a score"
    is_broken = bool((column.numbers % 1).any())
    is_a_sum = column.says(_A_SUM) and is_broken and len(column.name.split()) > 1
    if is_a_sum or column.says(PLAINLY_MONEY):
        return ABOUT_MONEY
    return next((reason for reason, hint in _OF_FIGURES.items() if column.says(hint)), None)
