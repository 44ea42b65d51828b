"""Orders that lie below a tariff's first band, or in one that it has left empty."""

from collections.abc import Sequence

from l2o.core.messages import Message, Remedy
from l2o.core.runtime.arrays import Flags, Floats
from l2o.formats.cells.units import UnitKind
from l2o.formats.mapping import CONSIGNMENT, of_table, stating
from l2o.formats.questions import Stakes
from l2o.formats.tariffs.groups import Group
from l2o.formats.tariffs.tariff import Tariff

_BY_THE_NEXT = Remedy(
    "To charge the next band that has one, use {}.", stating(of_table("tariff", next_band=True))
)


def question_band_edges(
    tariff: Tariff, groups: Sequence[Group], amount: Floats, unpriced: Flags
) -> None:
    """The sheet does not say what such orders cost. The arrays have an entry for each order."""
    start = hole = 0.0
    for group in groups:
        own = amount[group.positions]
        lacking = own[unpriced[group.positions]]
        for scale in (each for scales in group.scales for each in scales):
            if (own < scale.start).any():
                start = max(start, scale.start)
            if len(lacking) and lacking.min() <= scale.last_hole:
                hole = float(lacking.min())
    if hole and not tariff.gaps:  # or else those are asked about
        finding = (
            f"{tariff.source}: an order of {hole:g} is in a band with no price, so it has none."
        )
        tariff.ask(
            Message(finding, _BY_THE_NEXT), "empty bands are not offered", stakes=Stakes.UNKNOWN
        )
    if start and tariff.measure.kind == UnitKind.MASS:
        least = of_table("tariff", least_weights=[f"{start:g} kg per {CONSIGNMENT}"])
        finding = (
            f"{tariff.source}: its first band starts at {start:g} kg, and lighter orders pay only "
            "for their own weight."
        )
        remedy = Remedy("To charge for at least that weight, use {}.", stating(least))
        tariff.ask(Message(finding, remedy), "no least weight", stakes=Stakes.UNKNOWN)
