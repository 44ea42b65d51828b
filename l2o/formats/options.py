"""How to turn tables into an instance. Each field is a flag, and an argument of `l2o.read`."""

from datetime import date
from typing import Literal

from pydantic import Field, field_validator

from l2o.formats.table import Dialect
from l2o.model.dates import WEEKDAYS
from l2o.model.numbers import Amount, NonNegative, Positive


class TableOptions(Dialect):
    sheet: str | None = None
    rates_sheet: str | None = None
    spot_sheet: str | None = None
    delivered_sheet: str | None = None
    date_column: str | None = None
    size_column: str | None = None
    weight_column: str | None = None
    quantity_column: str | None = None
    depot_column: str | None = None
    dimension_columns: tuple[str, str, str] | None = None
    skip_bad_rows: bool = False
    fill_size: Positive | None = None
    fill_weight: NonNegative | None = None
    period: Literal["day", "week", "month"] = "day"
    count_empty_days: bool = False
    start: date | None = None
    end: date | None = None
    weekday: str | None = None
    depot: str | None = None
    scale_demand: float = Field(1, gt=0, le=1000)
    unserved_cost: Amount | None = None

    @field_validator("dimension_columns", mode="before")
    @classmethod
    def _three_names(cls, value: object) -> object:
        names = [name.strip() for name in value.split(",")] if isinstance(value, str) else value
        if isinstance(names, list | tuple) and len(names) != 3:
            raise ValueError(
                "give three names with commas between them, as in length,width,height."
            )
        return names

    @field_validator("weekday")
    @classmethod
    def _full_name(cls, value: str | None) -> str | None:
        names = [name for name in WEEKDAYS if value and name.startswith(value.lower())]
        if value is not None and len(names) != 1:
            raise ValueError(f"'{value}' is not a weekday. Use one of: {', '.join(WEEKDAYS)}.")
        return names[0] if names else None
