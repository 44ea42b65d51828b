"""The neighbouring problems' commands."""

from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from l2o.cli import flags, inputs
from l2o.cli.output import EXIT_STATUS, deliver, show_findings
from l2o.formats.files import read_text
from l2o.formats.json_files import parse_json
from l2o.formats.table import Dialect
from l2o.model.errors import InputError
from l2o.model.validation import validate
from l2o.report.terminal import note, print_table, say
from l2o.report.text import Rows, money, percent
from l2o.runtime.executors import Workers
from l2o.runtime.extras import require
from l2o.studies.answers import Answer, Fault

Seconds = Annotated[
    float,
    typer.Option(
        metavar="SECONDS", min=0.001, help="Stop after this long, with the best answer so far."
    ),
]
Gap = Annotated[
    float, typer.Option(min=0, max=1, help="Stop when proven within this share of the optimum.")
]
Check = Annotated[Path | None, typer.Option(help="Check this answer file, and solve nothing.")]
Value = Annotated[bool, typer.Option("--value", help="Add EVPI and VSS.")]
Decimal = Annotated[
    str | None, typer.Option(help="point or comma, where 1,234 could be read either way.")
]
Encoding = Annotated[str | None, typer.Option(help="The encoding of text that is not Unicode.")]
FIGURES = (
    "evpi",
    "evpi_at_most",
    "vss",
    "approximation_gap",
    "approximation_objective_gap",
    "approximation_likelihood",
)


def _recipe(
    kind: type[Any], name: str | None, settings: list[str] | None, has_file: bool, usage: str
) -> Any:
    """The generator's settings, or None when the user brings files."""
    if has_file == (name is not None) or (has_file and settings):
        raise InputError(f"Give either {usage}, or --generate with any --set.")
    return name and validate(kind, inputs.settings(settings) | {"kind": name.lower()}, "--generate")


def _dialect(decimal: str | None, encoding: str | None) -> Dialect:
    return validate(Dialect, {"decimal": decimal, "encoding": encoding}, "options")


def _answered(
    solve: Callable[[], Answer],
    check: Callable[[Answer], None],
    stored: Path | None,
    as_json: bool,
    output: Path | None,
) -> Answer | None:
    """Solve, check and deliver. Returns the answer if it is still to be shown."""
    if stored:
        try:
            check(parse_json(read_text(stored), str(stored)))
        except Fault as fault:
            say(f"invalid: {fault}", "red", stderr=True)
            raise typer.Exit(1) from None
        except InputError:
            raise
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            raise InputError(
                f"{stored}: not an answer to this instance ({error!r}). Check that it is the "
                "right file."
            ) from None
        say("valid")
        return None
    answer = solve()
    if "reason" not in answer:
        check(answer)
    deliver(answer, as_json, output)
    if "reason" in answer:
        say(f"No answer ({answer['status']}). {answer['reason']}", "red", stderr=True)
        raise typer.Exit(EXIT_STATUS[answer["status"]])
    return None if as_json else answer


def _show(answer: Answer, what: str, title: str, rows: Rows) -> None:
    value, bound = (
        answer[key]
        for key in (
            ("cost", "lower_bound") if "cost" in answer else ("expected_profit", "upper_bound")
        )
    )
    verdict = (
        "proven optimal"
        if answer["status"] == "optimal"
        else f"at most {percent(answer['gap'])} from optimal"
    )
    say(
        f"{what} {money(value)}, {verdict} (bound {money(bound)}; {answer['method']}, "
        f"{answer['seconds']:.2f} s)",
        "bold",
    )
    print_table(title, rows)
    print_table(
        "In percent",
        [
            {"figure": name.replace("_", " "), "value": answer[name]}
            for name in FIGURES
            if name in answer
        ],
    )


def carriers(
    parcels: Annotated[
        Path | None,
        typer.Option(
            help="A table: size, and optionally name, compulsory, profit, profit CARRIER."
        ),
    ] = None,
    fleet: Annotated[
        Path | None,
        typer.Option(
            "--carriers", help="A table: name, capacity, cost, and optionally count, min_count."
        ),
    ] = None,
    max_vehicles: Annotated[
        int | None, typer.Option(min=0, max=10**9, help="Over all carriers.")
    ] = None,
    generate: Annotated[
        str | None, typer.Option(help="A synthetic instance: class 0, 1, 2 or 3, or tender.")
    ] = None,
    settings: flags.Settings = None,
    method: Annotated[str, typer.Option(help="auto, mip, bfd, bp, ba, gasp or mbm.")] = "auto",
    time_limit: Seconds = 60,
    gap: Gap = 1e-4,
    seed: flags.Seed = 0,
    as_json: flags.Json = False,
    output: flags.Output = None,
    check: Check = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
) -> None:
    """Assign parcels to carriers, when each parcel's profit depends on its carrier."""
    from l2o.studies.carriers import tender as tenders
    from l2o.studies.carriers.check import check as checker
    from l2o.studies.carriers.solve import solve

    inputs.require_outputs([output], [parcels, fleet])
    if recipe := _recipe(
        tenders.Recipe, generate, settings, bool(parcels and fleet), "--parcels and --carriers"
    ):
        tender = tenders.generate(recipe, seed).model_copy(update={"max_vehicles": max_vehicles})
    else:
        tender = tenders.read_tender(
            parcels, fleet, max_vehicles, _dialect(decimal, encoding), note
        )
    if answer := _answered(
        lambda: solve(tender, method, time_limit, gap, seed),
        lambda each: checker(tender, each),
        check,
        as_json,
        output,
    ):
        vehicles = answer["vehicles"]
        rows = [
            {
                "carrier": name,
                "vehicles": count,
                "parcels": sum(len(v["parcels"]) for v in vehicles if v["carrier"] == name),
            }
            for name, count in Counter(vehicle["carrier"] for vehicle in vehicles).items()
        ]
        _show(
            answer,
            "Net cost",
            f"{len(answer['declined'])} parcels declined",
            vehicles if len(vehicles) <= 12 else rows,
        )


def tour(
    file: Annotated[
        Path | None,
        typer.Argument(
            help="A TSPLIB file, or a table: from, to, time, and optionally scenario, path."
        ),
    ] = None,
    generate: Annotated[
        str | None, typer.Option(help="A synthetic instance: d1, d2, d3 or d4.")
    ] = None,
    settings: flags.Settings = None,
    method: Annotated[str, typer.Option(help="exact, flow, hedging or mean.")] = "exact",
    value: Value = False,
    time_limit: Seconds = 60,
    gap: Gap = 1e-7,
    seed: flags.Seed = 0,
    as_json: flags.Json = False,
    output: flags.Output = None,
    check: Check = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
) -> None:
    """Fix the order of stops now, when each leg's path is chosen in the day's traffic."""
    from l2o.studies.tour import network as networks
    from l2o.studies.tour.check import check as checker
    from l2o.studies.tour.solve import solve
    from l2o.studies.tour.tsplib import read_tsplib

    inputs.require_outputs([output], [file])
    if recipe := _recipe(networks.Recipe, generate, settings, file is not None, "a file"):
        network = networks.generate(recipe, seed)
    elif file and file.suffix.lower() in (".tsp", ".atsp"):
        network = read_tsplib(file)
    else:
        network = networks.read_times(file, _dialect(decimal, encoding), note)
    if answer := _answered(
        lambda: solve(network, method, time_limit, gap, seed, value),
        lambda each: checker(network, each),
        check,
        as_json,
        output,
    ):
        _show(answer, "Expected time", "Tour", [{"stops": " > ".join(answer["tour"])}])


def knapsack(
    file: Annotated[Path | None, typer.Argument(help="A cargo file.")] = None,
    generate: Annotated[
        str | None, typer.Option(help="A synthetic instance: uc, sc or pc.")
    ] = None,
    settings: flags.Settings = None,
    method: Annotated[
        str, typer.Option(help="two-stage, approximation, learned, rule or mean.")
    ] = "two-stage",
    model: Annotated[
        Path | None, typer.Option(help="For learned: a folder made by --train.")
    ] = None,
    train: Annotated[
        Path | None, typer.Option(help="Label, train, explain and test, into this folder.")
    ] = None,
    instances: Annotated[int, typer.Option(min=5, max=999_999, help="For --train.")] = 200,
    value: Value = False,
    time_limit: Seconds = 10,
    gap: Gap = 1e-7,
    seed: flags.Seed = 0,
    workers: flags.Workers = None,
    cluster: flags.Cluster = None,
    as_json: flags.Json = False,
    output: flags.Output = None,
    check: Check = None,
) -> None:
    """Choose what to load now, when the handlers' profits are not yet known."""
    from l2o.learning.saved import read_model
    from l2o.studies.knapsack import cargo as cargoes
    from l2o.studies.knapsack.check import check as checker
    from l2o.studies.knapsack.solve import PROBLEM, solve

    inputs.require_outputs([output], [file])
    if train:
        require("train", "--train")
        from l2o.studies.knapsack import learning

        given = inputs.settings(settings) | ({"kind": generate.lower()} if generate else {})
        given = validate(cargoes.Recipe, given, "--set").model_dump(exclude_unset=True)
        show_findings(
            learning.train(train, instances, given, time_limit, seed, Workers(workers, cluster)),
            as_json,
            output,
        )
        return
    recipe = _recipe(cargoes.Recipe, generate, settings, file is not None, "a file")
    cargo = cargoes.read_cargo(file) if file else cargoes.generate(recipe, seed)
    loaded = read_model(model, PROBLEM) if model else None
    if answer := _answered(
        lambda: solve(cargo, method, time_limit, gap, loaded, value),
        lambda each: checker(cargo, each),
        check,
        as_json,
        output,
    ):
        rows = [
            {
                "handler": name,
                "items": [item for item, by in answer["loaded"].items() if by == name],
            }
            for name in cargo.handlers
        ]
        _show(
            answer,
            "Expected profit",
            f"Load {len(answer['loaded'])} of {len(cargo.items)} items now",
            rows,
        )


def city(
    stops: Annotated[
        Path | None,
        typer.Option(help="A table: size in litres, with x and y in km or latitude and longitude."),
    ] = None,
    settings: flags.Settings = None,
    route_map: Annotated[
        Path | None, typer.Option("--map", help="Write a PNG map of one day's routes.")
    ] = None,
    model: flags.Model = None,
    time_limit: Annotated[
        float,
        typer.Option(metavar="SECONDS", min=0.001, help="Routing is cut short to end by then."),
    ] = 600,
    seed: flags.Seed = 0,
    workers: flags.Workers = None,
    cluster: flags.Cluster = None,
    as_json: flags.Json = False,
    output: flags.Output = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
) -> None:
    """Compare a booked mixed fleet with a fixed fleet of vans, in a city centre."""
    require("city", "l2o city")
    from l2o.learning.saved import load_model
    from l2o.report.figures import save_plot
    from l2o.studies.city import demand, study
    from l2o.studies.city.assumptions import assume
    from l2o.studies.city.route_map import route_map as draw

    inputs.require_outputs([output, route_map], [stops])
    assumed = assume(inputs.settings(settings))
    places = (
        demand.read_stops(stops, _dialect(decimal, encoding), note)
        if stops
        else demand.synthetic_stops(assumed, seed)
    )
    note(
        f"{'' if stops else 'The city is synthetic. '}Costs, speeds and emissions are "
        "assumptions: change them with --set."
    )
    findings, case = study.run_study(
        places, assumed, load_model(model), time_limit, seed, Workers(workers, cluster)
    )
    show_findings(findings, as_json, output)
    if route_map:
        note(f"Wrote {save_plot(route_map, draw, case, stops is None, tall=True)}")


COMMANDS = (carriers, city, knapsack, tour)
