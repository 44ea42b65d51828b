"""`l2o carriers`."""

from collections import Counter
from functools import partial

from l2o.app.cli import flags
from l2o.app.cli.studies.common import check_file, deliver_checked, show_answer
from l2o.report.media.terminal import note
from l2o.research.studies.carriers.request import CarriersRequest

MAX_VEHICLES_LISTED = 12


def carriers(
    request: CarriersRequest, as_json: flags.Json = False, output: flags.Output = None
) -> None:
    """Assign parcels to carriers, when each parcel's profit depends on its carrier."""
    from l2o.research.studies.carriers.answer import CarriersAnswer, check
    from l2o.research.studies.carriers.solve import solve_tender
    from l2o.research.studies.carriers.tender import load_tender

    tender = load_tender(request, note)
    if request.check:
        check_file(request.check, CarriersAnswer, partial(check, tender))
        return
    answer = solve_tender(tender, request)
    deliver_checked(answer, partial(check, tender), as_json, output)
    if not as_json:
        vehicles = answer.vehicles
        rows = [each.model_dump() for each in vehicles]
        if len(vehicles) > MAX_VEHICLES_LISTED:
            rows = [
                {
                    "carrier": name,
                    "vehicles": count,
                    "parcels": sum(len(each.parcels) for each in vehicles if each.carrier == name),
                }
                for name, count in Counter(each.carrier for each in vehicles).items()
            ]
        show_answer(answer, "Net cost", f"{len(answer.declined)} parcels declined", rows)
