"""Which of a sheet's columns holds which field."""

from collections.abc import Mapping

from l2o.core.errors import InputError, suggest
from l2o.core.messages import Option
from l2o.formats.cells.columns import Vocabulary, candidates, plain
from l2o.formats.cells.profile import Column
from l2o.formats.phrases import first_few

TITLES_SHOWN = 40


class ColumnAssignment:
    """Each field is assigned one column, by a title that the user gives or by its usual names."""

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
        """The titled columns that are assigned to no field."""
        taken = self.ignored.union(self.place_of.values())
        return [column for column in self.columns if column.title and column.index not in taken]

    def usual(self, field: str, loosely: bool = False) -> list[Column]:
        """The free columns that have the surest of the field's usual names."""
        free = self.free
        found = candidates([column.title for column in free], self.vocabulary[field], loosely)
        return [free[place] for place in found]

    def column(self, title: str, named_by: Option | None = None) -> Column:
        """The column with this title, which the user may have given in an option."""
        header = list(enumerate(self.header))
        found = [index for index, each in header if each == title]
        found = found or [index for index, each in header if plain(each) == plain(title)]
        if len(found) > 1:
            raise InputError(f"{self.source}: two columns are called '{title}'. Rename one.")
        if not found:
            origin = f" ({named_by})" if named_by else ""
            nearest = suggest(title, filter(None, self.header))
            raise InputError(f"{self.source}: there is no column '{title}'{origin}. {nearest}")
        return self.columns[found[0]]

    def claim(self, field: str, column: Column) -> None:
        self.place_of[field] = column.index

    def listed_titles(self) -> str:
        """Whole titles. If there are too many, those of numbers and dates go first."""
        columns = [column for column in self.columns if column.title]
        if len(columns) > TITLES_SHOWN:
            columns.sort(key=lambda column: not (column.is_numeric or column.is_dates))
        return first_few([column.title[:60] for column in columns], TITLES_SHOWN, ", and {} more")

    def find(self, field: str) -> bool:
        """Assign the column that has one of the field's usual names, if there is one."""
        found = self.usual(field)
        if len(found) > 1:
            titles = " or ".join(f"'{column.title}'" for column in found[:6])
            raise InputError(
                f"{self.source}: the {field} could be in column {titles}. Rename or remove one."
            )
        if found:
            self.claim(field, found[0])
        return bool(found)

    def require(self, field: str) -> None:
        if not self.find(field):
            raise InputError(
                f"{self.source}: there is no {field} column among: {self.listed_titles()}. "
                f"Add one called '{field}'."
            )

    @property
    def titles(self) -> Mapping[str, str]:
        return {field: self.header[column] for field, column in self.place_of.items()}

    def unused_titles(self) -> list[str]:
        return [column.title for column in self.free]
