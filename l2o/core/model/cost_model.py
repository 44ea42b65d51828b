"""What a way of costing a booking says about each rule of an instance."""

from collections.abc import Collection, Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from l2o.core.model.rules import Rule

RulesByReason = Mapping[str, Collection[Rule]]


class UnsupportedRuleError(ValueError):
    """A cost model was given an instance that it cannot be used on. That is a fault in l2o."""


@dataclass(frozen=True, eq=False)
class CostModel:
    """The declaration that stands beside all code that estimates or bounds a booking's cost.

    A rule that it does not mention counts as refused.

    Attributes:
        name: What errors call it.
        prices: The rules that its figure follows.
        ignores: The rules that it leaves out or simplifies, by the reason why that is safe.
        refuses: The rules under which it cannot be used, by the reason.
        is_lower_bound: Whether no real cost can be below its figure.
    """

    name: str
    prices: Collection[Rule]
    ignores: RulesByReason = field(default_factory=dict)
    refuses: RulesByReason = field(default_factory=dict)
    is_lower_bound: bool = False

    def supports(self, rules: Container[Rule]) -> bool:
        """Whether it may be used on an instance with these rules."""
        return not any(rule in rules for rule in self._unsupported)

    def require(self, rules: Container[Rule]) -> None:
        """The model's own code calls this before it works anything out."""
        if found := [rule.name for rule in self._unsupported if rule in rules]:
            raise UnsupportedRuleError(f"{self.name} cannot be used with {', '.join(found)}.")

    def unpriced(self, rules: Container[Rule]) -> list[Rule]:
        """Those of these rules that its figure does not follow."""
        return [rule for rule in self._unpriced if rule in rules]

    def refusing(self, name: str, reason: str, rules: Collection[Rule]) -> "CostModel":
        """The same model, for a use that cannot bear these rules."""

        def without(listed: Collection[Rule]) -> list[Rule]:
            return [rule for rule in listed if rule not in rules]

        return replace(
            self,
            name=name,
            prices=without(self.prices),
            ignores={why: without(listed) for why, listed in self.ignores.items()},
            refuses={**self.refuses, reason: rules},
        )

    @cached_property
    def _unpriced(self) -> list[Rule]:
        return [rule for rule in Rule if rule not in self.prices]

    @cached_property
    def _unsupported(self) -> list[Rule]:
        supported = set(self.prices).union(*self.ignores.values())
        return [rule for rule in Rule if rule not in supported]


def best_model(models: Sequence[CostModel], rules: Container[Rule]) -> CostModel:
    """Of those that support these rules, the one that prices most of them. The first wins a tie."""
    usable = [model for model in models if model.supports(rules)]
    if not usable:
        models[-1].require(rules)
    return min(usable, key=lambda model: len(model.unpriced(rules)))
