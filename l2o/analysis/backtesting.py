"""Plan on the past, pay on what followed, and roll forward."""

from collections.abc import Callable, Mapping
from math import inf
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from l2o.analysis.out_of_sample import bills, with_days
from l2o.formats.bookings import checked_booking
from l2o.formats.files import PathLike
from l2o.learning.saved import Model, load_model
from l2o.methods import plan
from l2o.model.errors import InputError
from l2o.model.instance import Instance
from l2o.model.plan import Plan
from l2o.model.validation import Record, validate
from l2o.planning.problem import Problem

Findings = dict[str, list[dict[str, Any]]]
OURS = "l2o"
Days = Annotated[int, Field(ge=1)] | None


class _Windows(Record):
    first: Days
    horizon: Days
    window: Days


def backtest(
    instance: Instance,
    *,
    first: int | None = None,
    horizon: int | None = None,
    window: int | None = None,
    current: Plan | Mapping[str, int] | PathLike | None = None,
    method: str = "auto",
    model: Model | PathLike | None = None,
    time_limit: float = 2.0,
    seed: int = 0,
    progress: Callable[[int, int], None] | None = None,
) -> Findings:
    """Scenarios must be in date order. Returns the tables `summary` and `periods`.

    Each booking is made from the last `window` scenarios (default: all so far) and paid for on
    the next `horizon` (default 30). The `first` scenarios (default 60) are only planned on.
    """
    validate(_Windows, {"first": first, "horizon": horizon, "window": window}, "options")
    days = len(instance.scenarios)
    first = first or window or max(1, min(60, days // 2))
    horizon = horizon or max(1, min(30, (days - first) // 3))
    if first >= days:
        raise InputError(
            f"A backtest needs more than {first} scenarios, and there are {days}. Give a longer "
            "history, or lower --first."
        )
    fixed: dict[str, dict[str, int]] = {"nothing": {}} | (
        {} if current is None else {"current": checked_booking(current, instance)}
    )
    model = model if model is None or isinstance(model, Model) else load_model(model)

    def book(seen: Instance, how: str = "exact") -> dict[str, int]:
        result = plan(seen, how, model=model, time_limit=time_limit, seed=seed, loads=False)
        if result.stopped_by == "interrupt":
            raise KeyboardInterrupt
        if result.expected_cost is not None:
            return result.booked
        # No booking serves every one of these days, so serve as much as can be served.
        return plan(
            _with_dear_overflow(seen),
            how,
            model=model,
            time_limit=time_limit,
            seed=seed,
            loads=False,
        ).booked

    periods, daily = [], dict[str, list[float]]()
    starts = range(first, days, horizon)
    for done, start in enumerate(starts, 1):
        past = with_days(instance, range(max(0, start - (window or start)), start))
        future = with_days(instance, range(start, min(start + horizon, days)))
        bookings = {OURS: book(past, method)} | fixed
        bookings |= {
            "average day": book(past, "mean"),
            "peak day": book(_peak_day(past)),
            "hindsight": book(future),
        }
        label = future.scenarios[0].name or f"scenarios[{start}]"
        for (policy, booked), bill in zip(
            bookings.items(), bills(future, list(bookings.values())), strict=True
        ):
            daily.setdefault(policy, []).extend(bill.daily)
            periods.append(
                {"from": label, "days": len(bill.daily), "policy": policy, "booked": booked}
                | _paid(bill.daily)
            )
        if progress:
            progress(done, len(starts))
    ours = np.array(daily[OURS])
    summary = []
    for policy, costs in ((policy, np.array(costs)) for policy, costs in daily.items()):
        both = (costs < inf) & (ours < inf)
        above = 100 * float(costs[both].sum() / ours[both].sum() - 1) if ours[both].any() else None
        summary.append({"policy": policy} | _paid(costs) | {"percent_above_l2o": above})
    return {"summary": summary, "periods": periods}


def _paid(daily: np.ndarray) -> dict[str, Any]:
    """Costs are over the days served; the others are counted."""
    served = daily[daily < inf]
    return {
        "mean_cost": float(served.mean()) if len(served) else None,
        "total_cost": float(served.sum()),
        "worst_cost": float(served.max()) if len(served) else None,
        "days_not_served": len(daily) - len(served),
    }


def _dear(instance: Instance) -> float:
    return 1000 * max([1e-9, *(offer.cost for offer in instance.offers)])


def _with_dear_overflow(instance: Instance) -> Instance:
    smallest = min((float(size) for day in instance.scenarios for size in day.sizes), default=1.0)
    return instance.model_copy(update={"unserved_cost": _dear(instance) / smallest})


def _peak_day(instance: Instance) -> Instance:
    """The day with the most to carry, with spot bins as the last resort."""
    peak = with_days(instance, [int(np.argmax(Problem(instance).demand))])
    day, dear = peak.scenarios[0], _dear(instance)
    spot = tuple(kind.model_copy(update={"cost": dear + kind.cost}) for kind in day.spot)
    return peak.model_copy(
        update={"unserved_cost": None, "scenarios": (day.model_copy(update={"spot": spot}),)}
    )
