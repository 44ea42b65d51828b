"""The columns of small tables that go by their usual names, such as the spot prices by date."""

from collections.abc import Container, Sequence
from difflib import get_close_matches

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, table_option
from l2o.formats.cells import columns
from l2o.formats.guessing import qualifiers, signs, words
from l2o.formats.guessing.opening import find_table
from l2o.formats.guessing.price_tables import account_for_columns, why_harmless_beside_prices
from l2o.formats.guessing.rate_columns import is_extra_charge
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.guessing.understanding import TitleCheck
from l2o.formats.guessing.unit_checks import unknown_unit
from l2o.formats.mapping import NONE, TABLES, of_column
from l2o.formats.questions import Choice
from l2o.formats.sheets.sources import Sources

# An unknown column stops the run if its name is this like that of a field that is missing. Cards
# often have columns such as "fuel cost", so the fields for freight rules need a closer match.
LIKENESS = 0.72
FREIGHT_LIKENESS = 0.86


def assign_usual(table: GuessedTable, required: Sequence[str]) -> None:
    """Give each field of the vocabulary the column with its name."""
    for field in required:
        table.require(field)
    for field in table.vocabulary:
        if field not in required:
            table.find(field)
    require_no_misspelling(table)


def require_no_misspelling(table: GuessedTable, dismissed: Container[str] = ()) -> None:
    absent = [f for f in table.vocabulary if f not in table.place_of and f not in dismissed]
    for title in (column.title for column in table.free if not is_extra_charge(column)):
        spelling = columns.plain(title).replace(" ", "_")
        for field in get_close_matches(spelling, absent, len(absent) or 1, LIKENESS):
            if field in columns.FREIGHT and not get_close_matches(
                spelling, [field], 1, FREIGHT_LIKENESS
            ):
                continue
            used = Choice(
                f"read the {field} from '{title}'", of_column(table.name, title, role=field)
            )
            none = (
                {"rates_columns": {field: NONE}}
                if table.name == "rates"
                else {"ignore_columns": [title]}
            )
            unused = Choice(f"leave '{title}' unused", none)
            remedies = [used.remedy("To read it as that"), unused.remedy("To leave it unused")]
            raise InputError(
                f"{table.source}: the column '{title}' is not known. Did you mean '{field}'? "
                "Rename it.",
                *(remedies if table.name in TABLES else ()),
            )


def require_all_read(table: GuessedTable, accepts_guesses: bool) -> None:
    """For a loaded table that has no mapping, so that only its file can answer a question."""
    findings = [question.finding for question in table.questions]
    for column in table.free:
        finding = f"{table.source}: the column '{column.title}' is not used."
        are_names = column.is_text and len(column.values) == len(column.filled) > 2
        if are_names or signs.is_code(column) or why_harmless_beside_prices(table, column):
            table.note(finding)
        else:
            findings.append(f"{finding} It could change the answer, so rename it or remove it.")
    if findings and not accepts_guesses:
        remedy = Remedy("To go on, use {}.", table_option("accept_guesses", True))
        raise InputError("\n".join(findings), remedy)
    for finding in findings:
        table.note(f"Warning: {finding}")


def guess_spot(sources: Sources) -> GuessedTable:
    table = find_table(sources, "spot", columns.SPOT_BY_DATE)
    assign_usual(table, ("date", "name"))
    check = TitleCheck(table)
    for column in table.with_role("spot_cost"):
        check.require_price(column, [words.SPOT], "day")
    for column in table.with_role("spot_count"):
        check.require_words(column, [words.SPOT, words.AVAILABLE, qualifiers.OF_A_COUNT])
    check.ask()
    account_for_columns(table)
    return table


def guess_delivered(sources: Sources, has_unit: bool) -> GuessedTable:
    """`has_unit` says whether the capacities have one."""
    table = find_table(sources, "delivered", columns.DELIVERED_BY_DATE)
    assign_usual(table, ("date", "name", "delivered"))
    (column,) = table.with_role("delivered")
    if has_unit and (text := unknown_unit(column)):
        known = Choice("give its unit", of_column(table.name, column.title, unit="UNIT"))
        raise InputError(
            f"{table.source}: the unit '{text}' of '{column.title}' is not known.", known.remedy()
        )
    check = TitleCheck(table)
    check.require_words(column, [qualifiers.OF_A_LIMIT])
    check.ask()
    account_for_columns(table)
    return table
