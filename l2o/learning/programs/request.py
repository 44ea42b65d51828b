"""The options of `decide`."""

from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from l2o.core.model.plan import OPTIMAL_GAP
from l2o.core.options import About, Request
from l2o.formats.files.access import PathLike

if TYPE_CHECKING:
    from l2o.learning.saved import Model

DEFAULT_SECONDS = 60.0


@dataclass(frozen=True)
class DecideRequest(Request):
    """How to choose the first stage of a program."""

    method: Annotated[
        str,
        About(
            "learned, classifier, exact, sampled, hedging or rounding; or the untrained lp-search, "
            "lp-rule, vote-rule or blend-rule.",
            is_common=True,
        ),
    ] = "learned"
    _: KW_ONLY
    model: Annotated[
        "Model | PathLike | None",
        About(
            "A saved model's folder or MLflow models:/ URI, for learned and classifier. By "
            "default, the model that ships.",
            details="It can also be a model that has been loaded.",
            on_command_line=str | None,
        ),
    ] = None
    time_limit: Annotated[
        float,
        Field(gt=0, allow_inf_nan=False),
        About(
            "Seconds for the decision, its pricing and the bound.",
            details="It is overrun only to give each scenario a first solution.",
            metavar="SECONDS",
            is_common=True,
        ),
    ] = DEFAULT_SECONDS
    gap: Annotated[
        float,
        Field(ge=0),
        About(
            "Stop once the cost is proven within this share of the optimum. With inf, learned and "
            "lp-search stop as soon as their own search ends.",
            metavar="SHARE",
            is_common=True,
        ),
    ] = OPTIMAL_GAP
    unbounded_integers: Annotated[
        str | None,
        About(
            "What the core's integer columns are if they have no bound. By default they are "
            "binary, and the run stops if general whole numbers turn out cheaper.",
            metavar="binary|general",
            in_python=False,  # there, it is an argument of `read_smps`
        ),
    ] = None
