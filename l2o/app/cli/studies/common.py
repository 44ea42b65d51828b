"""What the studies' commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from l2o.app.cli import inputs
from l2o.app.cli.output import EXIT_STATUS, FAULT, deliver
from l2o.core.errors import InputError, VerificationError
from l2o.core.model.validation import validate
from l2o.formats.cells.table import Dialect
from l2o.formats.files.access import read_text
from l2o.formats.files.json_files import parse_json
from l2o.report.terminal import print_table, say
from l2o.report.text import ENDINGS, Rows, money, percent
from l2o.research.studies.answers import StudyAnswer

A = TypeVar("A", bound=StudyAnswer)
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
    "value_error_at_most",
    "approximation_gap",
    "approximation_objective_gap",
    "approximation_likelihood",
)


def recipe_of(
    kind: type[Any], name: str | None, settings: list[str] | None, has_file: bool, usage: str
) -> Any:
    """The generator's settings, or None when the user brings files."""
    if has_file == (name is not None) or (has_file and settings):
        raise InputError(f"Give either {usage}, or --generate with any --set.")
    return name and validate(kind, inputs.settings(settings) | {"kind": name.lower()}, "--generate")


def dialect_of(decimal: str | None, encoding: str | None) -> Dialect:
    return validate(Dialect, {"decimal": decimal, "encoding": encoding}, "options")


def answered(
    kind: type[A],
    solve: Callable[[], A],
    check: Callable[[A], None],
    stored: Path | None,
    as_json: bool,
    output: Path | None,
) -> A | None:
    """Solve, check and deliver. Returns the answer if it is still to be shown."""
    if stored:
        try:
            check(validate(kind, parse_json(read_text(stored), str(stored)), str(stored)))
        except VerificationError as fault:
            say(f"invalid: {fault}", "red", stderr=True)
            raise typer.Exit(FAULT) from None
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
    if not answer.reason:
        check(answer)
    deliver(answer.to_dict(), as_json, output)
    if answer.reason:
        say(f"No answer ({answer.status}). {answer.reason}", "red", stderr=True)
        raise typer.Exit(EXIT_STATUS[answer.status])
    return None if as_json else answer


def show(answer: StudyAnswer, what: str, title: str, rows: Rows) -> None:
    is_cost = "cost" in answer.model_fields_set
    value = answer.cost if is_cost else answer.expected_profit
    bound = answer.lower_bound if is_cost else answer.upper_bound
    verdict = (
        "proven optimal"
        if answer.status == "optimal"
        else f"at most {percent(answer.gap)} from optimal"
    )
    say(
        f"{what} {money(value)}, {verdict} (bound {money(bound)}; {answer.method}, "
        f"{answer.seconds:.2f} s{ENDINGS.get(answer.stopped_by, '')})",
        "bold",
    )
    print_table(title, rows)
    print_table(
        "In percent",
        [
            {"figure": name.replace("_", " "), "value": getattr(answer, name)}
            for name in FIGURES
            if name in answer.model_fields_set
        ],
    )
