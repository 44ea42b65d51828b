"""Tiny cases with shapes against an exact model: python -m tests.proofs.shapes [CASES] [SEED]"""

import random
import sys
import warnings
from collections import Counter
from functools import partial
from math import inf

import l2o
from l2o.formats.files.json_files import instance_content
from l2o.learning.methods.catalogue import METHODS
from tests.brute_force import booking_optimum, optimum
from tests.proofs.cases import hard_case
from tests.proofs.stopping import assert_sound, stopped
from tests.support import instance

WAYS = (*(method for method in METHODS if method != "extensive"), "evaluate")
# Gaps may never close, so a run ends after this many steps.
STEPS = 300
MAX_PIECES = 6


def shaped_case(seed):
    """A hard case with shapes. In every other one, sums hardly bind, and so shapes do."""
    draw = random.Random(f"shapes {seed}")
    content = instance_content(hard_case(seed))
    scale = draw.choice([1, 1, 10])
    sides = [[draw.randint(1, 5) for _ in range(3)] for _ in range(draw.choice([1, 3, 8]))]

    def lengths(whole):
        return [each if scale == 1 else each / scale for each in whole]

    def give_inside(kind):
        if draw.random() < 0.9:
            kind["inside"] = lengths(draw.randint(3, 7) for _ in range(3))
        if seed % 2:
            kind["capacity"] *= 5

    for offer in content.get("offers", ()):
        give_inside(offer)
    for day in content["scenarios"]:
        for kind in day.get("spot", ()):
            give_inside(kind)
        day["counts"] = list(day["counts"])
        while sum(day["counts"]) > MAX_PIECES:
            day["counts"][day["counts"].index(max(day["counts"]))] -= 1
        items = day["sizes"]
        day["sides"] = [lengths(draw.choice(sides)) if draw.random() < 0.9 else None for _ in items]
        day["up"] = [draw.choice([[2], [2], [0, 1, 2], [0, 1]]) for _ in items]
        day["stackable"] = [draw.random() < 0.7 for _ in items]
    support = draw.choice([0, 0, 0.5, 0.75, 1])
    if draw.random() < 0.5:
        content["crushing"] = {"ratio": draw.choice([1, 2]), "harmless": draw.choice([0, 2])}
        for day in content["scenarios"]:
            day.setdefault("weights", [draw.randint(0, 5) for _ in day["sizes"]])
    return instance(**content, support=support)


def check_case(seed, way):
    """Returns the status, and whether the plan is as good as any that needs no support."""
    problem, draw = shaped_case(seed), random.Random(f"{seed} {way}")
    if way == "evaluate":
        booked = {
            offer.name: draw.choice([offer.fewest, 3 if offer.count is None else offer.count])
            for offer in problem.offers
        }
        solve, best = partial(l2o.evaluate, booked, problem), booking_optimum(problem, booked)
    else:
        solve, best = partial(l2o.plan, problem, way), optimum(problem)
    whole = stopped(solve, STEPS)
    for run in (whole, stopped(solve, draw.randrange(1, whole.steps))):
        assert_sound(problem, run, best)
    cost = inf if whole.plan.expected_cost is None else whole.plan.expected_cost
    return whole.plan.status, bool(cost <= best * (1 + 1e-4))


def main(cases=1000, first_seed=1000):
    warnings.simplefilter("error")
    counts = Counter()
    for seed in range(first_seed, first_seed + cases):
        for way in ("exact", WAYS[seed % len(WAYS)]):
            try:
                status, is_best = check_case(seed, way)
            except Exception as error:
                print(f"seed {seed}, {way}: {error!r}", flush=True)
                counts["failed"] += 1
                continue
            counts[status] += 1
            if way == "exact" and not shaped_case(seed).support:
                counts["best found" if is_best else "best missed"] += 1
    print(f"{cases:,} cases: {dict(counts)}")
    return counts["failed"]


if __name__ == "__main__":
    sys.exit(bool(main(*map(int, sys.argv[1:]))))
