"""Whether a piece enters a load space, and what to tell the user of an order that fits none."""

from collections.abc import Sequence

from l2o.core.messages import Message, Remedy, table_option
from l2o.core.model.numbers import Number, exact
from l2o.core.model.shapes import ANY_SIDE_UP, UPRIGHT

Lengths = Sequence[Number]

SPLIT_OVERSIZE = Remedy(
    "Use {} to split such orders over several vehicles.",
    table_option("split_oversize", True),
    label="Split large orders",
)
_TILT_ALL = Remedy(
    "It would fit on its side. If pieces may lie on any side, use {}.",
    table_option("any_side_up", True),
    label="Let pieces lie on any side",
)
_TILT_ONE = Remedy("It would fit on its side. If it may lie so, mark it in the orders.")


def enters(sides: Lengths, up: Sequence[int], inside: Lengths) -> bool:
    """In one of the positions that it may have."""
    floor = sorted(map(exact, inside[:2]))
    for top in up:
        base = sorted(exact(side) for at, side in enumerate(sides) if at != top)
        if exact(sides[top]) <= exact(inside[2]) and base[0] <= floor[0] and base[1] <= floor[1]:
            return True
    return False


def why_not_entering(
    sides: Lengths, up: Sequence[int] | None, insides: Sequence[Lengths | None], unit: str
) -> Message | None:
    """The end of a sentence about a piece, or None if it enters one of these load spaces.

    `up` is None where the orders do not say which sides may point up.
    """
    spaces = [each for each in insides if each]
    if not spaces or len(spaces) < len(insides):
        return None
    if any(enters(sides, up or UPRIGHT, each) for each in spaces):
        return None
    finding = _side_at_fault(sides, up or UPRIGHT, spaces, unit)
    if any(enters(sides, ANY_SIDE_UP, each) for each in spaces):
        return Message(finding, _TILT_ONE if up else _TILT_ALL)
    return Message(finding)


def _side_at_fault(sides: Lengths, up: Sequence[int], spaces: Sequence[Lengths], unit: str) -> str:
    def text(*lengths: Number) -> str:
        return f"{' x '.join(f'{float(each):,.12g}' for each in lengths)} {unit}".rstrip()

    highest = max(each[2] for each in spaces)
    bases = [sorted([*sides[:top], *sides[top + 1 :]]) for top in up if sides[top] <= highest]
    if not bases:
        height = min(sides[top] for top in up)
        return f"is {text(height)} high, and the highest load space is {text(highest)}."
    floors = [sorted(each[:2]) for each in spaces]
    for side, word, most_word in ((1, "long", "longest"), (0, "wide", "widest")):
        least, most = min(base[side] for base in bases), max(floor[side] for floor in floors)
        if least > most:
            return f"is {text(least)} {word}, and the {most_word} load space is {text(most)}."
    return f"is {text(*sides)}, and no load space is long, wide and high enough at once."
