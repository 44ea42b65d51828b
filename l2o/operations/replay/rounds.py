"""The rounds of a replay, what is known at the start of each, and playing them in turn.

A *round* books at its *origin*, from the days before it, and pays on the days that follow. Days
are counted by their positions in the history.
"""

import logging
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Generic, Self, TypeVar

from l2o.core.errors import InputError
from l2o.core.model.instance import Instance, Scenario
from l2o.core.model.tables import Row
from l2o.core.model.timing import as_known, by_date, dated
from l2o.core.runtime.control import current

_log = logging.getLogger(__name__)

Planned = TypeVar("Planned")
Played = TypeVar("Played")


@dataclass(frozen=True)
class Round:
    """The days that a booking is made from, and those that it is for."""

    past: range
    coming: range

    @classmethod
    def at(cls, origin: int, horizon: int, window: int | None = None, lead: int = 0) -> Self:
        """It sees the last `window` days, or all, and books `horizon` days after `lead` others."""
        first_seen = max(origin - window, 0) if window else 0
        return cls(range(first_seen, origin), range(origin + lead, origin + lead + horizon))

    @property
    def origin(self) -> int:
        return self.past.stop


def rolling_rounds(days: range, horizon: int, window: int | None = None) -> list[Round]:
    """Rounds that pay on each of the `days` once. The last may be shorter."""
    return [
        Round.at(origin, min(horizon, days.stop - origin), window) for origin in days[::horizon]
    ]


def whole_rounds(
    days: range, horizon: int, window: int | None = None, step: int | None = None
) -> list[Round]:
    """Rounds of the full `horizon` within the `days`. With a shorter `step`, they overlap."""
    origins = range(days.start, days.stop - horizon + 1, step or horizon)
    return [Round.at(origin, horizon, window) for origin in origins]


@dataclass(frozen=True)
class HistoryCut:
    """A history, cut at a round's origin.

    Attributes:
        history_dates: The date of each scenario, or none if they are not named by date.
    """

    history: Instance
    round: Round
    history_dates: Sequence[date] = ()

    @property
    def days(self) -> int:
        return len(self.round.coming)

    @property
    def dates(self) -> list[date]:
        """Of the coming days."""
        return list(self.history_dates[self.round.coming.start : self.round.coming.stop])

    @cached_property
    def past(self) -> Instance:
        """The earlier days, with their orders as they stood at the origin."""
        past = with_days(self.history, self.round.past)
        if not self.history_dates:
            return past
        origin = self.history_dates[self.round.origin]
        days = dated(past, "the history")
        return past.with_scenarios([as_known(each, (day - origin).days) for day, each in days])

    @property
    def with_order_book(self) -> Instance:
        """The earlier and the coming days, for a schedule that starts at the origin.

        Only a schedule may be given these, since it reads no order that was placed after its start.
        """
        return with_days(self.history, range(self.round.past.start, self.round.coming.stop))

    @cached_property
    def future(self) -> Instance:
        """The coming days as they turned out. Only payment and hindsight may read them."""
        return with_days(self.history, self.round.coming)


def with_days(instance: Instance, positions: Iterable[int]) -> Instance:
    """The same offers on some of the days, keeping their relative probabilities."""
    days = [instance.scenarios[position] for position in positions]
    if days[0].probability is not None:
        total = sum(day.probability or 0 for day in days)
        shares = [(day.probability or 0) / total if total else None for day in days]
        days = [
            day.model_copy(update={"probability": share})
            for day, share in zip(days, shares, strict=True)
        ]
    return instance.model_copy(update={"scenarios": tuple(days)})


def every_date(history: Instance) -> dict[date, Scenario]:
    """A date with no scenario has no orders, and the spot market of the one before."""
    listed = by_date(dated(history, "the history"), "the history")
    first, last = min(listed), max(listed)
    days = {}
    spot = listed[first].spot
    for number in range((last - first).days + 1):
        day = first + timedelta(number)
        scenario = listed.get(day) or Scenario(name=str(day), sizes=(), spot=spot)
        days[day] = scenario.model_copy(update={"probability": None})
        spot = scenario.spot
    return days


class Stopped(Exception):
    """The run was stopped during a round. Its searches were cut short, so none of it counts."""


def require_running() -> None:
    """A round calls this between its searches, so that a stop ends it soon."""
    if current().is_stopped:
        raise Stopped


@dataclass(frozen=True)
class Replayed(Generic[Played]):
    """The results of the rounds that were finished, which are the first of those `planned`."""

    finished: list[Played]
    planned: int

    @property
    def was_stopped(self) -> bool:
        return len(self.finished) < self.planned

    @property
    def stop_rows(self) -> list[Row]:
        """One row that says how far a stopped replay got, or none."""
        if not self.was_stopped:
            return []
        return [{"rounds_finished": len(self.finished), "rounds": self.planned}]


def replay(
    rounds: Sequence[Planned],
    play: Callable[[Planned], Played],
    progress: Callable[[int, int], None] | None = None,
) -> Replayed[Played]:
    """Play the rounds in turn, until all are finished or the run is stopped.

    `progress` is called with the rounds done and the rounds in all.
    """
    finished: list[Played] = []
    for each in rounds:
        try:
            require_running()
            played = play(each)
            require_running()
        except Stopped:
            if finished:
                break
            raise InputError(
                "The backtest was stopped before its first round was finished, so it has no "
                "figures."
            ) from None
        finished.append(played)
        _log.debug("Replayed round %d of %d.", len(finished), len(rounds))
        if progress:
            progress(len(finished), len(rounds))
    return Replayed(finished, len(rounds))
