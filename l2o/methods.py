"""`plan` and `evaluate`: the table of methods, and what they all share."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from math import inf
from typing import Annotated

from pydantic import Field

from l2o.forecasting.patterns import pattern_notes
from l2o.formats.bookings import checked_booking
from l2o.formats.files import PathLike
from l2o.formats.json_files import read_instance
from l2o.learning.decoding import predict, search, settle
from l2o.learning.saved import Model, load_model
from l2o.model.errors import InputError, suggest
from l2o.model.instance import Instance
from l2o.model.plan import OPTIMAL_GAP, Plan
from l2o.model.validation import Record, validate
from l2o.planning.answer import Outcome, as_plan
from l2o.planning.baselines import mean_booking, quick_bound, rounding
from l2o.planning.diagnosis import doubts, why_infeasible
from l2o.planning.exact import Progress, Search
from l2o.planning.extensive import extensive
from l2o.planning.hedging import bundle_hedging, hedging
from l2o.planning.problem import Problem
from l2o.planning.recourse import Recourse
from l2o.planning.repair import Infeasible, OutOfTime, repaired
from l2o.planning.warm_up import warm_up
from l2o.runtime.arrays import Ints
from l2o.runtime.budget import Budget

DEFAULT_GAP, EXACT_GAP = 1e-4, 1e-7
DEFAULT_SECONDS, EXACT_SECONDS = 10.0, 60.0
USES_MODEL = ("auto", "classifier", "learned")


class Limits(Record):
    time_limit: Annotated[float, Field(gt=0)]
    gap: Annotated[float, Field(ge=0, lt=1)]
    seed: Annotated[int, Field(ge=0, lt=2**63)]


@dataclass(frozen=True)
class Run:
    problem: Problem
    gap: float
    budget: Budget
    model: Model | None = None
    progress: Progress | None = None


def _exact(run: Run, advice: Callable[[], Ints] | None = None) -> Outcome:
    result = Search(run.problem, run.gap, run.budget, run.progress).run(advice)
    return Outcome(
        result.best, result.bound, "gap" if result.bound >= result.cutoff else run.budget.cause
    )


def _auto(run: Run) -> Outcome:
    notes: list[str] = []

    def learned_booking() -> Ints:
        assert run.model
        budget = run.budget.part(0.3)
        prediction = predict(run.problem, run.model, budget)
        notes.extend(prediction.notes)
        return search(prediction, budget)[0][1]

    return _exact(run, learned_booking)._replace(notes=tuple(notes))


def _classifier(run: Run) -> Outcome:
    assert run.model
    prediction = predict(run.problem, run.model, run.budget.part(0.5))
    return _bounded(run, repaired(run.problem, prediction.booking, run.budget), prediction.notes)


def _learned(run: Run) -> Outcome:
    assert run.model
    budget = run.budget.part(0.5)
    prediction = predict(run.problem, run.model, budget)
    recourse = settle(run.problem, search(prediction, budget), run.budget)
    return _bounded(run, recourse.polish(run.gap, run.budget.part(0.8)), prediction.notes)


def _booking_by(book: Callable[[Problem, Budget], Ints]) -> Callable[[Run], Outcome]:
    def method(run: Run) -> Outcome:
        budget = run.budget.part(0.8)
        booking = book(run.problem, budget)
        was_cut_short = budget.spent
        outcome = _bounded(
            run, repaired(run.problem, booking, run.budget).polish(run.gap, run.budget.part(0.8))
        )
        return outcome._replace(stopped_by=run.budget.cause) if was_cut_short else outcome

    return method


def _bounded(run: Run, recourse: Recourse, notes: tuple[str, ...] = ()) -> Outcome:
    """A heuristic's plan, with a bound on every booking beside it."""
    tiers = run.problem.tiers
    is_only_booking = (tiers.fewest == tiers.most).all()
    bound = max(quick_bound(run.problem, run.budget), recourse.bound if is_only_booking else 0)
    return Outcome(recourse, bound, run.budget.cause if run.budget.spent else "completed", notes)


METHODS: dict[str, Callable[[Run], Outcome]] = {
    "auto": _auto,
    "classifier": _classifier,
    "learned": _learned,
    "exact": _exact,
    "hedging": _booking_by(lambda problem, budget: hedging(problem, budget).booking),
    "hedging-bundle": _booking_by(lambda problem, budget: bundle_hedging(problem, budget).booking),
    "rounding": _booking_by(rounding),
    "mean": _booking_by(lambda problem, budget: mean_booking(problem, budget.part(0.5))),
    "extensive": lambda run: extensive(run.problem, run.gap, run.budget),
}


def plan(
    instance: Instance | PathLike,
    method: str = "auto",
    *,
    model: Model | PathLike | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
    seed: int = 0,
    loads: bool = True,
    progress: Progress | None = None,
) -> Plan:
    """Choose a booking. An infeasible instance gives a plan with that status and a reason.

    The defaults are 10 s and a gap of 1e-4; for `exact`, 60 s and 1e-7. `progress` is called
    with the best cost and bound so far. On Ctrl-C the best plan so far is returned.
    """
    if method not in METHODS:
        raise InputError(f"There is no method '{method}'. {suggest(method, METHODS)}")
    defaults = (EXACT_SECONDS, EXACT_GAP) if method == "exact" else (DEFAULT_SECONDS, DEFAULT_GAP)
    limits = _limits(time_limit, gap, seed, *defaults)
    instance = _as_instance(instance)
    warm_up()
    unused = (
        [] if model is None or method in USES_MODEL else [f"The method '{method}' uses no model."]
    )
    if not isinstance(model, Model) and (model is not None or method in USES_MODEL):
        model = load_model(model)

    def solve(problem: Problem, budget: Budget) -> Outcome:
        report = _sound_progress(progress, problem)
        return METHODS[method](Run(problem, limits.gap, budget, model, report))

    def bound(problem: Problem, budget: Budget) -> float:
        is_proving = method in ("auto", "exact")
        return (
            Search(problem, limits.gap, budget).run().bound
            if is_proving
            else quick_bound(problem, budget)
        )

    result = _answer(instance, None, solve, bound, limits, method, loads)
    return replace(result, notes=result.notes + unused, warnings=list(instance.origin.warnings))


def evaluate(
    plan: Plan | Mapping[str, int] | PathLike,
    instance: Instance | PathLike,
    *,
    time_limit: float | None = None,
    gap: float | None = None,
    seed: int = 0,
    loads: bool = True,
    progress: Progress | None = None,
) -> Plan:
    """The cost of a plan's booking, or of `{offer: units}`, on the days of `instance`.

    The bound and the status are about this booking's loads, not about other bookings.
    """
    limits = _limits(time_limit, gap, seed, DEFAULT_SECONDS, EXACT_GAP)
    instance = _as_instance(instance)
    booked = checked_booking(plan, instance)
    warm_up()

    def solve(problem: Problem, budget: Budget) -> Outcome:
        recourse = Recourse(problem, problem.tiers.counts(booked), budget)

        def is_open() -> bool:
            return recourse.bound < recourse.cost * (1 - limits.gap) and bool(recourse.open_days)

        while is_open() and not budget.spent:
            recourse.step(budget)
            if report := _sound_progress(progress, problem):
                report(recourse.cost, recourse.bound)
        if impossible := [day for day in recourse.unpacked_days if recourse.days[day].closed]:
            raise Infeasible(*impossible)
        if recourse.cost == inf:
            raise OutOfTime
        return Outcome(recourse, recourse.bound, budget.cause if is_open() else "gap")

    result = _answer(
        instance, booked, solve, lambda *run: solve(*run).bound, limits, "evaluate", loads
    )
    return replace(result, warnings=list(instance.origin.warnings))


def _sound_progress(progress: Progress | None, problem: Problem) -> Progress | None:
    """With sizes rounded, a search's cost and bound are not both true, so no bound is shown."""
    if progress is None or problem.is_exact:
        return progress
    return None if problem.is_rounded_down else lambda cost, _: progress(cost, 0.0)


def _limits(
    time_limit: float | None, gap: float | None, seed: int, usual_seconds: float, usual_gap: float
) -> Limits:
    seconds = usual_seconds if time_limit is None else time_limit
    return validate(
        Limits,
        {"time_limit": seconds, "gap": usual_gap if gap is None else gap, "seed": seed},
        "options",
    )


def _as_instance(instance: Instance | PathLike) -> Instance:
    return instance if isinstance(instance, Instance) else read_instance(instance)


def _answer(
    instance: Instance,
    booked: dict[str, int] | None,
    solve: Callable[[Problem, Budget], Outcome],
    bound: Callable[[Problem, Budget], float],
    limits: Limits,
    method: str,
    loads: bool,
) -> Plan:
    """Run `solve` on the clock. If sizes had to be rounded up, proofs come from rounding down."""
    seed = limits.seed % 2**30
    with Budget(limits.time_limit).running() as budget:
        problem = Problem(instance, seed, booked=booked)
        notes, outcome = doubts(problem), None
        try:
            if problem.is_exact:
                outcome = solve(problem, budget)
            else:
                with suppress(Infeasible):
                    outcome = solve(problem, budget.part(0.6))._replace(bound=0.0)
                outcome = _with_sound_bound(outcome, problem, bound, budget)
        except Infeasible as failure:
            booking = None if booked is None else problem.tiers.counts(booked)
            reason = why_infeasible(problem, failure.days, booking)
            return Plan(
                method=method,
                status="infeasible",
                reason=reason,
                booked=booked or {},
                seconds=budget.elapsed,
                notes=notes,
            )
        except OutOfTime:
            reason = (
                "The search ended with neither a plan nor a proof that there is none. Raise "
                "--time-limit."
            )
            if not problem.is_exact:
                reason += " If that does not help, round the sizes and weights to 12 digits."
            return Plan(
                method=method,
                status="unknown",
                stopped_by=budget.cause,
                reason=reason,
                seconds=budget.elapsed,
                notes=notes,
            )
        if booked is None:
            notes += pattern_notes([day.name for day in instance.scenarios], problem.demand)
        outcome = outcome._replace(notes=(*notes, *outcome.notes))
        result = as_plan(outcome, method, budget.elapsed, loads)
        # A search can end with its own gap closed, and the proven one still open.
        if result.stopped_by == "gap" and (result.gap or 0) > limits.gap + OPTIMAL_GAP:
            return replace(result, stopped_by=budget.cause if budget.spent else "completed")
        return result


def _with_sound_bound(
    outcome: Outcome | None,
    problem: Problem,
    bound: Callable[[Problem, Budget], float],
    budget: Budget,
) -> Outcome:
    proven = 0.0
    with suppress(OutOfTime):
        proven = bound(problem.rounded_down(), budget)
    if outcome is None:
        raise OutOfTime
    note = (
        "Some sizes or weights have too many digits to add up exactly. Loads round their last "
        "digits up, and the bound rounds them down."
    )
    return outcome._replace(bound=proven, notes=(*outcome.notes, note))
