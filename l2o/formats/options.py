"""How to turn tables into an instance. Each field is a flag, and an argument of `l2o.read`."""

from collections.abc import Mapping
from datetime import date
from typing import Any, Literal

from pydantic import Field, field_validator

from l2o.formats.table import Dialect
from l2o.model.dates import WEEKDAYS
from l2o.model.numbers import Amount, NonNegative, Positive

NONE = "none"  # in place of a column's title: there is no such column
DEPOT = "depot"
WEEKDAY = "weekday"
# Each is a column of the orders that an option ROLE_column can name.
ORDER_ROLES = ("date", "size", "weight", "quantity", "depot", "id", "overflow")
Per = Literal["piece", "line"]


def merged(options: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`options` with `changes`. The rate card's columns are changed one by one."""
    result = {**options, **changes}
    if all(isinstance(each.get("rates_columns"), Mapping) for each in (options, changes)):
        result["rates_columns"] = {**options["rates_columns"], **changes["rates_columns"]}
    return result


class ReadingOptions(Dialect):
    """Which column is which. These hold from one export to the next."""

    sheet: str | None = None
    rates_sheet: str | None = None
    spot_sheet: str | None = None
    delivered_sheet: str | None = None
    tariff_sheet: str | None = None
    date_column: str | None = None
    size_column: str | None = None
    weight_column: str | None = None
    quantity_column: str | None = None
    depot_column: str | None = None
    id_column: str | None = None
    overflow_column: str | None = None
    class_columns: tuple[str, ...] = ()
    limits: dict[str, str] = Field(default_factory=dict)  # the card's title by the orders', or ""
    apart: tuple[str, ...] = ()
    keep_together: bool = False
    dimension_columns: tuple[str, str, str] | None = None
    rates_columns: dict[str, str] = Field(default_factory=dict)
    size_unit: str | None = None
    weight_unit: str | None = None
    capacity_unit: str | None = None
    max_weight_unit: str | None = None
    size_per: Per | None = None
    weight_per: Per | None = None
    line_totals: bool = False

    @field_validator("class_columns", "apart", mode="before")
    @classmethod
    def _one_or_several_texts(cls, value: object) -> object:
        """A pair of classes may be a list of its own."""
        if not isinstance(value, list | tuple):
            return [value] if isinstance(value, str) else value
        return [
            ",".join(map(str, each)) if isinstance(each, list | tuple) else each for each in value
        ]

    @field_validator("limits", mode="before")
    @classmethod
    def _titles_alone(cls, value: object) -> object:
        titles = [value] if isinstance(value, str) else value
        return dict.fromkeys(titles, "") if isinstance(titles, list | tuple) else value

    @field_validator("dimension_columns", mode="before")
    @classmethod
    def _three_names(cls, value: object) -> object:
        names = [name.strip() for name in value.split(",")] if isinstance(value, str) else value
        if isinstance(names, list | tuple) and len(names) != 3:
            raise ValueError(
                "give three names with commas between them, as in length,width,height."
            )
        return names

    @property
    def order_titles(self) -> list[str]:
        """The orders' columns that are named here."""
        titles = [getattr(self, f"{role}_column") for role in ORDER_ROLES]
        return [
            title
            for title in (*titles, *(self.dimension_columns or ()), *self.class_columns)
            if title
        ]


class TableOptions(ReadingOptions):
    strict: bool = False
    split_oversize: bool = False
    skip_bad_rows: bool = False
    fill_size: Positive | None = None
    fill_weight: NonNegative | None = None
    period: Literal["day", "week", "month"] = "day"
    count_empty_days: bool = False
    start: date | None = None
    end: date | None = None
    weekday: str | None = None
    depot: str | None = None
    where: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    scale_demand: float = Field(1, gt=0, le=1000)
    unserved_cost: Amount | None = None

    @property
    def filters(self) -> dict[str, tuple[str, ...]]:
        """By column, the values to keep."""
        return self.where | ({} if self.depot is None else {DEPOT: (self.depot,)})

    @field_validator("where", mode="before")
    @classmethod
    def _one_or_several(cls, value: object) -> object:
        if not isinstance(value, Mapping):
            return value
        lists = {k: v if isinstance(v, list | tuple | set) else [v] for k, v in value.items()}
        return {name: tuple(map(str, wanted)) for name, wanted in lists.items()}

    @field_validator("weekday")
    @classmethod
    def _full_name(cls, value: str | None) -> str | None:
        names = [name for name in WEEKDAYS if value and name.startswith(value.lower())]
        if value is not None and len(names) != 1:
            raise ValueError(f"'{value}' is not a weekday. Use one of: {', '.join(WEEKDAYS)}.")
        return names[0] if names else None
