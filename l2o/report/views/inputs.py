"""How a view speaks of its input: the names of the measures, and what was read."""

from collections.abc import Sequence
from typing import NamedTuple

from l2o.core.model.dimensions import BY_SIZE, possible_dimensions
from l2o.core.model.instance import PALLETS, Instance
from l2o.formats.cells.units import unit_named
from l2o.formats.reading.summary import ReadingSummary
from l2o.report.text import amount, listed
from l2o.report.views.sections import Lines, Paragraphs, ViewSection, table_of_rows

_IN_A_CUBIC_METRE = {"cm³": 10**6, "mm³": 10**9}


class ShownSize(NamedTuple):
    """The unit in which people are shown sizes, and how many of the instance's make one."""

    unit: str
    divisor: int = 1


def shown_size(instance: Instance) -> ShownSize:
    """Sides in cm make volumes in cm³, which nobody reckons in."""
    origin = instance.origin
    if origin.length_unit and origin.unit in _IN_A_CUBIC_METRE:
        return ShownSize("m³", _IN_A_CUBIC_METRE[origin.unit])
    return ShownSize(origin.unit)


def size_name(unit: str | None) -> str:
    """What sizes in this unit measure, such as "volume" for litres."""
    if unit == PALLETS:
        return PALLETS
    known = unit_named(unit) if unit else None
    return known.kind.value if known else BY_SIZE.name


def size_unit(unit: str | None) -> str:
    """The unit to put after `size_name`. Pallets need none."""
    return "" if unit == PALLETS else unit or ""


def roughly(size: float, unit: str | None) -> str:
    """A mean size, without its unit. Pallets are whole, but are never rounded to none."""
    if unit != PALLETS:
        return f"about {amount(size)}"
    return f"about {round(size):,}" if size >= 1 else "under 1"


def measure_names(instance: Instance) -> dict[str, str]:
    """What planners call each dimension that the orders have. No two have the same name."""
    others = {
        dimension.name: dimension.name
        for dimension in possible_dimensions(instance)
        if any(map(dimension.given, instance.scenarios))
    }
    size = size_name(instance.origin.unit)
    return {BY_SIZE.name: BY_SIZE.name if size in others else size} | others


def without_load_space(instance: Instance) -> list[str]:
    """The names of the vehicles in which no piece gets a place."""
    kinds = (*instance.offers, *(kind for day in instance.scenarios for kind in day.spot))
    return list(dict.fromkeys(kind.name for kind in kinds if not kind.inside))


def places_text(instance: Instance) -> str:
    """The rules that places keep."""
    text = "every piece with sides has a place: inside its vehicle, the right way up and supported"
    if rule := instance.crushing:
        text += f". No heavy piece weighs over {rule.ratio:g} times as much as one below it"
    return text


def only_added_up(names: Sequence[str]) -> str:
    """A sentence about these vehicles, without its full stop."""
    return (
        f"There is no load space for {listed(names)}, so loads there are only added up, and "
        "nothing checks that the pieces' sides fit"
    )


def basis_sections(summary: ReadingSummary) -> list[ViewSection]:
    if not summary.facts:
        return []
    sections: list[ViewSection] = [
        Lines("What this answer is based on", summary.facts),
        Paragraphs("", summary.notes),
    ]
    if summary.card:
        sections.append(table_of_rows("The rate card", summary.card))
    return sections
