"""`l2o city`."""

from l2o.app.cli import flags
from l2o.app.cli.output import show_findings
from l2o.core.runtime.installation import require
from l2o.report.media.terminal import note, say
from l2o.research.studies.city.request import CityRequest


def city(request: CityRequest, as_json: flags.Json = False, output: flags.Output = None) -> None:
    """Compare a booked mixed fleet with a fixed fleet of vans, in a city centre."""
    require("city", "l2o city")
    from l2o.report.plots.figures import save_plot
    from l2o.research.studies.city import demand, study
    from l2o.research.studies.city.assumptions import assume
    from l2o.research.studies.city.route_map import route_map

    assumed = assume(request.settings)
    is_synthetic = request.stops is None
    if is_synthetic:
        stops = demand.synthetic_stops(assumed, request.seed)
        note("The city is synthetic.")
    else:
        stops = demand.read_stops(request.stops, request.dialect, note)
    note("Costs, speeds and emissions are assumptions: change them with --set.")
    found = study.run_study(stops, assumed, request)
    show_findings(found.findings, as_json, output)
    for caveat in study.caveats(stops, assumed):
        say(f"Note: {caveat}", "yellow", stderr=True)
    if request.map:
        note(f"Wrote {save_plot(request.map, route_map, found.typical, is_synthetic, tall=True)}")
