"""The options of `backtest`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from pydantic import Field

from l2o.core.model.numbers import Count
from l2o.core.model.plan import Plan
from l2o.core.options import About, Request
from l2o.formats.files.access import PathLike
from l2o.learning.saved import Model
from l2o.operations.scheduling.request import (
    AUTO,
    LONGEST_SECONDS_SERVED,
    SEARCH,
    Holidays,
    OwnCalendar,
)
from l2o.operations.waiting.options import WAITING, Closed, HoldCost, Wait

ROUNDS = "The rounds"
Days = Annotated[int, Field(ge=1)] | None


@dataclass(frozen=True, kw_only=True)
class BacktestRequest(Request):
    """How to replay a history."""

    first: Annotated[
        Days,
        About(
            "How many days come before the first booking. By default 60, or half of a short "
            "history.",
            label="Days before the first booking",
            metavar="DAYS",
            group=ROUNDS,
        ),
    ] = None
    horizon: Annotated[
        Days,
        About(
            "For how many days each booking is kept. By default up to 30, or 7 if orders may wait.",
            label="Days in a round",
            metavar="DAYS",
            group=ROUNDS,
            is_common=True,
        ),
    ] = None
    window: Annotated[
        Days,
        About(
            "How many past days each booking is made from. By default, all of them.",
            label="Past days to book from",
            metavar="DAYS",
            group=ROUNDS,
        ),
    ] = None
    current: Annotated[
        Plan | Mapping[str, int] | PathLike | None,
        About(
            "Today's booking, to compare with.",
            details="It is a plan, its file, or units by offer.",
            label="Today's booking",
            metavar="BOOKING",
            is_common=True,
            on_command_line=str | None,
            in_api=dict[Annotated[str, Field(max_length=300)], Count] | None,
        ),
    ] = None
    method: Annotated[
        str,
        About(
            "How l2o makes its standing booking: any method of a plan.", group=SEARCH, in_api=False
        ),
    ] = AUTO
    model: Annotated[
        Model | PathLike | None,
        About(
            "A saved model's folder, or an MLflow models:/ URI. By default, the model that ships.",
            group=SEARCH,
            on_command_line=str | None,
        ),
    ] = None
    features: Annotated[
        Sequence[str] | None,
        About(
            "name=module:function, for a model's own feature.",
            flag="feature",
            group=SEARCH,
            on_command_line=list[str] | None,
            in_python=False,
        ),
    ] = None
    time_limit: Annotated[
        float,
        Field(gt=0),
        About(
            "Seconds of search for each booking.",
            metavar="SECONDS",
            group=SEARCH,
            in_api=Annotated[float, Field(gt=0, le=LONGEST_SECONDS_SERVED)],
        ),
    ] = 2.0
    seed: Annotated[int, Field(ge=0), About("The seed of the random choices.", group=SEARCH)] = 0
    progress: Annotated[
        Callable[[int, int], None] | None,
        About("A function that is called with the rounds done and the rounds in all."),
    ] = None
    holidays: Holidays = None
    calendar: OwnCalendar = None
    wait: Wait = None
    hold_cost: HoldCost = 0.0
    closed: Closed = None
    ledger: Annotated[
        PathLike | None,
        About(
            "Replay the daily dispatch too, and write every load to this JSON file.",
            group=WAITING,
            on_command_line=Path | None,
        ),
    ] = None
