"""From a command's flags to its histories, with every doubt asked about or warned of."""

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import typer

from l2o.cli.flags import FILES
from l2o.formats.doubts import MOST_IN_A_WARNING, Doubt, UnsettledError
from l2o.formats.files.access import silent
from l2o.formats.files.several import expanded
from l2o.formats.history import read_file
from l2o.formats.layout.reading import Needs
from l2o.formats.mapping import save_mapping, table_options
from l2o.formats.options import TableOptions, merged
from l2o.formats.rates.card import no_cost
from l2o.formats.tables import History, Tables
from l2o.model.errors import InputError
from l2o.report.terminal import note, say
from l2o.report.text import printable

# Each other reading is solved, so their number is limited. So is that of the groups they are for.
MOST_READINGS_TRIED = 4
MOST_GROUPS_TRIED = 8
Outcomes = dict[str, str]  # by group: what a reading comes to, as in "would book 2 x van"


@dataclass(frozen=True)
class Source:
    """An instance file, or the table flags that the user set."""

    path: Path | None
    flags: dict[str, Any]
    needs: Needs

    @property
    def options(self) -> TableOptions:
        skipped = (*FILES, "save_mapping")
        return table_options({k: v for k, v in self.flags.items() if k not in skipped})

    def changed(self, options: Any) -> "Source":
        return replace(self, flags=merged(self.flags, options))


@dataclass(frozen=True)
class Reading:
    """`tables` is None where the input is an instance file."""

    source: Source
    tables: Tables | None

    def histories(self) -> dict[str, History]:
        if self.tables:
            return dict(self.tables.histories())
        assert self.source.path
        return {"": History(read_file(self.source.path))}

    def require_contract_prices(self) -> None:
        """With nothing to book, "book nothing" would pass for advice."""
        if self.tables and not self.tables.card.offers:
            card = self.tables.layout.rates
            if "cost" in card.place_of:
                raise InputError(
                    f"{card.place('cost')} is empty, so nothing can be booked. Fill it."
                )
            raise no_cost(card, " Without contract prices nothing can be booked.")

    def warnings(
        self, groups: list[str], solve: Callable[[Tables], Outcomes]
    ) -> dict[str, list[str]]:
        """For each group, the doubts, with what `solve` makes of their other readings."""
        doubts = self.tables.doubts if self.tables else []
        others = {c.flags: c for doubt in doubts for c in doubt.others[:MOST_IN_A_WARNING]}
        tried = list(others)[: MOST_READINGS_TRIED * (len(groups) <= MOST_GROUPS_TRIED)]
        outcomes: dict[str, Outcomes] = {}
        for flags in tried:
            source = self.source.changed(others[flags].options)
            try:
                outcomes[flags] = solve(Tables(source.flags, source.options, source.needs, silent))
            except InputError as error:
                why = error.doubts[0].finding if isinstance(error, UnsettledError) else str(error)
                why = why.splitlines()[0].partition(". ")[0]
                outcomes[flags] = dict.fromkeys(groups, f"would stop the run ({why})")
        return {
            group: [
                doubt.warning({flags: each.get(group, "") for flags, each in outcomes.items()})
                for doubt in doubts
            ]
            for group in groups
        }


def read(
    path: Path | None,
    flags: dict[str, Any],
    by: str | None = None,
    needs_dates: bool = True,
    before: date | None = None,
) -> Reading:
    groups = [name.strip() for name in by.split(",")] if by else []
    source = Source(path, _parsed(flags), Needs(needs_dates, groups, before=before))
    # Some flags are about reading tables in general, and do no harm beside an instance file.
    if path is not None and (for_tables := [*flags.keys() - {"strict"}, *["by"] * bool(by)]):
        flag = min(for_tables, key=[*flags, "by"].index).replace("_", "-")
        raise InputError(
            f"--{flag} is for tables, and {path} is given as an instance file. Give either that "
            "file, or --orders FILE --rates FILE. Put quotes around a pattern for several files."
        )
    if path is not None:
        return Reading(source, None)
    if not flags:
        raise InputError(
            "There is nothing to read. Give an instance file, or --orders FILE --rates FILE."
        )
    if sys.stdin and sys.stdin.isatty() and sys.stderr.isatty() and not flags.get("strict"):
        source = _settled_by_asking(source)
    tables = Tables(source.flags, source.options, source.needs, note)
    if target := flags.get("save_mapping"):
        save_mapping(tables, target)
        note(f"Wrote {target}. Next time, add --mapping {target}.")
    return Reading(source, tables)


def _parsed(flags: dict[str, Any]) -> dict[str, Any]:
    """Flags of the form NAME=VALUE, which may be repeated, as the options that they stand for."""
    parsed = dict(flags)
    if pairs := parsed.pop("rates_column", None):
        roles = [_pair("--rates-column", text, "cost='Day rate'") for text in pairs]
        parsed["rates_columns"] = _each_once("--rates-column", roles)
    if pairs := parsed.pop("tariff_column", None):
        roles = [_pair("--tariff-column", text, "price=Tarif") for text in pairs]
        parsed["tariff_columns"] = _each_once("--tariff-column", roles)
    for flag in ("class_column", "ignore_column"):
        if titles := parsed.pop(flag, None):
            parsed[f"{flag}s"] = titles
    if limits := parsed.pop("limit", None):
        sides = (text.partition("=") for text in limits)
        parsed["limits"] = _each_once(
            "--limit", [_Setting(a.strip(), b.strip()) for a, _, b in sides]
        )
    return parsed


def _each_once(flag: str, settings: list["_Setting"]) -> dict[str, str]:
    values = dict(settings)
    for name, value in settings:
        if values[name] != value:
            raise InputError(
                f"{flag} gives '{name}' as '{value}' and as '{values[name]}'. Keep one."
            )
    return values


class _Setting(NamedTuple):
    name: str
    value: str


def _pair(flag: str, text: str, example: str) -> _Setting:
    name, has_value, value = text.partition("=")
    if not has_value:
        raise InputError(f"{flag} is '{text}'. Write it as in {flag} {example}.")
    return _Setting(name.strip(), value.strip())


def _settled_by_asking(source: Source) -> Source:
    from l2o.formats.layout.reading import lay_out
    from l2o.formats.sides import Sides

    asked: set[str] = set()
    while source.flags.get("orders") and source.flags.get("rates"):
        others = [source.flags.get(role) for role in FILES if role != "orders"]
        tables = expanded(source.flags["orders"], others), source.flags["rates"]
        try:
            sides = Sides(source.flags, source.options, silent)
            doubts = lay_out(*tables, source.options, source.needs, sides, silent, False).doubts
        except UnsettledError as error:
            doubts = list(error.doubts)
        doubt = next((d for d in doubts if d.choices and d.finding not in asked), None)
        if doubt is None:
            break
        asked.add(doubt.finding)
        if choice := _ask(doubt):
            source = source.changed(doubt.choices[choice - 1].options)
    return source


def _ask(doubt: Doubt) -> int:
    """The number of the user's choice."""
    say(f"\n{doubt.finding}", "bold", stderr=True)
    for number, choice in enumerate(doubt.choices, 1):
        say(
            f"  {number}. {choice.label[0].upper()}{choice.label[1:]} ({choice.flags})", stderr=True
        )
    numbers = [str(number) for number in range(1, len(doubt.choices) + 1)]
    while (
        answer := printable(typer.prompt("Which? Type its number, or press Ctrl-C", err=True))
    ) not in numbers:
        say(f"Type one of {', '.join(numbers)}.", stderr=True)
    return int(answer)
