"""Titles that are bands only as a series, such as "201 300, 301 400" or "L5C, M5C, M1M"."""

import re
from collections.abc import Mapping
from itertools import pairwise

from l2o.formats.cells.bands import in_plain_form
from l2o.formats.cells.profile import Column

_TWO_ENDS = re.compile(r"(?<![0-9.,])([0-9]+(?:[.,][0-9]+)?)[ _]([0-9]+(?:[.,][0-9]+)?)")
_LOWEST = re.compile(r"(?i)^min ([0-9]+)$")
_HIGHEST = re.compile(r"(?i)([0-9]+)[ _](?:max|plus)\b")
_POUNDS = re.compile(r"(?i)[LM]?[0-9]{1,2}[CM]")
_AIR_BREAK = re.compile(r"(?i)(?:\+ ?|q)?([0-9]+) ?(?:kgs?)?")
FIRST_AIR_BREAKS = (45, 100)  # in kg, where the bands of air freight start


def spelt_out(titles: Mapping[Column, str], has_two_rows: bool) -> dict[Column, str]:
    """The titles, with any such series written as plain bands."""
    texts = dict(zip(titles, in_plain_form([t.strip() for t in titles.values()]), strict=True))
    return texts | (_ranges(texts, has_two_rows) or _pounds(texts) or _air_breaks(texts))


def _ranges(titles: Mapping[Column, str], has_two_rows: bool) -> dict[Column, str]:
    """Each starts where the one before ends. A header may have a row of starts and one of ends."""
    found = {c: ends for c, title in titles.items() if (ends := _TWO_ENDS.search(title))}
    spans = [[float(end.replace(",", ".")) for end in ends.groups()] for ends in found.values()]
    go_on = [a[0] < a[1] <= b[0] <= a[1] + 1 for a, b in pairwise(spans)]
    if has_two_rows and not any(go_on):
        return {c: f"{e[1]}-{e[2]}" for c, e in found.items() if e[0] == titles[c]}
    if 2 * sum(go_on) <= len(go_on) and not (go_on and go_on[0]):
        return {}
    return {
        column: _HIGHEST.sub(r"\1+", _LOWEST.sub(r"to \1", _TWO_ENDS.sub(r"\1-\2", title, 1)))
        for column, title in titles.items()
    }


def _pounds(titles: Mapping[Column, str]) -> dict[Column, str]:
    """Prices under such codes are always for 100 lb."""
    codes = {column: title.upper() for column, title in titles.items() if _POUNDS.fullmatch(title)}
    if not any(code.startswith("L") for code in codes.values()):
        return {}
    return {c: f"{'M' * code[0].isdigit()}{code} per 100 lb" for c, code in codes.items()}


def _air_breaks(titles: Mapping[Column, str]) -> dict[Column, str]:
    """N is the normal rate, below the first break. With it, all are by the kg."""
    found = {c: int(at[1]) for c, title in titles.items() if (at := _AIR_BREAK.fullmatch(title))}
    if tuple(found.values())[:2] != FIRST_AIR_BREAKS:
        return {}
    for normal in (column for column, title in titles.items() if title.lower() in ("n", "normal")):
        return {column: f"from {kg} kg per kg" for column, kg in ({normal: 0} | found).items()}
    firsts = [price for column in found for price in column.numbers[:1].tolist()]
    are_rates = firsts == sorted(firsts, reverse=True)
    return {column: f"from {kg} kg" for column, kg in found.items() if are_rates}
