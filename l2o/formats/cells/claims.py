"""Which of a sheet's columns holds which field."""

from collections.abc import Mapping

from l2o.core.errors import InputError
from l2o.formats.cells.columns import Vocabulary, candidates, named_column
from l2o.formats.cells.profile import Column

TITLES_SHOWN = 40


class Claims:
    """Each field claims one column, by a title that the user gives or by its usual names."""

    def __init__(
        self, source: str, header: list[str], columns: list[Column], vocabulary: Vocabulary
    ) -> None:
        self.source = source
        self.header = header
        self.columns = columns
        self.vocabulary = vocabulary
        self.place_of: dict[str, int] = {}
        self.ignored: set[int] = set()  # the columns that the user wants left alone

    @property
    def free(self) -> list[Column]:
        """The titled columns that no field has claimed."""
        taken = self.ignored.union(self.place_of.values())
        return [column for column in self.columns if column.title and column.index not in taken]

    def usual(self, field: str, loosely: bool = False) -> list[Column]:
        """The free columns that have the surest of the field's usual names."""
        free = self.free
        found = candidates([column.title for column in free], self.vocabulary[field], loosely)
        return [free[place] for place in found]

    def column(self, title: str, flag: str) -> Column:
        return self.columns[named_column(self.source, self.header, title, flag)]

    def claim(self, field: str, column: Column) -> None:
        self.place_of[field] = column.index

    def listed_titles(self) -> str:
        """Whole titles. If there are too many, those of numbers and dates go first."""
        columns = [column for column in self.columns if column.title]
        if len(columns) > TITLES_SHOWN:
            columns.sort(key=lambda column: not (column.is_numeric or column.is_dates))
        more = len(columns) - TITLES_SHOWN
        shown = ", ".join(column.title[:60] for column in columns[:TITLES_SHOWN])
        return shown + f", and {more} more" * (more > 0)

    def find(self, field: str, name: str | None = None, flag: str | None = None) -> bool:
        """Claim the column called `name`, or else the field's usual one.

        Only flagged fields match loosely.
        """
        if name is not None:
            self.place_of[field] = named_column(self.source, self.header, name, flag or field)
            return True
        found = [column.index for column in self.usual(field, loosely=flag is not None)]
        if len(found) > 1:
            titles = " or ".join(f"'{self.header[column]}'" for column in found[:6])
            mend = f"Choose one with {flag}." if flag else "Rename or remove one."
            raise InputError(f"{self.source}: the {field} could be in column {titles}. {mend}")
        if found:
            self.place_of[field] = found[0]
        return bool(found)

    def require(self, field: str, name: str | None = None, flag: str | None = None) -> None:
        if not self.find(field, name, flag):
            mend = f"Name it with {flag}." if flag else f"Add one called '{field}'."
            listed = self.listed_titles()
            raise InputError(f"{self.source}: there is no {field} column among: {listed}. {mend}")

    @property
    def titles(self) -> Mapping[str, str]:
        return {field: self.header[column] for field, column in self.place_of.items()}

    def unused_titles(self) -> list[str]:
        return [column.title for column in self.free]
