"""Every method of `plan`, by its name. Each gives real loads and a proven bound."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from l2o.core.model.registry import Registry
from l2o.core.runtime.arrays import Ints
from l2o.core.runtime.budget import Budget
from l2o.learning.methods.decoding import Candidate, cheapest_by_loads, predict, search
from l2o.learning.ranking.curves import student_booking
from l2o.learning.saved import DEPOT, WASTE, Model, depot_model, load_model, shipped_waste_model
from l2o.learning.waste.scope import can_steer, is_worth_steering
from l2o.learning.waste.steering import by_model, steered_booking
from l2o.solver.planning.bounds.relaxation import quick_bound
from l2o.solver.planning.heuristics.hedging import bundle_hedging, hedging
from l2o.solver.planning.heuristics.mean_day import mean_booking
from l2o.solver.planning.heuristics.repair import repaired
from l2o.solver.planning.heuristics.repricing import Rule, repriced
from l2o.solver.planning.heuristics.rounding import rounding
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.recourse import Recourse
from l2o.solver.planning.results.answer import Solution
from l2o.solver.planning.search.branch_and_bound import Progress
from l2o.solver.planning.search.choice import new_search
from l2o.solver.planning.search.extensive import extensive


@dataclass(frozen=True)
class TimeShares:
    """Each is a share of the time that is left when its step begins."""

    # A warm start is only a guess, and the search needs the most.
    warm_start: float = 0.3
    # These leave enough to pack and repair the booking.
    prediction: float = 0.5
    heuristic: float = 0.8
    # The mean day's own proof is of no use, and may never end.
    mean_day: float = 0.5
    # The rest is for the bound.
    polishing: float = 0.8


SHARES = TimeShares()
# On days of more items, with several dimensions, the model's features take longer than the search.
MOST_ITEMS_FOR_WARM_START = 100
UNUSED_WASTE_MODEL = (
    "The waste model was not used. It is for days on which a bin holds a few items, with a spot "
    "bin that has no count and with no freight rules."
)


@dataclass(frozen=True)
class MethodRun:
    """What a method is given. The methods in USES_MODEL always get a model."""

    problem: Problem
    gap: float
    budget: Budget
    model: Model | None = None
    progress: Progress | None = None


METHODS: Registry[Callable[[MethodRun], Solution]] = Registry("method")
USES_MODEL = ("auto", "classifier", "learned")
SEARCHES = ("auto", "exact")
BOOKS_BY_SUMS = ("classifier", "learned", "rounding", "student-rule")
USES_CURVES = ("classifier", "student-rule")


@METHODS.register("auto")
def _auto(run: MethodRun) -> Solution:
    assert run.model
    problem = run.problem
    if run.model.manifest.problem == DEPOT:
        proposal = depot_model(run.model).proposal(problem)
        start = proposal.search.best(1)[0]
        return replace(_searched(run, lambda: start), notes=proposal.notes)
    if run.model.manifest.problem == WASTE:
        if can_steer(problem):
            return _steered(run, run.model)
        solution = _auto(replace(run, model=load_model()))
        return replace(solution, notes=(*solution.notes, UNUSED_WASTE_MODEL))
    if is_worth_steering(problem):
        return _steered(run, shipped_waste_model())
    has_own_start = problem.is_tight or problem.has_shapes
    return _searched(run, None) if has_own_start else _from_the_classifier(run, run.model)


def _steered(run: MethodRun, model: Model) -> Solution:
    holds = by_model(model.predictor)
    return _searched(run, partial(steered_booking, run.problem, holds, run.budget))


def _from_the_classifier(run: MethodRun, model: Model) -> Solution:
    notes: list[str] = []

    def learned_booking() -> Ints:
        budget = run.budget.part(SHARES.warm_start)
        prediction = predict(run.problem, model, budget)
        # The search corrects a poor guess, so only those who chose a model need to hear of one.
        notes.extend(() if model.predictor is load_model().predictor else prediction.notes)
        return search(prediction, budget)[0].booking

    problem = run.problem
    are_features_slow = len(problem.dimensions) > 1 and problem.items.count.sum() > (
        MOST_ITEMS_FOR_WARM_START * problem.day_count
    )
    return replace(
        _searched(run, None if are_features_slow else learned_booking), notes=tuple(notes)
    )


@METHODS.register("classifier")
def _classifier(run: MethodRun) -> Solution:
    assert run.model
    if run.model.manifest.problem == DEPOT:
        proposal = depot_model(run.model).proposal(run.problem)
        booking = proposal.booking(run.budget.part(SHARES.prediction))
        return _bounded(run, repaired(run.problem, booking, run.budget), proposal.notes)
    notes: dict[str, None] = {}

    def book(problem: Problem, budget: Budget) -> Ints:
        assert run.model
        prediction = predict(problem, run.model, budget)
        notes.update(dict.fromkeys(prediction.notes))
        return prediction.booking

    booking = repriced(run.problem, book, run.budget.part(SHARES.prediction))
    return _bounded(run, repaired(run.problem, booking, run.budget), tuple(notes))


@METHODS.register("learned")
def _learned(run: MethodRun) -> Solution:
    assert run.model
    if run.model.manifest.problem == DEPOT:
        proposal = depot_model(run.model).proposal(run.problem)
        judged = proposal.by_loads(run.budget.part(SHARES.prediction))
        return _bounded(run, _polished(run, judged), proposal.notes)
    budget = run.budget.part(SHARES.prediction)
    prediction = predict(run.problem, run.model, budget)
    ranked = search(prediction, budget)
    if run.problem.tiers.discounted:
        booking = repriced(run.problem, partial(_descended, run.model), budget)
        ranked = [Candidate(booking), *ranked]
    recourse = cheapest_by_loads(run.problem, ranked, run.budget)
    return _bounded(run, _polished(run, recourse), prediction.notes)


def _descended(model: Model, problem: Problem, budget: Budget) -> Ints:
    return search(predict(problem, model, budget), budget)[0].booking


@METHODS.register("exact")
def _exact(run: MethodRun) -> Solution:
    return _searched(run, None)


@METHODS.register("hedging")
def _hedging(run: MethodRun) -> Solution:
    return _by_heuristic(run, lambda problem, budget: hedging(problem, budget).booking)


@METHODS.register("hedging-bundle")
def _bundle_hedging(run: MethodRun) -> Solution:
    return _by_heuristic(run, lambda problem, budget: bundle_hedging(problem, budget).booking)


@METHODS.register("rounding")
def _rounding(run: MethodRun) -> Solution:
    return _by_heuristic(run, rounding)


@METHODS.register("student-rule")
def _student_rule(run: MethodRun) -> Solution:
    return _by_heuristic(run, student_booking)


@METHODS.register("mean")
def _mean(run: MethodRun) -> Solution:
    budget = run.budget.part(SHARES.heuristic)  # its exact search knows the discounts
    return _loaded(run, mean_booking(run.problem, budget.part(SHARES.mean_day)), budget)


@METHODS.register("extensive")
def _extensive(run: MethodRun) -> Solution:
    return extensive(run.problem, run.gap, run.budget)


def _searched(run: MethodRun, start: Callable[[], Ints] | None) -> Solution:
    result = new_search(run.problem, run.gap, run.budget, run.progress).run(start)
    stopped_by = "gap" if result.bound >= result.cutoff else result.budget.cause
    if stopped_by != "gap" and not result.budget.spent:
        stopped_by = "completed"
    return Solution(result.best, result.bound, stopped_by)


def _by_heuristic(run: MethodRun, book: Rule) -> Solution:
    budget = run.budget.part(SHARES.heuristic)
    return _loaded(run, repriced(run.problem, book, budget), budget)


def _loaded(run: MethodRun, booking: Ints, budget: Budget) -> Solution:
    """`budget` is the one that the booking was chosen in."""
    was_cut_short = budget.spent
    solution = _bounded(run, _polished(run, repaired(run.problem, booking, run.budget)))
    return replace(solution, stopped_by=run.budget.cause) if was_cut_short else solution


def _polished(run: MethodRun, recourse: Recourse) -> Recourse:
    return recourse.polish(run.gap, run.budget.part(SHARES.polishing))


def _bounded(run: MethodRun, recourse: Recourse, notes: tuple[str, ...] = ()) -> Solution:
    """A heuristic's plan, with a bound on every booking beside it."""
    tiers = run.problem.tiers
    is_only_booking = (tiers.fewest == tiers.most).all()
    bound = max(quick_bound(run.problem, run.budget), recourse.bound if is_only_booking else 0)
    return Solution(recourse, bound, run.budget.cause if run.budget.spent else "completed", notes)
