"""No bin is overfull, its pieces have places, and it carries only classes that it may."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import chain

import numpy as np

from l2o.core.errors import VerificationError
from l2o.core.model.dimensions import BY_SIZE, Dimension, possible_dimensions
from l2o.core.model.instance import ALL_APART, Instance
from l2o.core.model.numbers import Number
from l2o.core.model.plan import HIRED, LoadTable
from l2o.core.verification.arithmetic import Ints, first_overload
from l2o.core.verification.loads import UsedBins, bin_name, item_rows
from l2o.core.verification.places import check_places


@dataclass(frozen=True)
class _Limits:
    """In one dimension."""

    values: list[Number | None]
    of_bin: Ints  # an index into `values`


def check_rules(instance: Instance, table: LoadTable, used_bins: UsedBins) -> None:
    days = instance.scenarios
    is_loaded = table.entry_bin >= 0
    item = item_rows(instance, table)[is_loaded]
    bin_of = table.entry_bin[is_loaded]
    copies = table.entry_copies[is_loaded]
    for dimension in (BY_SIZE, *possible_dimensions(instance)):
        if not any(map(dimension.given, days)):
            continue
        amounts = dimension.all_amounts(days)
        limits = _limits(instance, table, used_bins, dimension)
        if overload := first_overload(amounts, item, copies, bin_of, limits.values, limits.of_bin):
            amount = f"a {dimension.name} of {overload.load}"
            if dimension.is_keyed:
                amount = f"{overload.load} of {dimension.name}"
            raise VerificationError(
                f"{bin_name(instance, table, overload.bin)} holds {amount}, above its "
                f"{dimension.limit_name} of {limits.values[limits.of_bin[overload.bin]]}."
            )
    if any(day.classes for day in days):
        _check_classes(instance, table, used_bins, item, bin_of)
    check_places(instance, table, used_bins)


def _limits(
    instance: Instance, table: LoadTable, used_bins: UsedBins, dimension: Dimension
) -> _Limits:
    """A booked unit has the capacity that was delivered."""
    values = list(map(dimension.limit, used_bins.kind))
    first_listed = np.zeros(len(values), np.int64)
    listed = np.zeros(len(values), np.int64)
    for group, kind in enumerate(used_bins.kind if dimension is BY_SIZE else ()):
        if not used_bins.is_hired[group]:
            delivered = instance.scenarios[used_bins.day[group]].delivered.get(kind.name, ())
            first_listed[group] = len(values)
            listed[group] = len(delivered)
            values += delivered
    group_of = used_bins.group_of
    is_listed = (table.bin_unit != HIRED) & (table.bin_unit < listed[group_of])
    return _Limits(values, np.where(is_listed, first_listed[group_of] + table.bin_unit, group_of))


def _check_classes(
    instance: Instance, table: LoadTable, used_bins: UsedBins, item: Ints, bin_of: Ints
) -> None:
    """Each entry puts its `item` in the bin `bin_of`."""
    days = instance.scenarios
    classes = list(chain.from_iterable(day.classes or [None] * len(day.sizes) for day in days))
    aboard: dict[int, set[str]] = defaultdict(set)
    for row, place in zip(item.tolist(), bin_of.tolist(), strict=True):
        if (name := classes[row]) is not None:
            aboard[place].add(name)
    pairs = () if isinstance(instance.apart, str | None) else instance.apart
    for place, names in sorted(aboard.items()):
        accepts = used_bins.kind[used_bins.group_of[place]].accepts
        if accepts is not None and (refused := names.difference(accepts)):
            where = bin_name(instance, table, place)
            raise VerificationError(
                f"{where} carries the class '{min(refused)}', which it does not accept."
            )
        if len(names) == 1:
            continue
        mixed = [sorted(names)] if instance.apart == ALL_APART else filter(names.issuperset, pairs)
        for first, second, *_ in mixed:
            where = bin_name(instance, table, place)
            raise VerificationError(
                f"{where} mixes the classes '{first}' and '{second}', which travel apart."
            )
