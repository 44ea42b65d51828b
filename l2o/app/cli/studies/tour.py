"""`l2o tour`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from l2o.app.cli import flags
from l2o.app.cli.studies.common import check_file, deliver_checked, show_answer
from l2o.report.media.terminal import note
from l2o.research.studies.tour.request import TourRequest


def tour(
    request: TourRequest,
    file: Annotated[
        Path | None,
        typer.Argument(
            help="A TSPLIB file, or a table: from, to, time, and optionally scenario, path."
        ),
    ] = None,
    as_json: flags.Json = False,
    output: flags.Output = None,
) -> None:
    """Fix the order of stops now, when each leg's path is chosen in the day's traffic."""
    from l2o.research.studies.tour.answer import TourAnswer, check
    from l2o.research.studies.tour.solve import load_network, solve_tour

    network = load_network(file, request, note)
    if request.check:
        check_file(request.check, TourAnswer, partial(check, network))
        return
    answer = solve_tour(network, request)
    deliver_checked(answer, partial(check, network), as_json, output)
    if not as_json:
        show_answer(answer, "Expected time", "Tour", [{"stops": " > ".join(answer.tour)}])
