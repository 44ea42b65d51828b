"""l2o's usual meanings hold in a table that was written for it. In an export, they are asked.

Another system has conventions of its own, and its figures need not give them away.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain

from l2o.formats.guessing.measures import kind_of
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.questions import Choice, Question, Stakes

# Columns that l2o has no use for. A planner's own table has one or two, such as the customer.
FEWEST_FOREIGN = 3


@dataclass(frozen=True)
class Convention(Question):
    """A usual meaning that nothing in its table confirms or contradicts."""


def convention(table: GuessedTable, finding: str, others: list[Choice], kept: Choice) -> Convention:
    """It joins the one question about all that the table leaves unclear."""
    return Convention(finding, others, kept, Stakes.UNKNOWN, unread_in=table.name)


def is_export(table: GuessedTable) -> bool:
    """Ask once all roles are given. A column that the user leaves unused counts too."""
    usual = set(chain.from_iterable(table.vocabulary.values()))
    own = [c for c in table.columns if c.title in table.all_titles and c.filled]
    foreign = [c for c in own if not (table.of(c).role or c.name in usual or kind_of(c))]
    return len(foreign) >= FEWEST_FOREIGN


def let_conventions_hold(tables: Iterable[GuessedTable]) -> None:
    """Withdraw those of each table that is no export."""
    tables = list(tables)
    exports = {table.name for table in tables if is_export(table)}
    for table in tables:
        table.questions[:] = [
            each
            for each in table.questions
            if not isinstance(each, Convention) or each.unread_in in exports
        ]
