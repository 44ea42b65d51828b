"""The terms of a rate card, some of which are of use only where a table has distances."""

from l2o.core.errors import InputError
from l2o.core.messages import table_option
from l2o.formats.cells import columns
from l2o.formats.cells.profile import Column
from l2o.formats.guessing import words
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.guessing.terms import TERMS, GuessedTerms, is_distance
from l2o.formats.mapping import BY_KM, NONE, UNUSED, of_column
from l2o.formats.options import TableOptions
from l2o.formats.questions import Choice, Question, Stakes

LONGEST_TRIP = 5000  # in km. On a rate card, a higher figure is what the vehicle has run


def card_terms(card: GuessedTable, options: TableOptions, has_distance: bool) -> GuessedTerms:
    """A figure by km is of no use without distances. A price by km is never that of a day."""
    own = [c for c in card.free if is_distance(c) and c.numbers.max() <= LONGEST_TRIP]
    has_own = bool(own or card.with_role("distance"))
    stated = [role for role in BY_KM if card.with_role(role)]
    stated += ["cost_per_km" for c in card.free if c.stated.per and TERMS["cost_per_km"](c)]
    has_rates = stated or any(TERMS[role](column) for role in BY_KM for column in card.free)
    roles = set(TERMS) - (set() if has_distance or has_own else set(BY_KM))
    named = dict(options.rates_columns)
    for role in named.keys() & {"cost", "spot_cost"}:
        is_stated = any(c.title == named[role] and c.stated.per for c in card.columns)
        is_titled = (has_distance or has_own) and words.DISTANCE.search(columns.plain(named[role]))
        if is_stated or is_titled:
            named[f"{role}_per_km"] = named.pop(role)
    given = [*stated, *(role for role in BY_KM if named.get(role, NONE) != NONE)]
    if idle := [role for role in given if role not in roles]:
        raise InputError(
            f"{card.source}: a column is given as the {idle[0]}, and no table has distances. Give "
            "the orders or the lane rates a column called distance (km)."
        )
    if not has_own or not (has_rates or named.keys() & set(TERMS)):
        roles -= set() if "distance" in named else {"distance"}
    terms = GuessedTerms(card, roles, table_option("rates_columns", named))
    for column in terms.columns.get("distance", ()) if has_distance else ():
        if not card.is_named(column):
            card.questions.append(_two_distances(card, column))
    return terms


def _two_distances(card: GuessedTable, column: Column) -> Question:
    finding = (
        f"{card.source}: a trip's distance is read from {column}, and another table has one too."
    )
    kept = Choice("use it", of_column(card.name, column.title, role="distance"))
    other = Choice("use the other table's", of_column(card.name, column.title, role=UNUSED))
    return Question(finding, [other], kept, Stakes.UNKNOWN)
