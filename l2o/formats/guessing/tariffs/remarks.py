"""What a caption or a remark says of a tariff's prices."""

import re
from dataclasses import dataclass

from l2o.formats.cells.bands import Edge, edge_in
from l2o.formats.cells.columns import plain
from l2o.formats.cells.units import Unit, UnitKind, unit_named
from l2o.formats.guessing import words
from l2o.formats.guessing.price_tables import could_change_prices
from l2o.formats.guessing.tariffs.titles import per_in

_MEASURE = r"(ldm|lademeter|loading met(?:er|re)|cbm|m3|m³|(?:euro ?)?pal+et+e?)"
_KG = r"([0-9][0-9.,]*) ?kgs?"
_LEAST_WEIGHT = re.compile(
    rf"(?:\b1 ?)?{_MEASURE} ?[=:]? ?(?:min\.? )?{_KG}|{_KG} ?(?:/|per|pro|je) ?{_MEASURE}"
)
_CURRENCY = r"(?:[€£$]|eur|euros?|gbp|usd|chf)"
_MINIMUM = re.compile(
    r"(?:min\.?|minimum|m[ií]nimo|mindest(?:preis|fracht|entgelt))(?: (?:charge|price|freight))?"
    rf"(?: per (?:consignment|shipment))?[ :=]*{_CURRENCY}? ?([0-9]+(?:[.,][0-9]{{1,2}})?)"
    rf" ?{_CURRENCY}?(?: per (?:consignment|shipment))?\.?"
)
_YEAR = re.compile(r"\b20[0-9]{2}\b")
_FROM_A_FIGURE = re.compile(
    r"(?:\b(?:from|over|above|ab|[uü]ber|desde|acima de)|>) ?([0-9][0-9.,]* ?[a-z]*)"
)


@dataclass(frozen=True)
class Remark:
    """What a line outside the table says of its prices.

    Attributes:
        above: The amount from which they are by the unit.
        is_understood: Whether nothing else in it could change a price.
        minimum: The least charge, if that is all that it says.
    """

    per: str | None
    above: Edge | None
    unit: Unit | None
    least_weights: list[str]
    is_understood: bool
    minimum: float | None = None
    says_weight: bool = False


def remark_in(text: str) -> Remark:
    text = " ".join(text.lower().split())
    if least := _MINIMUM.fullmatch(text):
        return Remark(None, None, None, [], True, float(least[1].replace(",", ".")))
    weights = []
    for found in _LEAST_WEIGHT.finditer(text):
        measure = found[1] or found[4]
        unit = unit_named(measure) or unit_named("pallets")
        if (kg := edge_in(found[2] or found[3])) and unit:
            weights.append(f"{kg.high:g} kg per {unit.name}")
    rest = _LEAST_WEIGHT.sub(" ", text)
    if weights:
        return Remark(None, None, None, weights, not re.search("[0-9]", rest))
    per, rest = per_in(rest)
    start = _FROM_A_FIGURE.search(rest) if per else None
    above = start and (edge_in(start[1].strip()) or edge_in(start[1].split()[0]))
    rest = rest.replace(start[0], " ") if start and above else rest
    if could_change_prices(rest):
        is_a_charge = words.SURCHARGE.search(plain(rest)) or re.search(
            r"[0-9]", _YEAR.sub("", rest)
        )
        return Remark(None if is_a_charge else per, above or None, None, [], False)
    name = plain(rest)
    units = [unit_named(word) for word in name.split() if len(word) > 1 and word != "in"]
    named = next((each for each in units if each and each.kind != UnitKind.LENGTH), None)
    return Remark(per, above or None, named, [], True, says_weight=bool(words.WEIGHT.search(name)))
