"""The options of `generate`, some of which the studies and the experiments share."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any

from pydantic import Field

from l2o.core.errors import InputError
from l2o.core.messages import option
from l2o.core.options import About, Request


def parse_settings(pairs: Iterable[str]) -> dict[str, Any]:
    """Values stay text, or lists of text, for the model that knows their types to convert."""
    values: dict[str, Any] = {}
    for pair in pairs:
        name, has_value, value = pair.partition("=")
        if not has_value:
            raise InputError(f"{option('settings', pair)} has no value. Write it as NAME=VALUE.")
        values[name.strip().replace("-", "_")] = value.split(",") if "," in value else value
    return values


def about_settings(text: str) -> About:
    """For an option named `settings`, which holds parameters by name."""
    return About(
        text,
        flag="set",
        metavar="NAME=VALUE",
        is_common=True,
        on_command_line=list[str] | None,
        parse=parse_settings,
    )


RandomSeed = Annotated[int, Field(ge=0), About("The seed of the random choices.")]


@dataclass(frozen=True, kw_only=True)
class GenerateRequest(Request):
    """Which instance of a family to generate."""

    seed: RandomSeed = 0
    scenarios: Annotated[
        Annotated[int, Field(ge=1, le=100_000)] | None,
        About("The number of days. By default, that of the family's paper."),
    ] = None
    sample: Annotated[
        int, Field(ge=0), About("Another number keeps the offers and draws fresh days.")
    ] = 0
    spread: Annotated[str | None, About("sp1 to sp4, for the sets T and capacity loss.")] = None
    availability: Annotated[str | None, About("av1 to av3, for capacity loss.")] = None
    cost_law: Annotated[str | None, About("square, printed or root, for Bruni's families.")] = None
    settings: Annotated[Mapping[str, Any], about_settings("Any parameter of the family.")] = field(
        default_factory=dict
    )

    @property
    def family_options(self) -> dict[str, Any]:
        """The settings, with the three that have options of their own."""
        own = {"spread": self.spread, "availability": self.availability, "cost_law": self.cost_law}
        return {name: value for name, value in own.items() if value} | dict(self.settings)
