"""Several blocks of prices: those that only continue each other, and those that compete."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from math import inf

from l2o.formats.areas import Area
from l2o.formats.cells.bands import Edge
from l2o.formats.cells.columns import label_key, plain
from l2o.formats.cells.units import KILOGRAM
from l2o.formats.guessing import words
from l2o.formats.guessing.opening import row_text
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.guessing.tariffs.columns import GuessedBlock
from l2o.formats.guessing.tariffs.edges import all_edges
from l2o.formats.guessing.zones import LEAST_SHARE, open_columns
from l2o.formats.layout.zones import zone_key
from l2o.formats.mapping import BETWEEN_VALUES, CHEAPEST, of_table
from l2o.formats.questions import MOST_CHOICES, Choice, OpenQuestionsError, Question
from l2o.formats.tariffs.blocks import JOINT

LONGEST_LABEL = 60


@dataclass(frozen=True)
class _Extent:
    """The zones, services and bands that a block has prices for."""

    keys: set[tuple[str, ...]]
    goes_by: frozenset[str]
    lowest: float
    highest: float

    def meets(self, other: "_Extent") -> bool:
        has_same_keys = self.goes_by != other.goes_by or bool(self.keys & other.keys)
        return has_same_keys and self.lowest <= other.highest and other.lowest <= self.highest


def _extent(block: GuessedBlock, named: Mapping[str, Edge]) -> _Extent:
    table = block.table
    columns = block.table.having("zone", "zone_name", "carrier", "valid_from")
    columns.sort(key=lambda column: table.of(column).matches or "")
    rows = {
        tuple(JOINT.sub("-", zone_key(cell)) for cell in row)
        for row in zip(*(column.sample for column in columns), strict=True)
    }
    labels = {zone_key(table.of(column).label) for column in block.prices}
    goes_by = frozenset(
        table.of(c).matches or table.of(c).role or "" for c in (*columns, *block.prices)
    )
    edges = [edge.in_unit(KILOGRAM) for edge in all_edges(block, named)]
    ends = [edge.high or inf for edge in edges if edge.step or edge.high]
    ends += [edge.low + 1e-6 for edge in edges if edge.low is not None]
    keys = {(*row, label) for row in rows or [()] for label in labels}
    return _Extent(keys, goes_by, min(ends, default=0), max(ends, default=inf))


def _name(block: GuessedBlock, blocks: Sequence[GuessedBlock]) -> str:
    """Its sheet's name or its caption, or else where it is."""
    found = block.found
    if found.stated.label:
        return found.stated.label
    if found.sheet.name and sum(each.found.sheet is found.sheet for each in blocks) == 1:
        return found.sheet.name
    caption = row_text(found.captions[-1])[:LONGEST_LABEL] if found.captions else ""
    return caption or f"table at {_start(found.area)}"


def _start(area: Area) -> str:
    return str(replace(area, bottom=None, right=None))


def _held_by(
    names: Sequence[str], orders: GuessedTable, taken: set[str]
) -> tuple[str, list[str]] | None:
    """The title of the orders' column whose values are in these names, and each name's value."""
    for column in (
        c
        for c in open_columns(orders)
        if c.title not in taken and (c.is_text or c.says(words.PLACE))
    ):
        values = {zone_key(cell): plain(cell) for cell in column.filled}
        labels = []
        for name in names:
            inside = [
                v
                for v, text in values.items()
                if len(text) > 1 and re.search(rf"\b{text}\b", plain(name))
            ]
            is_whole = zone_key(name) in values or not inside
            labels.append(name if is_whole else max(inside, key=len))
        keys = set(map(zone_key, labels))
        held = sum(zone_key(cell) in keys for cell in column.filled)
        if len(keys) > 1 and held and held >= LEAST_SHARE * len(column.filled):
            return column.title, labels
    return None


def tell_apart(
    blocks: Sequence[GuessedBlock],
    others: Sequence[GuessedBlock],
    orders: GuessedTable,
    named: Mapping[str, Edge],
) -> None:
    """Label the blocks of prices where they need it. `others` are the lookups and surcharges."""
    if len(blocks) < 2:
        return
    names = [_name(block, blocks) for block in blocks]
    extents = [_extent(block, named) for block in blocks]
    rivals = [
        (a, b) for a, b in combinations(range(len(blocks)), 2) if extents[a].meets(extents[b])
    ]
    stated = next(
        (b.found.stated.label_matches for b in blocks if b.found.stated.label_matches), None
    )
    said = (each.matches or "" for block in blocks for each in block.table.described.values())
    taken = {title for each in said for title in each.split(BETWEEN_VALUES)}
    held = None if stated else _held_by(names, orders, taken)
    if held or stated or all(block.found.stated.label for block in blocks):
        matches, labels = held or (stated or CHEAPEST, names)
        is_repeated = matches == CHEAPEST and len(set(map(label_key, labels))) < len(labels)
        for block, label in zip(blocks, labels, strict=True):
            own = f"{label}, at {_start(block.found.area)}" if is_repeated else label
            block.fields |= {"label": own, "label_matches": matches}
    elif rivals:
        raise _which(blocks, others, names, rivals)


def _which(
    blocks: Sequence[GuessedBlock],
    others: Sequence[GuessedBlock],
    names: list[str],
    rivals: list[tuple[int, int]],
) -> OpenQuestionsError:
    competing = sorted({at for pair in rivals for at in pair})
    # A sheet may be meant alone, or with the tables that go on from it.
    groups: list[tuple[int, ...]] = [
        (at,) for at in competing if blocks[at].found.sheet.name == names[at]
    ]
    for at in competing:
        chosen = [at]
        for other in range(len(blocks)):
            if other != at and not any((min(other, c), max(other, c)) in rivals for c in chosen):
                chosen.append(other)
        groups.append(tuple(sorted(chosen)))
    choices = []
    for group in list(dict.fromkeys(groups))[: MOST_CHOICES - 1]:
        sheet = blocks[group[0]].found.sheet
        if sheet.name == names[group[0]] and len(group) == 1 and not others:
            options = {"tariff_sheet": sheet.name}
        else:
            kept = [*(blocks[each] for each in group), *others]
            options = of_table("tariff", cells=[_start(block.found.area) for block in kept])
        used = " and ".join(f"'{names[at]}'" for at in group)
        choices.append(Choice(f"use only {used}", options))
    cheapest = Choice("take the cheapest of them", of_table("tariff", label_matches=CHEAPEST))
    source = blocks[0].found.sheet.source.rpartition(", sheet '")[0] or blocks[0].found.sheet.source
    listed = ", ".join(repr(names[at]) for at in competing[:MOST_CHOICES])
    finding = (
        f"{source} has {len(competing)} tables of prices for the same zones and bands ({listed}), "
        "and no column of the orders holds their names."
    )
    return OpenQuestionsError(Question(finding, [*choices, cheapest]))
