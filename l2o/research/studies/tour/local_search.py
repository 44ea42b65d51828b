"""Good tours quickly: iterated 2-opt and Or-opt over each stop's nearest neighbours."""

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inner, kernel

NEIGHBOURS = 10


def length(cost: Floats, tour: Ints) -> float:
    return float(cost[tour, np.roll(tour, -1)].sum())


@inner
def _exchange(tour: Ints, place: Ints, a: int, b: int, c: int, d: int) -> None:
    """Replace the edges a-b and c-d, which point the same way, with a-c and b-d."""
    stops = len(tour)
    first, last = (
        (place[b], place[c]) if tour[(place[a] + 1) % stops] == b else (place[a], place[d])
    )
    if 2 * ((last - first) % stops) > stops:
        first, last = (last + 1) % stops, (first - 1) % stops
    for _ in range(((last - first) % stops + 1) // 2):
        tour[first], tour[last] = tour[last], tour[first]
        place[tour[first]] = first
        place[tour[last]] = last
        first = (first + 1) % stops
        last = (last - 1) % stops


@inner
def _improve_at(
    cost: Floats, near: Ints, tour: Ints, place: Ints, is_active: Ints, a: int, tiny: float
) -> float:
    """Make the first gainful move at stop `a`, and return its gain."""
    stops = len(tour)
    for way in range(1, -2, -2):
        b = tour[(place[a] + way) % stops]
        for c in near[a]:
            d = tour[(place[c] + way) % stops]
            gain = cost[a, b] + cost[c, d] - cost[a, c] - cost[b, d]
            if gain > tiny and d != a:
                _exchange(tour, place, a, b, c, d)
                is_active[b] = is_active[c] = is_active[d] = 1
                return gain
        before = tour[(place[a] - way) % stops]
        for extent in range(3):  # move the run from a to `end` between c and d
            end = tour[(place[a] + way * extent) % stops]
            after = tour[(place[a] + way * (extent + 1)) % stops]
            saved = cost[before, a] + cost[end, after] - cost[before, after]
            for neighbour in near[a]:
                for is_turned in (False, True):
                    c = tour[(place[neighbour] - way) % stops] if is_turned else neighbour
                    d = tour[(place[c] + way) % stops]
                    if not extent < (way * (place[c] - place[a])) % stops < stops - 2:
                        continue
                    added = cost[c, end] + cost[a, d] if is_turned else cost[c, a] + cost[end, d]
                    gain = saved + cost[c, d] - added
                    if gain > tiny:
                        _exchange(tour, place, before, a, c, d)
                        _exchange(tour, place, before, c, after, end)
                        if not is_turned:
                            _exchange(tour, place, c, end, a, d)
                        is_active[before] = is_active[after] = is_active[end] = 1
                        is_active[c] = is_active[d] = 1
                        return gain
    return 0.0


@kernel
def _iterate(cost: Floats, near: Ints, start: Ints, kicks: Ints, tiny: float) -> Ints:
    stops = len(start)
    best = start.copy()
    tour = start.copy()
    place = np.empty(stops, np.int64)
    is_active = np.ones(stops, np.int64)
    for kick in range(len(kicks) + 1):
        change = 0.0
        if kick > 0:  # two neighbouring runs trade places
            origin = kicks[kick - 1, 0]
            left = kicks[kick - 1, 1]
            right = kicks[kick - 1, 2]
            for step in range(stops):
                source = (
                    step if step >= left + right else step + left if step < right else step - right
                )
                tour[step] = best[(origin + source) % stops]
            for seam in (0, right, left + right):
                change += cost[tour[seam - 1], tour[seam]]
                is_active[tour[seam - 1]] = is_active[tour[seam]] = 1
            for seam in (0, left, left + right):
                change -= cost[best[(origin + seam - 1) % stops], best[(origin + seam) % stops]]
        for step in range(stops):
            place[tour[step]] = step
        is_moving = True
        while is_moving:
            is_moving = False
            for stop in range(stops):
                if is_active[stop]:
                    gain = _improve_at(cost, near, tour, place, is_active, stop, tiny)
                    change -= gain
                    is_active[stop] = gain > 0
                    is_moving = is_moving or gain > 0
        if change <= tiny:
            best, tour = tour, best
    return best


def _symmetric_search(cost: Floats, tour: Ints, kicks: int, random: np.random.Generator) -> Ints:
    """For symmetric costs, which may be negative. Never worse than `tour`."""
    stops = len(tour)
    if stops < 4:
        return tour
    near = np.argsort(cost + np.diag(np.full(stops, np.inf)), axis=1)[
        :, : min(NEIGHBOURS, stops - 1)
    ]
    runs = random.integers(1, min(30, (stops - 2) // 2), (kicks, 2), endpoint=True)
    moves = np.c_[random.integers(stops, size=kicks), runs]
    return _iterate(
        np.ascontiguousarray(cost),
        np.ascontiguousarray(near),
        tour,
        moves,
        1e-12 * float(np.abs(cost).max()),
    )


def greedy_tour(preference: Floats) -> Ints:
    """Nearest neighbour by preference, starting from the most preferred leg."""
    scores = preference - np.diag(np.full(len(preference), np.inf))
    tour = [int(np.argmax(scores.max(axis=1)))]
    for _ in range(len(scores) - 1):
        scores[:, tour[-1]] = -np.inf
        tour.append(int(np.argmax(scores[tour[-1]])))
    return np.array(tour)


def _as_symmetric(cost: Floats) -> Floats:
    """Each stop gets an arrival and a departure, with a leg between that no good tour skips."""
    stops = len(cost)
    toll = float(np.abs(cost).max(axis=1).sum()) * 2
    doubled = np.full((2 * stops, 2 * stops), 3 * toll)
    doubled[stops:, :stops] = (cost + toll) * (1 - np.eye(stops))
    doubled[:stops, stops:] = doubled[stops:, :stops].T
    return doubled


def _doubled(tour: Ints) -> Ints:
    return np.c_[tour, tour + len(tour)].ravel()


def _halved(cost: Floats, doubled: Ints, fallback: Ints) -> Ints:
    tour = doubled[doubled < len(cost)]
    return min([fallback, tour, tour[::-1].copy()], key=lambda each: length(cost, each))


def local_search(cost: Floats, start: Ints, kicks: int, random: np.random.Generator) -> Ints:
    """Local search for any costs, one-way ones too."""
    if (cost == cost.T).all():
        return _symmetric_search(cost, start, kicks, random)
    return _halved(
        cost, _symmetric_search(_as_symmetric(cost), _doubled(start), kicks, random), start
    )
