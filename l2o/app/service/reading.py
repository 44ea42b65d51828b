"""What a command reads: an instance file or tables, and the questions that the tables raise."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any, Self

from l2o.core.errors import InputError
from l2o.core.model.instance import Instance
from l2o.core.model.timing import complete_days, incomplete_day_notes
from l2o.formats.files.access import OnNote, silent
from l2o.formats.layout.reading import ReadingNeeds
from l2o.formats.options import TableOptions, merged
from l2o.formats.questions import MOST_IN_A_WARNING, OpenQuestionsError, Question
from l2o.formats.rates.card import no_cost
from l2o.formats.reading.api import read_file
from l2o.formats.reading.dated_prices import with_other_prices
from l2o.formats.reading.mapping import table_options
from l2o.formats.reading.roles import ROLES
from l2o.formats.reading.tables import History, Tables
from l2o.formats.schedules.calendars import OwnFigures, read_calendar

log = logging.getLogger(__name__)

# Each other reading is solved, so their number is limited. So is that of the groups they are for.
MOST_READINGS_TRIED = 4
MOST_GROUPS_TRIED = 8
Outcomes = dict[str, str]  # by group: what a reading comes to, as in "would book 2 x van"


@dataclass(frozen=True)
class TableSource:
    """What to read.

    Attributes:
        path: An instance file, or None for tables.
        flags: The arguments of `l2o.read` that the user set, the tables among them.
        needs: What the command needs of the tables. The defaults suit a plan.
    """

    path: Path | None
    flags: dict[str, Any]
    needs: ReadingNeeds = field(default_factory=ReadingNeeds)

    @property
    def options(self) -> TableOptions:
        skipped = (*ROLES, "save_mapping")
        return table_options({k: v for k, v in self.flags.items() if k not in skipped})

    def tables(self, note: OnNote = silent) -> Tables:
        return Tables(self.flags, self.options, self.needs, note)

    def changed(self, options: Mapping[str, Any]) -> Self:
        return replace(self, flags=merged(self.flags, options))

    def needing(self, **needs: Any) -> Self:
        """With these fields of `ReadingNeeds` changed."""
        return replace(self, needs=replace(self.needs, **needs))

    def for_schedule(self, start: date | None) -> Self:
        return self.needing(before=start, is_priced_by_date=True)

    def for_dispatch(self, today: date | None) -> Self:
        return self.needing(prices_of=today, is_priced_by_date=True)

    def for_backtest(self, replays_dispatch: bool) -> Self:
        """Where the daily dispatch is replayed, orders can leave on dates that had none."""
        source = self.needing(is_priced_by_date=True)
        if self.path is None and (replays_dispatch or "due_column" in self.flags):
            return source.changed({"count_empty_days": True})
        return source


@dataclass(frozen=True)
class Reading:
    """A source that has been read.

    Attributes:
        tables: None for an instance file.
        tries_other_readings: Whether the warning about an open question says what its other
            readings would come to, which takes a solve for each.
    """

    source: TableSource
    tables: Tables | None
    tries_other_readings: bool = False

    @property
    def questions(self) -> list[Question]:
        return self.tables.questions if self.tables else []

    def calendar(self, path: Any) -> OwnFigures | None:
        """The user's own calendar, if there is one, read in the dialect of the tables."""
        return None if path is None else read_calendar(path, self.source.options, log.info)

    def histories(self) -> dict[str, History]:
        """With every date, also those after an order book's export."""
        if self.tables:
            return dict(self.tables.histories())
        assert self.source.path
        return {"": History(read_file(self.source.path))}

    def complete_histories(self) -> dict[str, History]:
        """What a standing booking is made from: only the dates whose orders are all known."""
        if self.tables:
            return dict(self.tables.histories(only_complete=True))
        instance = self.histories()[""].instance
        return {"": History(complete_days(instance), notes=incomplete_day_notes(instance))}

    def replay_history(self) -> History:
        """What a backtest is made from: the complete dates, which can each be priced as it was."""
        history = self.complete_histories()[""]
        tables = self.tables
        if not (tables and tables.price_changes):
            return history

        @cache
        def instance_of(priced: Tables) -> Instance:
            return dict(priced.histories(only_complete=True))[""].instance

        dated = with_other_prices(history.instance, lambda day: instance_of(tables.priced_on(day)))
        return replace(history, instance=dated)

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
        """For each group, the open questions, with what `solve` makes of their other readings."""
        others = {
            choice.key: choice
            for question in self.questions
            for choice in question.others[:MOST_IN_A_WARNING]
        }
        outcomes = {}
        if self.tries_other_readings and len(groups) <= MOST_GROUPS_TRIED:
            for key, choice in islice(others.items(), MOST_READINGS_TRIED):
                try:
                    outcomes[key] = solve(self.source.changed(choice.options).tables())
                except InputError as error:
                    outcomes[key] = dict.fromkeys(groups, f"would stop the run ({_cause(error)})")
        return {
            group: [
                question.warning({key: each.get(group, "") for key, each in outcomes.items()})
                for question in self.questions
            ]
            for group in groups
        }


def _cause(error: InputError) -> str:
    """Its first sentence."""
    text = error.questions[0].finding if isinstance(error, OpenQuestionsError) else str(error)
    return text.splitlines()[0].partition(". ")[0]
