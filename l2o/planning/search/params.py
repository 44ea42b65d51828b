"""How the exact search spends its time."""

from dataclasses import dataclass

from l2o.packing.params import Effort


@dataclass(frozen=True)
class SearchParams:
    # A smaller gap would be lost in the margins that the bounds give away.
    least_gap: float = 2e-8
    # The master is built again once the best plan is this many times cheaper than its scale.
    rescale_at: int = 10
    # At the root, rounds of the days' pattern LPs, and of the master's cuts within each.
    root_rounds: int = 12
    root_cut_rounds: int = 50
    # Those rounds end once one gains less than this share of the wanted gap, or of the cost.
    least_gain_of_gap: float = 0.1
    least_gain_of_cost: float = 2e-5
    # A box inherits nearly all the cuts that it needs.
    box_cut_rounds: int = 2
    # An LP value this close to a whole number counts as whole.
    whole_tolerance: float = 1e-6
    # A booking goes back in the queue if new cuts raise its bound by this factor.
    raised_bound: float = 1 + 1e-9


@dataclass(frozen=True)
class WorkParams:
    """The queues take turns by these nominal costs, and not by the clock, so that runs repeat."""

    look: int = 1
    master_solve: int = 2
    greedy_loads: int = 10
    first_deep_search: int = 5
    highest_effort: int = 20

    def of_improving(self, days: int, effort: float) -> float:
        """Cheap efforts cost about the same, and each deep search twice the one before."""
        effort = min(effort, self.highest_effort)
        a_day = 1 + effort if effort < Effort.CUTS else self.first_deep_search * 2**effort
        return self.look + days * a_day


SEARCH = SearchParams()
WORK = WorkParams()
