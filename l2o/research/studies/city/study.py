"""The Monte Carlo comparison, and Tables 8 to 11."""

from collections import Counter
from math import ceil
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, option
from l2o.core.model.plan import Plan
from l2o.core.model.tables import Findings, Row
from l2o.core.runtime.executors import Workers
from l2o.core.runtime.parallel import cores
from l2o.core.runtime.statistics import mean_and_margin
from l2o.learning.saved import Model, load_model
from l2o.pipeline.jobs import run_jobs
from l2o.research.studies.city import policies
from l2o.research.studies.city.assumptions import Assumptions
from l2o.research.studies.city.check import check
from l2o.research.studies.city.demand import Demand, Stops
from l2o.research.studies.city.policies import Performance
from l2o.research.studies.city.request import CityRequest
from l2o.solver.planning.warm_up import warm_up

TUNING_DAYS = 3
SHARE_FOR_ROUTING = 0.6  # of the time limit
PUBLISHED_DELIVERIES = 500
# Bruni et al. 2023, by same-day share: Tables 8 and 9, then 11 (CO2 and parcels an hour).
PUBLISHED_GAIN = {0.1: 3.5, 0.3: 23.2, 0.5: 31.7, 0.7: 50.2, 1.0: 67.6}
PUBLISHED_INCREASE = {0.1: 13.4, 0.3: 47.2, 0.5: 61.4, 0.7: 87.4, 1.0: 137.9}
PUBLISHED_SUSTAINABILITY = {
    "current": {0.1: (21, 11), 0.5: (34, 12), 0.7: (30, 15)},
    "downturn": {0.1: (18, 5), 0.5: (24, 9), 0.7: (21, 11)},
    "growth": {0.1: (36, 19), 0.5: (38, 14), 0.7: (40, 18)},
}


class CityCase(NamedTuple):
    """One share of same-day orders in one market, simulated under both policies."""

    demand: Demand
    booking: Plan
    vans: int
    ours: list[Performance]
    baseline: list[Performance]
    informed: list[float]  # what each day would have cost with its orders known when booking


class CityStudy(NamedTuple):
    findings: Findings
    typical: CityCase  # in the middle of the same-day shares, for the map


def _simulate(job: tuple[Demand, Model | None, float]) -> CityCase:
    demand, model, seconds = job
    assumed = demand.assumed
    a_day = seconds / (3 * assumed.days + TUNING_DAYS)
    booking = policies.book(demand, model)
    vans = policies.fleet_size(demand, min(TUNING_DAYS, assumed.days), a_day)
    case = CityCase(demand, booking, vans, [], [], [])
    for day in (demand.day(policies.TESTING, number) for number in range(assumed.days)):
        ours = policies.consolidated(demand, day, booking.booked, a_day)
        baseline = policies.single_echelon(
            demand, day, policies.van_routes(demand, day, a_day), vans
        )
        hauls = (
            ceil(day.litres.sum() / assumed.feeder.litres)
            * 2
            * assumed.detour
            * float(np.hypot(*policies.depot(demand)))
        )
        check(
            day,
            policies.SATELLITE,
            ours.routes,
            ours.km - hauls,
            assumed,
            Counter(booking.booked) + Counter(ours.hired),
        )
        check(day, policies.depot(demand), baseline.routes, baseline.km, assumed)
        if demand.market == 1 and demand.same_day in assumed.same_day_shares:
            fleet = policies.book_with_foresight(demand, day)
            informed = policies.consolidated(demand, day, fleet, a_day)
            # Someone who knows the day is free to book as we did, too.
            case.informed.append(min(informed.cost, ours.cost))
        case.ours.append(ours)
        case.baseline.append(baseline)
    return case


def _mean(outcomes: list[Performance], figure: str) -> float:
    return float(np.mean([getattr(outcome, figure) for outcome in outcomes]))


def _cost_row(case: CityCase) -> Row:
    baseline = _mean(case.baseline, "cost")
    saving, margin = mean_and_margin(
        [theirs.cost - ours.cost for ours, theirs in zip(case.ours, case.baseline, strict=True)]
    )
    scale = 100 / (baseline or 1)
    return {
        "consolidated": _mean(case.ours, "cost"),
        "single echelon": baseline,
        "gain %": scale * saving,
        "±95%": margin and scale * margin,
        "published": PUBLISHED_GAIN.get(case.demand.same_day),
        "vans": case.vans,
        "hours later": _mean(case.ours, "mean_arrival") - _mean(case.baseline, "mean_arrival"),
    }


def _information_row(case: CityCase) -> Row:
    extra = [ours.cost - cost for ours, cost in zip(case.ours, case.informed, strict=True)]
    increase, margin = mean_and_margin(extra)
    scale = 100 / (float(np.mean(case.informed)) or 1)
    return {
        "increase %": scale * increase,
        "±95%": margin and scale * margin,
        "published": PUBLISHED_INCREASE.get(case.demand.same_day),
    }


def caveats(stops: Stops, assumed: Assumptions) -> list[str]:
    """Why a study of these stops cannot be set beside the published gains."""
    if len(stops.litres) >= PUBLISHED_DELIVERIES / 2:
        return []
    vans = stops.litres.sum() / assumed.light_van.litres
    return [
        f"The published gains are for {PUBLISHED_DELIVERIES} deliveries a day. These "
        f"{len(stops.litres)} fill {vans:.1f} vans, so there are few drives from the depot to "
        f"save, and the feeder's {assumed.feeder.day_cost:g} a trip may cost more than it saves."
    ]


def _mix_row(case: CityCase) -> Row:
    hired = {
        kind: mean
        for kind in case.ours[0].hired
        if (mean := round(float(np.mean([day.hired[kind] for day in case.ours])), 2))
    }
    return {
        "booked": case.booking.booked,
        "hired on a mean day": hired,
        "booking's proven gap %": 100 * (case.booking.gap or 0),
    }


def _sustainability_row(case: CityCase, market: str) -> Row:
    ours, theirs = (_mean(outcomes, "kg_co2") for outcomes in (case.ours, case.baseline))
    published = PUBLISHED_SUSTAINABILITY[market].get(case.demand.same_day, (None, None))
    return {
        "market": market,
        "CO2 saved, t a year": (theirs - ours) * case.demand.assumed.working_days / 1000,
        "CO2 saved %": 100 * (theirs - ours) / (theirs or 1),
        "published CO2 %": published[0],
        "more parcels an hour %": 100
        * (_mean(case.baseline, "hours") / _mean(case.ours, "hours") - 1),
        "published parcels %": published[1],
    }


def run_study(stops: Stops, assumed: Assumptions, request: CityRequest) -> CityStudy:
    model = request.model if isinstance(request.model, Model) else load_model(request.model)
    workers = Workers(request.workers, request.cluster)
    if stops.litres.max() > assumed.light_van.litres:
        raise InputError(
            f"A parcel of {stops.litres.max()} litres fits no light van. Check the units.",
            Remedy("Or raise light_van.litres with {}.", option("settings")),
        )
    started = perf_counter()
    markets = {"current": 1.0, "downturn": assumed.downturn, "growth": assumed.growth}
    wanted = [(share, "current") for share in assumed.same_day_shares]
    wanted = list(
        dict.fromkeys(
            wanted + [(share, market) for share in assumed.market_shares for market in markets]
        )
    )
    wanted = wanted or [(0.0, "current")]  # for the map
    seconds = (
        SHARE_FOR_ROUTING * request.time_limit / ceil(len(wanted) / (workers.processes or cores()))
    )
    jobs = {
        str(key): (Demand(stops, assumed, key[0], markets[key[1]], request.seed), model, seconds)
        for key in wanted
    }
    warm_up()
    results = dict(run_jobs(_simulate, jobs, workers, "city"))
    cases = {key: results[str(key)] for key in wanted}
    current = {share: cases[share, "current"] for share in assumed.same_day_shares}

    def table(row: Any) -> list[Row]:
        return [{"same-day %": round(100 * share)} | row(case) for share, case in current.items()]

    findings = {
        "Table 8: cost a day": table(_cost_row),
        "Table 9: cost above knowing every order": table(_information_row),
        "Table 10: vehicles": table(_mix_row),
        "Table 11: sustainability": [
            {"same-day %": round(100 * share)} | _sustainability_row(cases[share, market], market)
            for share in assumed.market_shares
            for market in markets
        ],
        "run": [
            {
                "days a case": assumed.days,
                "deliveries": len(stops.litres),
                "seconds": perf_counter() - started,
            }
        ],
    }
    return CityStudy(findings, list(current.values() or cases.values())[len(current) // 2])
