"""The options that the studies share."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import Field

from l2o.core.errors import InputError
from l2o.core.generators.request import RandomSeed, about_settings
from l2o.core.messages import Remedy, option
from l2o.core.model.validation import Record, validate
from l2o.core.options import About, Request
from l2o.formats.options import AcceptGuesses, DecimalMark, Dialect, Encoding

R = TypeVar("R", bound=Record)

StudySeconds = Annotated[
    float,
    Field(ge=0.001),
    About("Stop after this long, with the best answer so far.", metavar="SECONDS", is_common=True),
]
StudyGap = Annotated[
    float,
    Field(ge=0, le=1),
    About("Stop when proven within this share of the optimum.", metavar="SHARE"),
]
WithValue = Annotated[
    bool,
    About(
        "Add the value of perfect information (EVPI) and of the stochastic solution (VSS).",
        is_common=True,
    ),
]


def about_file(text: str, is_common: bool = True) -> About:
    return About(text, is_common=is_common, on_command_line=Path | None)


def about_generator(kinds: str) -> About:
    return About(f"Use a synthetic instance: {kinds}.", metavar="KIND", is_common=True)


def about_method(names: str) -> About:
    return About(f"{names}.", metavar="NAME", is_common=True)


@dataclass(frozen=True, kw_only=True)
class TableDialect(Request):
    """How to read a study's tables."""

    decimal: DecimalMark = None
    encoding: Encoding = None
    accept_guesses: AcceptGuesses = False

    @property
    def dialect(self) -> Dialect:
        return Dialect(
            decimal=self.decimal, encoding=self.encoding, accept_guesses=self.accept_guesses
        )


@dataclass(frozen=True, kw_only=True)
class StudyRequest(Request):
    """Which instance to solve, and how. Each study declares its own generators and methods."""

    generate: str | None = None
    settings: Annotated[
        Mapping[str, Any], about_settings("A parameter of the synthetic instance.")
    ] = field(default_factory=dict)
    method: str
    time_limit: StudySeconds = 60
    gap: StudyGap = 1e-7
    seed: RandomSeed = 0
    check: Annotated[
        Path | None, about_file("Check this answer file, and solve nothing.", is_common=False)
    ] = None

    def require_one_source(self, has_files: bool, files: str) -> None:
        """The instance is either read or generated. `files` is what a message calls the files."""
        if has_files == (self.generate is not None) or (has_files and self.settings):
            raise InputError(
                "The instance must be either read or generated.",
                Remedy(
                    "Give either {}, or {} with any {}.",
                    files,
                    option("generate"),
                    option("settings"),
                ),
            )

    def generator_options(self, kind: type[R]) -> R:
        given = dict(self.settings)
        if self.generate is not None:
            given["kind"] = self.generate.lower()
        return validate(
            kind, given, str(option("settings" if self.generate is None else "generate"))
        )
