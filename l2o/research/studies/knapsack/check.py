"""Checking a loading plan against its cargo, with none of the solvers' code."""

from l2o.core.model.numbers import exact
from l2o.research.studies.answers import require, require_close, require_sound_bound
from l2o.research.studies.knapsack.answer import KnapsackAnswer
from l2o.research.studies.knapsack.cargo import Cargo


def check(cargo: Cargo, answer: KnapsackAnswer) -> None:
    items = {item.name: item for item in cargo.items}
    early = answer.loaded
    total = 0.0
    sizes = {name: exact(item.size) for name, item in items.items()}
    require(
        sum(sizes[name] for name in early) <= exact(cargo.capacity), "the first stage is overfull"
    )
    require(len(answer.scenarios) == len(cargo.oscillations), "one entry per scenario is needed")
    for oscillation, day in zip(cargo.oscillations, answer.scenarios, strict=True):
        require(set(day.unloaded) <= set(early), "an item is unloaded that was not loaded")
        require(not set(day.late) & set(early), "an item is loaded twice")
        on_board = {name: early[name] for name in set(early) - set(day.unloaded)} | day.late
        require(
            sum(sizes[name] for name in on_board) <= exact(cargo.capacity), "a scenario is overfull"
        )
        for name, handler in on_board.items():
            number = cargo.handlers.index(handler)
            total += items[name].profit + items[name].handling[number] + oscillation[number]
        total -= sum(items[name].change_cost for name in [*day.unloaded, *day.late])
    profit = total / len(cargo.oscillations)
    require_close(answer.expected_profit, profit, "the expected profit")
    require_sound_bound(-profit, -answer.upper_bound, answer.status)
