"""What the stages ask of a problem, answered through its public methods alone.

Booking and programs add to it what only they have, such as a user's own files.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from functools import cache
from math import inf, isfinite
from time import perf_counter
from typing import Any

import numpy as np

from l2o.core.errors import InputError, suggest
from l2o.core.model.plan import OPTIMAL_GAP
from l2o.core.model.tables import Row
from l2o.learning.problem import Solved, TwoStageProblem
from l2o.operations.analysis.comparison import EXACT, Entrant, TimedBooking
from l2o.pipeline.params import Compare, Label, Profile
from l2o.pipeline.problems.records import (
    Choices,
    HeldOutInstance,
    InstanceSource,
    LabelFile,
    Labelled,
    OwnSources,
)
from l2o.report.training.terms import ProblemWords, general_terms

LABEL_FORMAT = "l2o-problem-label/1"
# The samples of an instance's scenarios: its own, those to pay on, and shorter ones to decide from.
OWN_SAMPLE, FRESH_SAMPLE, SHORT_SAMPLE = range(3)
# A decision that cannot serve a scenario counts with this gap, in percent.
INFEASIBLE_GAP = 100.0


def percent_above(cost: float, base: float) -> float:
    return 100 * (cost - base) / (abs(base) or 1) if cost < inf else INFEASIBLE_GAP


def lengths_within(lengths: Sequence[int], days: int) -> list[int]:
    """The lengths of sample that so many scenarios allow. With none asked for, it is all."""
    return sorted({min(length, days) for length in lengths} or {days})


class ProblemAdapter:
    """Fits any `TwoStageProblem` to the stages. It travels to workers with each job."""

    # The methods that `compare.methods` can add.
    extra_methods: Sequence[str] = ()
    has_files = False  # whether `label.folder` can be read

    def __init__(self, problem: TwoStageProblem) -> None:
        self.problem = problem

    @property
    def terms(self) -> ProblemWords:
        return general_terms(self.problem.name, list(self.problem.rivals()))

    @property
    def trains_for(self) -> str:
        """The problem that its models' manifests name."""
        return self.problem.name

    def check(self, settings: Profile) -> None:
        """Refuse the settings that this problem has no use for."""
        label = settings.label
        compare = settings.compare
        unused = {f"label.{name}": getattr(label, name) for name in ("orders", "tariff", "mapping")}
        unused |= {
            "label.options": label.options,
            "features.functions": settings.features.functions,
        }
        unused["label.folder"] = label.folder and not self.has_files
        for name, value in unused.items():
            if value:
                raise InputError(f"{name} is not for the problem '{self.problem.name}'. Remove it.")
        if label.scenarios is None:
            raise InputError("label.scenarios is null. Give the number of scenarios to draw.")
        for place, names, known in (
            ("label.families", self.counts(label.families), self.problem.families),
            ("compare.families", self.counts(compare.families), self.problem.families),
            ("compare.methods", compare.methods or (), self.extra_methods),
        ):
            for name in names:
                if name not in known:
                    raise InputError(
                        f"{place}: the problem '{self.problem.name}' has no '{name}'. "
                        f"{suggest(name, known)}"
                    )

    def counts(self, families: Mapping[str, int] | int) -> Mapping[str, int]:
        """One number stands for each of the problem's families."""
        if isinstance(families, int):
            return dict.fromkeys(self.problem.families, families)
        return families

    # Labels.

    def own_sources(self, settings: Label, kept: Mapping[str, Any]) -> OwnSources:
        return OwnSources()

    def warm_up(self, sources: Iterable[InstanceSource]) -> None:
        """What should be done once, before the workers need it."""

    def instance(self, source: InstanceSource, sample: int = OWN_SAMPLE) -> Any:
        return self.problem.instance(source.family, source.seed, source.scenarios or 0, sample)

    def label(self, source: InstanceSource, time_limit: float) -> dict[str, Any]:
        """Solve an instance, and return the content of its label file."""
        solved = self._solved(self.instance(source), time_limit)
        status = "optimal" if solved.gap <= OPTIMAL_GAP else "feasible"
        return {
            "format": LABEL_FORMAT,
            "status": "unknown" if solved.decision is None else status,
            "gap": float(solved.gap) if isfinite(solved.gap) else None,
            "decision": _plain(solved.decision),
            "seed": source.seed,
            "scenarios": source.scenarios,
        }

    def _solved(self, instance: Any, time_limit: float) -> Solved:
        if not isinstance(solved := self.problem.solve(instance, time_limit), Solved):
            raise InputError(
                f"The problem's solve gave a {type(solved).__name__}. Return l2o.Solved(decision)."
            )
        return solved

    def status(self, label: Mapping[str, Any]) -> str:
        return label["status"]

    def labelled(self, entry: LabelFile) -> Labelled:
        """Read what `label` wrote."""
        label = entry.unpacked(LABEL_FORMAT, is_exact=False)
        source = self._source(entry, label)
        decision = label["decision"]
        return Labelled(
            source=source,
            instance=self.instance(source),
            decision=np.array(decision) if _is_numbers(decision) else decision,
            gap=inf if label["gap"] is None else label["gap"],
            is_proven=label["status"] == "optimal",
        )

    def _source(self, entry: LabelFile, label: Mapping[str, Any]) -> InstanceSource:
        return InstanceSource(entry.family, label["seed"], label["scenarios"])

    # Features.

    def wanted(self, names: Sequence[str]) -> Sequence[str] | None:
        """Of the problem's features, those to learn from, or None for all."""
        return None if "all" in names else names

    def samples(
        self, entry: LabelFile, labelled: Labelled, lengths: Sequence[int]
    ) -> dict[int, Any]:
        """By their number of scenarios, the instances that features come from."""
        source = labelled.source
        days = source.scenarios or 0
        return {
            length: labelled.instance if length == days else self._shorter(source, length)
            for length in lengths_within(lengths, days)
        }

    def _shorter(self, source: InstanceSource, length: int) -> Any:
        return self.instance(source._replace(scenarios=length), SHORT_SAMPLE)

    def choices(self, instance: Any, count: int) -> Choices:
        return Choices([str(number + 1) for number in range(count)])

    # The comparison.

    def why_untestable(self, labelled: Labelled) -> str | None:
        """Why one of the user's test instances cannot be compared on, if it cannot."""
        return None

    def held_out(self, source: InstanceSource, settings: Compare) -> HeldOutInstance:
        """A test instance, split into what methods see and what they pay on."""
        instance = fresh = self.instance(source)
        if settings.fresh_scenarios and source.own is None:
            fresh = self.instance(source._replace(scenarios=settings.fresh_scenarios), FRESH_SAMPLE)
        days = source.scenarios or 0

        @cache
        def last(count: int) -> Any:
            return instance if count == days else self._shorter(source, count)

        return HeldOutInstance(days, last, fresh, instance)

    def compared(
        self, held_out: HeldOutInstance, entrants: Sequence[Entrant], settings: Compare
    ) -> list[Row]:
        """A row for the exact decision, and one for each entrant against it."""
        first = Entrant(EXACT, EXACT, entrants[0].model, held_out.reference, held_out.days)
        costs = CachedCosts(self.problem, held_out.fresh)
        rows: list[Row] = []
        for entrant in (first, *entrants):
            found = self.decided(entrant, settings.time_limit)
            cost = costs.of(found.booked)
            if entrant is first and cost == inf:
                why = "no exact decision serves the scenarios to pay on"
                return [first.heading | {"failure": why}]
            made = (
                None
                if found.booked is None
                else self.problem.labels(held_out.reference, found.booked)
            )
            if entrant is first:
                base = cost
                best = np.asarray(made, float)
            rows.append(
                entrant.heading
                | asdict(found)
                | {
                    "booked": None,
                    "is_reference": entrant is first,
                    "cost": cost if cost < inf else None,
                    "gap": percent_above(cost, base),
                    "first_stage_gap": None,
                    "l1_distance": None if made is None else float(np.abs(best - made).sum()),
                    "unserved_days": int(cost == inf),
                }
            )
        return rows

    def decided(self, entrant: Entrant, time_limit: float) -> TimedBooking:
        started = perf_counter()
        gap = None
        if entrant.method == EXACT:
            solved = self._solved(entrant.seen, time_limit)
            decision = solved.decision
            gap = float(solved.gap) if isfinite(solved.gap) else None
        elif rival := self.problem.rivals().get(entrant.method):
            decision = rival(entrant.seen)
        else:
            decision = self.problem.decide(entrant.seen, entrant.model)
        seconds = perf_counter() - started
        return TimedBooking(decision, seconds, seconds, gap)

    def share_chosen(self, held_out: HeldOutInstance, row: Row) -> float:
        """The share of choices that the exact decision makes. Near 1, a family is trivial."""
        return 0.0


class CachedCosts:
    """Several models often make one decision, which is then priced once."""

    def __init__(self, problem: TwoStageProblem, instance: Any) -> None:
        self._problem = problem
        self._instance = instance
        self._known: dict[str, float] = {}

    def of(self, decision: Any) -> float:
        if decision is None:
            return inf
        if (key := repr(_plain(decision))) not in self._known:
            self._known[key] = float(self._problem.cost(self._instance, decision))
        if np.isnan(self._known[key]) or self._known[key] == -inf:
            raise InputError(f"The problem's cost gave {self._known[key]}. Return a number.")
        return self._known[key]


def _plain(decision: Any) -> Any:
    """With lists and Python's own numbers in place of NumPy's."""
    if isinstance(decision, Mapping):
        return {key: _plain(value) for key, value in decision.items()}
    if isinstance(decision, list | tuple):
        return [_plain(value) for value in decision]
    return decision.tolist() if hasattr(decision, "tolist") else decision


def _is_numbers(decision: Any) -> bool:
    return isinstance(decision, list) and all(isinstance(each, int | float) for each in decision)
