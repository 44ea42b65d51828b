"""Near-optimal duals for a large master LP, by Sinkhorn scaling of one row at a time.

The LP is smoothed by entropy: each load is used exp(gain / temperature) times, where its gain is
its items' value less its bin's price. Each dual is moved until its row is satisfied. The bound
falls short of the LP's by about the temperature for each bin. A sweep costs far less than one pivot
on a dense basis of 400 rows.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inlined, inner
from l2o.solver.packing.day import Day
from l2o.solver.packing.lp.master import RestrictedMaster

# Over-relaxation: each move goes this much further than its own row asks.
OVER_RELAXATION = 1.6
MAX_OVER_RELAXED_MOVE = 0.3  # longer moves could then swing ever wider
# In temperatures: the longest move, and the range of the gains that count.
LONGEST_MOVE = 3.0
HIGHEST_GAIN = 60.0
LOWEST_GAIN = -300.0
TINY = 1e-200


class _ByRow(NamedTuple):
    start: Ints
    column: Ints  # a column is listed once for each copy that it loads


@inner
def scale(
    day: Day,
    booked: Floats,
    master: RestrictedMaster,
    columns: int,
    temperature: float,
    sweeps: int,
) -> None:
    """Move the pool's duals, and set its `uses` and reduced costs to match."""
    tableau = master.tableau
    rows = len(tableau.dual)
    start = np.zeros(rows + 2, np.int64)
    entries = range(tableau.start[master.first_load], tableau.start[columns])
    for entry in entries:
        start[tableau.row[entry] + 2] += int(tableau.coefficient[entry])
    for row in range(rows):
        start[row + 2] += start[row + 1]
    by_row = _ByRow(start, np.empty(start[-1], np.int64))
    for column in range(master.first_load, columns):
        for entry in range(tableau.start[column], tableau.start[column + 1]):
            place = tableau.row[entry] + 1
            for _ in range(int(tableau.coefficient[entry])):
                by_row.column[start[place]] = column
                start[place] += 1
    _set_uses(master, columns, temperature)
    _sweep(day, booked, master, by_row, temperature, sweeps)
    _set_uses(master, columns, temperature)


@inner
def _set_uses(master: RestrictedMaster, columns: int, temperature: float) -> None:
    tableau = master.tableau
    for column in range(master.first_load, columns):
        price = tableau.cost[column]
        for entry in range(tableau.start[column], tableau.start[column + 1]):
            price -= tableau.coefficient[entry] * tableau.dual[tableau.row[entry]]
        master.reduced_cost[column] = price
        master.uses[column] = np.exp(max(min(-price / temperature, HIGHEST_GAIN), LOWEST_GAIN))


@inner
def _sweep(
    day: Day,
    booked: Floats,
    master: RestrictedMaster,
    by_row: _ByRow,
    temperature: float,
    sweeps: int,
) -> None:
    dual = master.tableau.dual
    cost = master.tableau.cost
    types = len(day.copies)
    for _ in range(sweeps):
        for row in range(len(dual)):
            columns = by_row.column[by_row.start[row] : by_row.start[row + 1]]
            used = TINY
            for column in columns:
                used += master.uses[np.uint64(column)]
            if row < types:
                move = np.log(day.copies[row] / used) / min(day.copies[row], 2)
                move *= OVER_RELAXATION if abs(move) < MAX_OVER_RELAXED_MOVE else 1.0
                move = temperature * max(min(move, LONGEST_MOVE), -LONGEST_MOVE)
                # The box of the value is in the costs of the row's first two columns.
                moved = max(min(dual[row] + move, cost[row]), -cost[len(dual) + row])
            else:
                kind = master.kinds[row - types]
                moved = -_price(day, booked, master.unit, kind, -dual[row], used, temperature)
            if moved != dual[row]:
                factor = np.exp((moved - dual[row]) / temperature)
                dual[row] = moved
                for column in columns:
                    master.uses[np.uint64(column)] *= factor


@inlined
def _price(
    day: Day,
    booked: Floats,
    unit: float,
    kind: int,
    current: float,
    used: float,
    temperature: float,
) -> float:
    """The price at which the bins that would be used are those that can be had at it."""
    supply = booked[kind] + TINY
    price = max(current + temperature * np.log(used / supply), 0.0)
    for offer in range(len(day.spot_kind)):
        if day.spot_kind[offer] == kind and day.spot_cost[offer] / unit < price:
            supply += day.spot_units[offer]
            price = max(current + temperature * np.log(used / supply), day.spot_cost[offer] / unit)
    reach = HIGHEST_GAIN * temperature
    return max(min(price, current + reach), current - reach)
