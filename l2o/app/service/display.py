"""The options of how an answer is shown, which the command line and the page share."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from l2o.core.options import About, Request

OUTPUT = "Output"


@dataclass(frozen=True)
class DisplayRequest(Request):
    """How to show an answer. Nothing here changes it."""

    currency: Annotated[
        str,
        About(
            "What to show beside costs, such as EUR or $.",
            example="EUR",
            metavar="SIGN",
            group=OUTPUT,
            is_common=True,
            in_api=Annotated[str, Field(max_length=8)],
        ),
    ] = ""
