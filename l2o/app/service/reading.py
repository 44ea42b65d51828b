"""Tables as they were read, with the doubts about them and what other readings come to."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from l2o.core.errors import InputError
from l2o.core.model.book import complete_days, incomplete_day_notes
from l2o.core.model.instance import Instance
from l2o.formats.dated_prices import with_other_prices
from l2o.formats.files.access import OnNote, silent
from l2o.formats.history import read_file
from l2o.formats.layout.reading import ReadingNeeds
from l2o.formats.mapping import table_options
from l2o.formats.options import TableOptions, merged
from l2o.formats.questions import MOST_IN_A_WARNING, OpenQuestionsError
from l2o.formats.rates.card import no_cost
from l2o.formats.tables import History, Tables
from l2o.formats.workbook_roles import ROLES

# Each other reading is solved, so their number is limited. So is that of the groups they are for.
MOST_READINGS_TRIED = 4
MOST_GROUPS_TRIED = 8
Outcomes = dict[str, str]  # by group: what a reading comes to, as in "would book 2 x van"


@dataclass(frozen=True)
class TableSource:
    """An instance file, or the table flags that the user set."""

    path: Path | None
    flags: dict[str, Any]
    needs: ReadingNeeds

    @property
    def options(self) -> TableOptions:
        skipped = (*ROLES, "save_mapping")
        return table_options({k: v for k, v in self.flags.items() if k not in skipped})

    def tables(self, note: OnNote = silent) -> Tables:
        return Tables(self.flags, self.options, self.needs, note)

    def changed(self, options: Any) -> "TableSource":
        return replace(self, flags=merged(self.flags, options))


@dataclass(frozen=True)
class Reading:
    """`tables` is None where the input is an instance file."""

    source: TableSource
    tables: Tables | None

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
        """For each group, the doubts, with what `solve` makes of their other readings."""
        doubts = self.tables.doubts if self.tables else []
        others = {c.flags: c for doubt in doubts for c in doubt.others[:MOST_IN_A_WARNING]}
        tried = list(others)[: MOST_READINGS_TRIED * (len(groups) <= MOST_GROUPS_TRIED)]
        outcomes: dict[str, Outcomes] = {}
        for flags in tried:
            source = self.source.changed(others[flags].options)
            try:
                outcomes[flags] = solve(source.tables())
            except InputError as error:
                why = (
                    error.doubts[0].finding if isinstance(error, OpenQuestionsError) else str(error)
                )
                why = why.splitlines()[0].partition(". ")[0]
                outcomes[flags] = dict.fromkeys(groups, f"would stop the run ({why})")
        return {
            group: [
                doubt.warning({flags: each.get(group, "") for flags, each in outcomes.items()})
                for doubt in doubts
            ]
            for group in groups
        }
