"""When orders were placed and cancelled, and when they are due."""

from dataclasses import dataclass
from datetime import date

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, table_option
from l2o.formats.cells.figures import is_nothing
from l2o.formats.files.access import OnNote
from l2o.formats.sheets.table import Table

Days = list[int | None]
_FILTER_INSTEAD = Remedy(
    "If it only marks such rows, leave them out with {}.", table_option("where")
)


@dataclass(frozen=True)
class Timing:
    """Per row, the dates of those columns that were named."""

    table: Table
    dates: dict[str, list[date | None]]

    @staticmethod
    def of(table: Table) -> "Timing":
        roles = [role for role in ("placed", "cancelled", "due") if role in table.place_of]
        return Timing(table, {role: table.dates(role) for role in roles})

    def known_from(self, days: list[date | None]) -> list[date | None]:
        """Per row, the first date on which anything may depend on it."""
        if "placed" not in self.dates:
            return days
        return [placed or day for placed, day in zip(self.dates["placed"], days, strict=True)]

    def bad_rows(self, dropped: set[int], skips_bad: bool, note: OnNote) -> set[int]:
        found = set()
        for role, dates in self.dates.items():
            cells = self.table.cells[role]
            undated = (at for at, day in enumerate(dates) if day is None and at not in dropped)
            if bad := [at for at in undated if not is_nothing(cells[at])]:
                finding = f"{self.table.place(role)}: not a date in {self.table.listed(bad, role)}"
                if not skips_bad:
                    remedies = [_FILTER_INSTEAD] if role == "cancelled" else []
                    raise InputError(f"{finding}. Correct it there.", *remedies)
                note(f"{finding}, so left out.")
                found.update(bad)
        return found

    def notice(self, days: list[date | None], kept: list[int], note: OnNote) -> Days | None:
        if (before := self._days_before("placed", days)) is None:
            return None
        place = self.table.place("placed")
        if empty := [at for at in kept if before[at] is None]:
            note(f"{place}: empty in {self.table.listed(empty)}, so known only on the day.")
        if 2 * len(late := [at for at in kept if (before[at] or 0) < 0]) > len(kept):
            raise InputError(
                f"{place}: {len(late):,} of {len(kept):,} orders are placed after they travel.",
                Remedy(
                    "Check {} and {}.", table_option("placed_column"), table_option("date_column")
                ),
            )
        return [each or 0 for each in before]

    def cancelled(self, days: list[date | None], cutoff: date | None) -> Days | None:
        """A cancellation from `cutoff` on has not happened yet."""
        if (before := self._days_before("cancelled", days)) is None:
            return None
        pairs = zip(before, self.dates["cancelled"], strict=True)
        return [None if cutoff and when and when >= cutoff else each for each, when in pairs]

    def slack(self, days: list[date | None], kept: list[int]) -> Days | None:
        if (before := self._days_before("due", days)) is None:
            return None
        if early := [at for at in kept if (before[at] or 0) > 0]:
            self.table.add_question(
                f"{self.table.place('due')}: due before the order's date in "
                f"{self.table.listed(early, 'due')}, so due on that date. Check both.",
                "due before the date",
            )
        return [None if each is None else max(-each, 0) for each in before]

    def _days_before(self, role: str, days: list[date | None]) -> Days | None:
        if role not in self.dates:
            return None
        if "date" not in self.table.place_of:
            raise InputError(
                f"{self.table.source}: {table_option(f'{role}_column')} needs the date on which "
                "each order is ready too.",
                Remedy("Name that column with {}.", table_option("date_column")),
            )
        pairs = zip(days, self.dates[role], strict=True)
        return [(day - when).days if day and when else None for day, when in pairs]
