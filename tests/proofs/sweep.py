"""Many runs of every method against brute force: python -m tests.proofs.sweep [RUNS] [SEED]"""

import random
import sys
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from multiprocessing import get_context

import l2o
from l2o.learning.methods.catalogue import METHODS
from l2o.solver.planning.warm_up import warm_up_all
from tests.brute_force import booking_optimum, optimum
from tests.proofs.cases import hard_case
from tests.proofs.routes import TIGHT_ROUTES, routed
from tests.proofs.stopping import MAX_STEPS, assert_sound, stopped

WAYS = (*METHODS, "evaluate")
GAPS = (0, 1e-4, 0.02, 0.1, 0.3, 0.6)
ROUTES = [route for tight in TIGHT_ROUTES for route in ("ordinary", tight)]
RUNS_PER_CASE = 2 * len(WAYS)
model = cache(l2o.load_model)


def solver(problem, way, draw):
    """A function that solves `problem` in this way, and the optimum that it is after."""
    if way != "evaluate":
        return partial(l2o.plan, problem, way, model=model()), None
    booked = {
        offer.name: draw.choice([offer.fewest, 3 if offer.count is None else offer.count])
        for offer in problem.offers
    }
    return partial(l2o.evaluate, booked, problem), booking_optimum(problem, booked)


def check_case(seed, way, best):
    """One run to some gap, and one that is stopped at one of its steps. Returns both."""
    problem, draw = hard_case(seed), random.Random(f"{seed} {way}")
    solve, own_best = solver(problem, way, draw)
    solve = partial(solve, gap=draw.choice(GAPS))
    with routed(ROUTES[seed // 5 % len(ROUTES)]):
        whole = stopped(solve)
        cut_short = stopped(solve, draw.randrange(1, whole.steps), is_overdue=draw.random() < 0.2)
    for run in (whole, cut_short):
        assert_sound(problem, run, best if own_best is None else own_best)
    return whole, cut_short


def tally(seed):
    warnings.simplefilter("error")
    counts, best = Counter(), optimum(hard_case(seed))
    for way in WAYS:
        try:
            runs = check_case(seed, way, best)
        except Exception as error:
            print(f"seed {seed}, {way}: {error!r}", flush=True)
            counts["failed"] += 1
            continue
        counts.update(run.plan.status for run in runs)
        if runs[0].steps > MAX_STEPS:
            print(f"seed {seed}, {way}: stalled at a gap of {runs[0].plan.gap}", flush=True)
            counts["stalled"] += 1
    return counts


def main(runs=100_000, first_seed=1000):
    warm_up_all()
    seeds = range(first_seed, first_seed + runs // RUNS_PER_CASE)
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        counts = sum(pool.map(tally, seeds, chunksize=10), Counter())
    print(f"{len(seeds) * RUNS_PER_CASE:,} runs on {len(seeds):,} cases: {dict(counts)}")
    return counts["failed"] + counts["stalled"]


if __name__ == "__main__":
    sys.exit(bool(main(*map(int, sys.argv[1:]))))
