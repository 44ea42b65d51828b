"""What the pipeline needs to know of a two-stage problem."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from l2o.core.runtime.arrays import Floats
from l2o.learning.saved import Model

GENERATED = "generated"  # the family of a problem that names none


@dataclass(frozen=True)
class Solved:
    """What an exact solve found.

    Attributes:
        decision: The best first stage, as an array or anything that JSON can hold. It is None
            if there is none.
        gap: How far above the optimum it may be, as a share. With 0 it is proven.
    """

    decision: Any
    gap: float = 0.0


class TwoStageProblem(ABC):
    """A problem whose first stage is a set of yes-or-no choices, for `run_stage`.

    An instance is any object. A decision is by default an array with a 1 for each choice that is
    made. Costs are minimised, so give a profit as a negative cost.

    Attributes:
        name: What its profile and its models are called.
        families: The kinds of instance that it can draw. Results are shown for each.
    """

    name: str = "problem"
    families: Sequence[str] = (GENERATED,)

    @abstractmethod
    def instance(self, family: str, seed: int, scenarios: int, sample: int) -> Any:
        """Draw an instance, the same on every call.

        Args:
            family: One of `families`.
            seed: It alone fixes the choices and all that is known in the first stage.
            scenarios: How many to draw.
            sample: Another number gives other scenarios for the same first stage.
        """

    @abstractmethod
    def solve(self, instance: Any, time_limit: float) -> Solved:
        """The best decision that an exact method finds in so many seconds."""

    @abstractmethod
    def features(self, instance: Any) -> Mapping[str, ArrayLike]:
        """By name, a number for each choice. Those with no unit carry over between instances."""

    @abstractmethod
    def repair(self, instance: Any, chances: Floats) -> Any:
        """A feasible decision, from the probability that each choice should be made."""

    @abstractmethod
    def cost(self, instance: Any, decision: Any) -> float:
        """The expected cost on this instance's scenarios, or infinity if one cannot be served."""

    def labels(self, instance: Any, decision: Any) -> ArrayLike:
        """Whether a decision makes each choice. Override it if a decision holds more than that."""
        return decision

    def rivals(self) -> Mapping[str, Callable[[Any], Any]]:
        """By name, untrained rules to compare with. Each gives a decision for an instance."""
        return {}

    def decide(self, instance: Any, model: Model) -> Any:
        """A trained model's decision."""
        model.require_for(self.name)
        return self.repair(instance, model.chances(self.features(instance)))
