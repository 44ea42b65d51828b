"""The cheapest consignments for some of one consignee's pieces, whatever the shape of the prices.

A *kind* is a set of pieces that the tariffs cannot tell apart. A *selection* is a number of pieces
of each kind. A piece's *share* is a price so low that no selection costs less than its shares.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import inf, prod

import numpy as np

from l2o.core.model.consignments import ZoneRates
from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.ratios import ratio

# Work is counted in ways to cut a selection in two. This allows 11 different pieces, or 600 alike.
MOST_WORK = 200_000
# Once the tables have had this much, which takes about a second, only small ones are still made.
MOST_WORK_IN_ALL = 3e7
LITTLE_WORK = 1_000
CELLS_AT_ONCE = 2**21
# Without a table, the pieces are lined up by size, and the line may be cut in so many places.
MOST_CUTS = 256
CLEAR = 1 - 1e-12  # a saving must be more than rounding error


@dataclass(eq=False)
class Pieces:
    """One consignee's pieces of one day. `work_out` fills in the shares and the tables.

    Attributes:
        amounts: Per kind and dimension of the rates. The smallest kind is the first.
        copies: Per kind.
        alone: Per kind, the cost of a piece that is in no consignment.
        shares: Per kind.
        whole: With an axis for each kind, the price of each selection as one consignment.
        cheapest: Likewise, its cost in the cheapest consignments. None if there are too many.
    """

    rates: ZoneRates
    amounts: Floats
    copies: Ints
    alone: Floats
    shares: Floats = field(init=False)
    whole: Floats = field(init=False)
    cheapest: Floats | None = None
    _runs: dict[bytes, tuple[float, list[Ints]]] = field(default_factory=dict)

    @property
    def work(self) -> int:
        return prod((count + 1) * (count + 2) // 2 for count in self.copies.tolist())

    @property
    def selections(self) -> Ints:
        """All of them, in the order of the tables."""
        return np.indices(tuple(self.copies + 1)).reshape(len(self.copies), -1).T

    def cost(self, selection: Ints) -> float:
        """That of its `consignments`, and of its other pieces alone."""
        if self.cheapest is None:
            return self._in_runs(selection)[0]
        return float(self.cheapest[tuple(selection)])

    def consignments(self, selection: Ints) -> list[Ints]:
        """Those that cost less than their pieces alone. With a table, there are none cheaper."""
        if self.cheapest is None:
            return self._in_runs(selection)[1]
        found = []
        waiting = [selection]
        while waiting:
            part = waiting.pop()
            cost = self.cheapest[tuple(part)]
            if cost >= self.alone @ part * CLEAR:
                continue
            if cost >= self.whole[tuple(part)] * CLEAR:
                found.append(part)
                continue
            within = self.cheapest[tuple(slice(count + 1) for count in part)]
            halves = (within + np.flip(within)).ravel()[1:-1]
            half = np.array(np.unravel_index(halves.argmin() + 1, within.shape))
            waiting += [half, part - half]
        return found

    def _in_runs(self, selection: Ints) -> tuple[float, list[Ints]]:
        """The cheapest way to cut the line of pieces into runs, and its consignments."""
        if (key := selection.tobytes()) in self._runs:
            return self._runs[key]
        count = int(selection.sum())
        cuts = np.linspace(0, count, min(count, MOST_CUTS) + 1).round().astype(np.int64)
        before = np.clip(cuts[:, None] - (selection.cumsum() - selection), 0, selection)
        amounts, alone = before @ self.amounts, before @ self.alone
        ends, starts = np.tril_indices(len(cuts), -1)
        price = np.empty((len(cuts), len(cuts)))
        together = self.rates.prices(amounts[ends] - amounts[starts])
        price[ends, starts] = np.minimum(together, alone[ends] - alone[starts])
        best = np.zeros(len(cuts))
        for end in range(1, len(cuts)):
            best[end] = (best[:end] + price[end, :end]).min()
        chosen = [len(cuts) - 1]
        while end := chosen[-1]:
            chosen.append(int((best[:end] + price[end, :end]).argmin()))
        # Differences of sums have rounding errors, so the runs are priced once more.
        runs = np.diff(before[chosen[::-1]], axis=0)
        together, alone = self.rates.prices(runs @ self.amounts), runs @ self.alone
        saves = (together < alone * CLEAR) & (runs.sum(axis=1) > 1)
        self._runs[key] = float(np.where(saves, together, alone).sum()), list(runs[saves])
        return self._runs[key]


def work_out(groups: Sequence[Pieces]) -> None:
    """Give each its shares, and as many as the work allows their tables."""
    by_rates = defaultdict(list)
    by_copies = defaultdict(list)
    done = 0
    for work, pieces in sorted(((each.work, each) for each in groups), key=lambda pair: pair[0]):
        done += work
        if work <= (MOST_WORK if done <= MOST_WORK_IN_ALL else LITTLE_WORK):
            by_rates[pieces.rates].append(pieces)
            by_copies[pieces.copies.tobytes()].append(pieces)
        else:
            least = pieces.rates.least_prices(pieces.amounts, pieces.copies @ pieces.amounts)
            pieces.shares = np.minimum(least, pieces.alone)
    for rates, own in by_rates.items():
        sums = [each.selections @ each.amounts for each in own]
        prices = np.split(rates.prices(np.vstack(sums)), np.cumsum([*map(len, sums)])[:-1])
        for pieces, whole in zip(own, prices, strict=True):
            pieces.whole = whole.reshape(pieces.copies + 1)
    for own in by_copies.values():
        step = CELLS_AT_ONCE // own[0].work
        for start in range(0, len(own), step):
            _fill_tables(own[start : start + step])


def _fill_tables(alike: list[Pieces]) -> None:
    """They all have the same copies. The arrays here have a column for each of them."""
    copies, selections = alike[0].copies, alike[0].selections
    alone = np.column_stack([each.alone for each in alike])
    whole = np.column_stack([each.whole.ravel() for each in alike])
    whole[selections.sum(axis=1) <= 1] = inf
    cheapest = np.minimum(whole, selections @ alone)
    first, second, starts = _halves(copies)
    # Each round doubles the number of consignments that a selection may be cut into.
    while True:
        cut = np.minimum.reduceat(cheapest[first] + cheapest[second], starts)
        if (cut >= cheapest * CLEAR).all():
            break
        cheapest = cut
    by_amount = np.column_stack([each.amounts[:, 0] for each in alike])
    tries = [_shares(selections, cheapest, keys) for keys in (by_amount, alone)]
    shares = np.where(copies @ tries[0] >= copies @ tries[1] * CLEAR, *tries)
    for at, pieces in enumerate(alike):
        pieces.cheapest = cheapest[:, at].reshape(copies + 1)
        pieces.shares = shares[:, at]


def _halves(copies: Ints) -> tuple[Ints, Ints, Ints]:
    """Each way to cut each selection in two, and where each selection's ways start."""
    first = second = np.zeros(1, np.int64)
    for count in copies.tolist():
        together, taken = np.tril_indices(count + 1)
        first = np.add.outer(first * (count + 1), taken).ravel()
        second = np.add.outer(second * (count + 1), together - taken).ravel()
    order = np.flatnonzero(first <= second)
    order = order[np.argsort((first + second)[order])]
    first, second = first[order], second[order]
    return first, second, np.flatnonzero(np.diff(first + second, prepend=-1))


def _shares(selections: Ints, cheapest: Floats, keys: Floats) -> Floats:
    """The highest shares in proportion to `keys`, and then each kind's as high as it can go."""
    weights = selections @ keys
    rate = np.where(weights > 0, ratio(cheapest, weights), inf).min(axis=0)
    shares: Floats = keys * np.where(rate < inf, rate, 0)
    for kind, counts in enumerate(selections.T):
        spare = (cheapest - selections @ shares)[counts > 0] / counts[counts > 0, None]
        shares[kind] += np.maximum(spare.min(axis=0), 0)
    return shares
