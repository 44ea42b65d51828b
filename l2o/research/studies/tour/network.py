"""Travel times by scenario, pair of stops and path: from a table, or generated."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from pydantic import Field

from l2o.core.errors import InputError
from l2o.core.model.validation import Record
from l2o.core.runtime.arrays import Floats
from l2o.formats.cells.figures import is_blank
from l2o.formats.files.access import OnNote
from l2o.formats.guessing.opening import open_table
from l2o.formats.guessing.usual_names import require_all_read
from l2o.formats.options import Dialect
from l2o.formats.sheets.table import Table

MAX_CELLS = 60_000_000
MAX_STOPS = 1000
PROBABILITY_TOLERANCE = 0.002  # thirds may be written as 0.333
SIDE_KM = 14.0
PATHS = 3
# Synthetic speeds, in km/h, are lognormal with these medians. They are assumptions.
CENTRAL_SPEED = {"8": 19.0, "12": 24.0, "16": 21.0}
SUBURBAN_SPEED = {"8": 34.0, "12": 42.0, "16": 37.0}
_OPTIONAL = ("scenario", "path", "probability")
_COLUMNS = {
    "from": ("from", "origin"),
    "to": ("to", "destination"),
    "time": ("time", "travel time", "minutes", "cost"),
    "scenario": ("scenario", "day", "date"),
    "path": ("path", "route"),
    "probability": ("probability", "prob", "chance", "likelihood"),
}


@dataclass(frozen=True)
class Network:
    """Travel times between stops. A path that does not exist has an infinite time."""

    stops: list[str]
    times: Floats  # per scenario, origin, destination and path
    probability: Floats | None = None  # per scenario; by default they are equally likely

    @property
    def probabilities(self) -> Floats:
        equal = np.full(len(self.times), 1 / len(self.times))
        return equal if self.probability is None else self.probability

    @cached_property
    def quickest(self) -> Floats:
        """Per scenario: the driver takes the best path once the traffic is known."""
        return self.times.min(axis=3).astype(float)

    @cached_property
    def expected(self) -> Floats:
        return np.tensordot(self.probabilities, self.quickest, 1)

    @cached_property
    def average(self) -> Floats:
        """What the expected-value problem sees: each leg's mean over paths and scenarios."""
        exists = np.isfinite(self.times)
        total = np.tensordot(
            self.probabilities, self.times.sum(axis=3, where=exists, dtype=float), 1
        )
        return total / np.tensordot(self.probabilities, exists.sum(axis=3), 1)


def require_size(source: str, stops: int, cells: int) -> None:
    if not 3 <= stops <= MAX_STOPS or cells > MAX_CELLS:
        raise InputError(
            f"{source}: a tour needs 3 to {MAX_STOPS:,} stops, and at most {MAX_CELLS:,} times "
            f"in all. This has {stops:,} and {cells:,}."
        )


def read_times(source: Any, dialect: Dialect, note: OnNote) -> Network:
    """A leg that is given in one direction only takes as long in the other."""
    table = open_table(source, "times", _COLUMNS, dialect, note)
    for field in _COLUMNS:
        (table.find if field in _OPTIONAL else table.require)(field)
    table.load()
    require_all_read(table, dialect.accept_guesses)
    table.drop_totals("time", note)
    time = np.array(
        table.checked_numbers("time", "a number from 0 up", lambda value: value >= 0), float
    )
    labels = {
        field: table.text(field) if field in table.place_of else [""] * len(time)
        for field in ("from", "to", "scenario", "path")
    }
    stops = list(dict.fromkeys(labels["from"] + labels["to"]))
    axes = [
        list(dict.fromkeys(labels["scenario"])),
        stops,
        stops,
        list(dict.fromkeys(labels["path"])),
    ]
    shape = tuple(map(len, axes))
    require_size(table.source, len(stops), shape[0] * shape[1] * shape[2] * shape[3])
    numbers = [{name: number for number, name in enumerate(axis)} for axis in axes]
    index = [
        list(map(number.get, labels[f]))
        for number, f in zip(numbers, ("scenario", "from", "to", "path"), strict=True)
    ]
    cell = np.ravel_multi_index(np.array(index), shape)
    if len(repeats := np.setdiff1d(np.arange(len(cell)), np.unique(cell, return_index=True)[1])):
        raise InputError(
            f"{table.source}: {table.listed(repeats.tolist())} repeats a leg. Tell them apart "
            "with scenario and path columns."
        )
    times = np.full(shape, np.inf)
    times.flat[cell] = time
    times = np.where(np.isinf(times).all(axis=3, keepdims=True), times.transpose(0, 2, 1, 3), times)
    times[:, range(len(stops)), range(len(stops))] = 0
    for scenario, start, end in np.argwhere(np.isinf(times).all(axis=3))[:1]:
        when = f" in scenario '{axes[0][scenario]}'" if "scenario" in table.place_of else ""
        raise InputError(
            f"{table.source}: there is no time from '{stops[start]}' to '{stops[end]}'{when}. Add "
            "a row for it."
        )
    if "probability" not in table.place_of:
        return Network(stops, times)
    return Network(stops, times, _probabilities(table, labels["scenario"]))


def _probabilities(table: Table, scenarios: list[str]) -> Floats:
    """One for each scenario, from any or all of its rows."""
    wish = "a number from 0 to 1"
    given = table.checked_numbers("probability", wish, lambda p: 0 <= p <= 1, [0] * len(scenarios))
    found: dict[str, float | None] = dict.fromkeys(scenarios)
    for at, (name, probability) in enumerate(zip(scenarios, given, strict=True)):
        if is_blank(table.cells["probability"][at]):
            continue
        if found[name] not in (None, float(probability)):
            raise InputError(
                f"{table.place('probability')}: {table.listed([at], 'probability')} differs from "
                f"an earlier row of its scenario, which has {found[name]}. Give each scenario one."
            )
        found[name] = float(probability)
    for name in (name for name, probability in found.items() if probability is None):
        raise InputError(f"{table.place('probability')}: scenario '{name}' has none. Add it.")
    probabilities = np.array(list(found.values()), float)
    if abs(probabilities.sum() - 1) > PROBABILITY_TOLERANCE:
        raise InputError(
            f"{table.place('probability')}: the scenarios' values add up to "
            f"{probabilities.sum():.9g}. Make them add up to 1, or remove the column for equally "
            "likely scenarios."
        )
    return probabilities / probabilities.sum()


class NetworkOptions(Record):
    kind: Literal["d1", "d2", "d3", "d4"] = "d3"
    nodes: int = Field(50, ge=3, le=MAX_STOPS)
    scenarios: int = Field(100, ge=1)
    hour: Literal["8", "12", "16"] = "8"


def generate(options: NetworkOptions, seed: int) -> Network:
    """Minutes in a 14 km square whose centre is its inscribed circle."""
    random = np.random.default_rng(seed)
    nodes = options.nodes
    require_size("the synthetic instance", nodes, options.scenarios * nodes**2 * PATHS)
    points = random.uniform(-SIDE_KM / 2, SIDE_KM / 2, (50 * nodes + 500, 2))
    is_inside = np.hypot(*points.T) <= SIDE_KM / 2
    central = round(nodes * {"d1": 1, "d2": 0, "d3": 0.75, "d4": 0.5}[options.kind])
    points = np.vstack([points[is_inside][:central], points[~is_inside][: nodes - central]])
    start, end = np.triu_indices(nodes, 1)
    # Between two central stops all paths are central; between a central and a suburban one, a
    # third.
    central_paths = np.array([0, 1, PATHS])[(start < central).astype(int) + (end < central)]
    median = np.where(
        np.arange(PATHS) < central_paths[:, None],
        CENTRAL_SPEED[options.hour],
        SUBURBAN_SPEED[options.hour],
    )
    usual = 60 * np.hypot(*(points[start] - points[end]).T)[:, None] / median
    volatility = random.uniform(0.1, 0.7, usual.shape)
    times = np.zeros((options.scenarios, nodes, nodes, PATHS), np.float32)
    for day in times:
        day[start, end] = day[end, start] = usual * random.lognormal(0, volatility)
    return Network([f"stop {number + 1}" for number in range(nodes)], times)
