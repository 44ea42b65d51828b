"""A tariff's bands as people write them, such as "bis-30", "31-50 kg" or "1000+ per t"."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from l2o.formats.cells import figures
from l2o.formats.cells.units import Unit, UnitKind, unit_meant, unit_named

_FIGURE = r"[0-9]+(?:[.,][0-9]+)*"
_UNIT = r"[^\W\d_]+[3³]?\.?"
_BELOW = r"under|below|less than|unter|moins de|menos de|<(?!=)"
_UP_TO = (
    r"up ?to|to|until|not (?:over|above|exceeding)|max\.?|bis(?: zu)?|jusqu.[aà]|hasta|at[eé]|"
    rf"fino a|tot|do|<=|≤|-|{_BELOW}"
)
_FROM = (
    r"from|over|above|more than|ab|[uü]ber|plus de|m[aá]s de|desde|acima(?: de)?|oltre|vanaf|"
    r">=?|≥|\+"
)
_BAND = re.compile(
    rf"(?:(?:{_UP_TO}|von|de)|(?P<start>{_FROM}))?[ _-]*"
    rf"(?:(?P<low>{_FIGURE}) ?(?:{_UNIT})?? ?(?:-|–|to|bis|à|a|hasta|at[eé]) ?"
    rf"(?:(?:{_BELOW}) ?)?)?"
    rf"(?P<figure>{_FIGURE})(?P<early_plus> ?\+)?[ _]?(?P<unit>{_UNIT})??"
    r" ?(?P<plus>\+|and (?:over|more|up|above)|or more)?"
)
_FURTHER = re.compile(
    r"(?:(?:for )?(?:each|every|per|je|jede[rs]?|cada|par|por) )?"
    r"(?:further|additional|add(?:.?l)?\.?|extra|next|weitere[rs]?) (?P<step>.+)"
    r"|(?:(?:cada|par|por) )?(?P<before>.+) (?:adicional|addizional[ei]|suppl\w*\.?|extra)"
)
_MINIMUM = re.compile(r"(?:min\.?|minimum|m[ií]nimo|mindest\w*)(?: charge| price)?")
_PER = re.compile(
    r"(?P<band>.+?)[ ,]*\(?(?:\b(?:per|pro|je|par|por) |(?:€|eur|£|\$) ?/ ?)(?P<per>[^()]+)\)?"
)
_THOUSANDS = re.compile(r"(?<=[0-9])[ '’](?=[0-9]{3}(?![0-9]))")
_EITHER = re.compile(r" ?/ ?| (?:or|oder|ou|o) ")
_SHORT_FOR_PALLETS = ("pal", "pall", "palett", "ep", "fp", "stellplatz", "stellplätze", "spaces")
LONGEST_BAND = 60


@dataclass(frozen=True)
class Edge:
    """Where a band starts and ends, as far as that is said.

    Attributes:
        others: Its tops in other measures. A consignment is in the highest band that any gives.
        per: What its price is for, such as "100 kg".
        step: For "each further 0.5 kg", that figure.
        is_minimum: Whether it is no band, but the least that any costs.
        holds_top: False for "under 200 kg".
    """

    low: float | None = None
    high: float | None = None
    unit: Unit | None = None
    others: tuple[tuple[Unit, float], ...] = ()
    per: str | None = None
    step: float | None = None
    is_minimum: bool = False
    holds_top: bool = True

    @property
    def figure(self) -> float | None:
        """The one that it is sorted by."""
        return self.low if self.high is None else self.high


def amount_named(text: str) -> Unit | None:
    """Such as "kg", "100 kg" or "pallet"."""
    return unit_meant(text.replace(",", "."), UnitKind.MASS)


def edge_in(cell: Any) -> Edge | None:
    text = "" if cell is None else " ".join(str(cell).lower().split())
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return Edge(high=float(cell)) if cell >= 0 else None
    return _edge(text) if len(text) <= LONGEST_BAND else None


@lru_cache(maxsize=4096)
def _edge(text: str) -> Edge | None:
    text = _THOUSANDS.sub("", text).replace("t/m", "to")  # Dutch, and no tonnes per metre
    if _MINIMUM.fullmatch(text):
        return Edge(is_minimum=True)
    if further := _FURTHER.fullmatch(text):
        amount = further["step"] or further["before"]
        step = _plain_edge(amount) or _plain_edge(f"1 {amount}")
        return Edge(unit=step.unit, step=step.high) if step and step.high else None
    if (priced := _PER.fullmatch(text)) and amount_named(priced["per"]):
        edge = _edge(priced["band"])
        return edge and replace(edge, per=priced["per"].strip())
    first, *others = map(_plain_edge, _EITHER.split(text))
    tops = [(each.unit, each.high) for each in others if each and each.unit and each.high]
    if not first or len(tops) < len(others):
        return None
    return replace(first, others=tuple(tops))


def _plain_edge(text: str) -> Edge | None:
    if not (band := _BAND.fullmatch(text)):
        return None
    word = (band["unit"] or "").rstrip(".")
    unit = unit_named("pallets" if word in _SHORT_FOR_PALLETS else word, UnitKind.MASS)
    # Carriers end their ounces at 15.999, and nobody counts ounces in thousands.
    figure = _figure(band["figure"], may_group=not (unit and unit.name == "oz"))
    if figure is None or (word and not unit):
        return None
    holds_top = not re.search(_BELOW, text)
    if band["low"]:
        low = _figure(band["low"])
        is_range = low is not None and low <= figure
        return Edge(low, figure, unit, holds_top=holds_top) if is_range else None
    if band["start"] or band["plus"] or band["early_plus"]:
        return Edge(low=figure, unit=unit)
    return Edge(high=figure, unit=unit, holds_top=holds_top)


def _figure(digits: str, may_group: bool = True) -> float | None:
    if may_group and re.fullmatch(r"[1-9][0-9]{0,2}([.,][0-9]{3})+", digits):
        digits = re.sub("[.,]", "", digits)
    figure = figures.number(digits, "," if digits.rfind(",") > digits.rfind(".") else ".")
    return None if figure is None else float(figure)
