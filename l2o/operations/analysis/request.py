"""The options of `analyse`."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from l2o.core.options import About, Request

SIZES = (10, 25, 50, 100, 150)
REPLICATIONS = 10
OFFSETS = (0.1, 0.3, 0.5)
PRICES = (0.8, 0.9, 1, 1.1, 1.2)
DEMANDS = (0.7, 0.85, 1, 1.15, 1.3)
Multiples = Annotated[
    list[Annotated[float, Field(ge=0.01, le=10)]], Field(min_length=1, max_length=15)
]
CommaSeparated = BeforeValidator(lambda text: text.split(",") if isinstance(text, str) else text)


@dataclass(frozen=True, kw_only=True)
class AnalysisRequest(Request):
    """How to run an analysis. Each of the last six options is for one analysis."""

    time_limit: Annotated[
        Annotated[float, Field(gt=0)] | None,
        About("Seconds for each solve; by default 2.", metavar="SECONDS", is_common=True),
    ] = None
    gap: Annotated[
        Annotated[float, Field(ge=0, lt=1)] | None,
        About("How close to the optimum each solve must be; by default 0.0001.", metavar="SHARE"),
    ] = None
    seed: Annotated[int, Field(ge=0, lt=2**30), About("The seed of the random choices.")] = 0
    mean_rule: Annotated[
        Literal["average", "majority", "categories"] | None,
        About("For value: how the mean day is made. By default, as the average."),
    ] = None
    sizes: Annotated[
        Annotated[list[Annotated[int, Field(ge=1, le=100_000)]], Field(min_length=1)] | None,
        CommaSeparated,
        About(
            "For stability: the numbers of scenarios in a sample; by default 10,25,50,100,150.",
            on_command_line=str | None,
        ),
    ] = None
    replications: Annotated[
        Annotated[int, Field(ge=2, le=10_000)] | None,
        About("For stability: the samples of each size; by default 10."),
    ] = None
    offsets: Annotated[
        Annotated[list[Annotated[float, Field(ge=0, le=1)]], Field(min_length=1)] | None,
        CommaSeparated,
        About(
            "For simulation: the shifts in demand; by default 0.1,0.3,0.5.",
            on_command_line=str | None,
        ),
    ] = None
    price_levels: Annotated[
        Multiples | None,
        CommaSeparated,
        About(
            "For map: multiples of the contract prices; by default 0.8,0.9,1,1.1,1.2.",
            on_command_line=str | None,
        ),
    ] = None
    demand_levels: Annotated[
        Multiples | None,
        CommaSeparated,
        About(
            "For map: multiples of the demand; by default 0.7,0.85,1,1.15,1.3.",
            on_command_line=str | None,
        ),
    ] = None
