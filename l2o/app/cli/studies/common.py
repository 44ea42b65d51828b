"""Checking, delivering and showing a study's answer."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import typer

from l2o.app.cli.output import EXIT_STATUS, FAULT, deliver
from l2o.core.errors import InputError, VerificationError
from l2o.core.model.validation import validate
from l2o.formats.files.access import read_text
from l2o.formats.files.json_files import parse_json
from l2o.report.media.terminal import print_table, say
from l2o.report.text import ENDINGS, Rows, money, percent
from l2o.research.studies.answers import StudyAnswer

A = TypeVar("A", bound=StudyAnswer)
FIGURES = (
    "evpi",
    "evpi_at_most",
    "vss",
    "value_error_at_most",
    "approximation_gap",
    "approximation_objective_gap",
    "approximation_likelihood",
)


def check_file(path: Path, kind: type[A], check: Callable[[A], None]) -> None:
    try:
        check(validate(kind, parse_json(read_text(path), str(path)), str(path)))
    except VerificationError as fault:
        say(f"invalid: {fault}", "red", stderr=True)
        raise typer.Exit(FAULT) from None
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"{path}: not an answer to this instance ({error!r}). Check that it is the right file."
        ) from None
    say("valid")


def deliver_checked(
    answer: A, check: Callable[[A], None], as_json: bool, output: Path | None
) -> None:
    """Exits with a failing status if there is no solution."""
    if not answer.reason:
        check(answer)
    deliver(answer.to_dict(), as_json, output)
    if answer.reason:
        say(f"No answer ({answer.status}). {answer.reason}", "red", stderr=True)
        raise typer.Exit(EXIT_STATUS[answer.status])


def show_answer(answer: StudyAnswer, what: str, title: str, rows: Rows) -> None:
    value = answer.expected_profit if answer.maximises else answer.cost
    bound = answer.upper_bound if answer.maximises else answer.lower_bound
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
