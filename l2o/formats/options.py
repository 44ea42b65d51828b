"""How to turn tables into an instance. Each field is a flag, and an argument of `l2o.read`."""

from collections.abc import Mapping
from datetime import date
from typing import Any, Literal

from pydantic import Field, field_validator

from l2o.core.errors import InputError
from l2o.core.model.dates import WEEKDAYS
from l2o.core.model.numbers import Amount, NonNegative, Positive
from l2o.formats.cells.table import Dialect

NONE = "none"  # in place of a column's title: there is no such column
DEPOT = "depot"
WEEKDAY = "weekday"
TIMING_ROLES = ("placed", "cancelled", "due", "consignee")  # only ever read on request
# Each is a column of the orders that an option ROLE_column can name.
ORDER_ROLES = ("date", "size", "weight", "quantity", "depot", "id", "overflow", *TIMING_ROLES)
_ADDED_UP = ("where", "rates_where", "tariff_where", "ignore_columns")
Per = Literal["piece", "line"]


def merged(options: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`options` with `changes`. Filters add up, and the card's columns change one by one."""
    result = {**options, **changes}
    if all(isinstance(each.get("rates_columns"), Mapping) for each in (options, changes)):
        result["rates_columns"] = {**options["rates_columns"], **changes["rates_columns"]}
    for name in _ADDED_UP:
        if options.get(name) and name in changes:
            result[name] = [*texts_of(options[name]), *texts_of(changes[name])]
    return result


def texts_of(value: Any) -> Any:
    """One text or several. Conditions may also be values by title, as in {"mode": "road"}."""
    if not isinstance(value, Mapping):
        return [value] if isinstance(value, str) else value
    texts = []
    for title, wanted in value.items():
        sign = "" if str(title).endswith(("=", "<", ">")) else "="
        several = wanted if isinstance(wanted, list | tuple | set) else [wanted]
        if not several:
            raise InputError(f"where: no value is given for '{title}'. Give one, or remove it.")
        texts += [f"{title}{sign}{each}" for each in several]
    return texts


class ReadingOptions(Dialect):
    """Which column is which. These hold from one export to the next."""

    sheet: str | None = None
    rates_sheet: str | None = None
    spot_sheet: str | None = None
    delivered_sheet: str | None = None
    tariff_sheet: str | None = None
    lane_rates_sheet: str | None = None
    products_sheet: str | None = None
    product_column: str | None = None
    zone_column: str | None = None
    tariff_columns: dict[str, str] = Field(default_factory=dict)
    tariff_bands: str | None = None
    tariff_prices: Literal["total", "each"] | None = None
    date_column: str | None = None
    size_column: str | None = None
    weight_column: str | None = None
    quantity_column: str | None = None
    depot_column: str | None = None
    id_column: str | None = None
    overflow_column: str | None = None
    placed_column: str | None = None
    cancelled_column: str | None = None
    due_column: str | None = None
    consignee_column: str | None = None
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
    per_order: tuple[str, ...] = ()
    overlap: Literal["once", "latest", "keep"] | None = None

    @field_validator("class_columns", "apart", "ignore_columns", "per_order", mode="before")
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
    where: tuple[str, ...] = ()
    rates_where: tuple[str, ...] = ()
    tariff_where: tuple[str, ...] = ()
    prices_on: date | None = None
    vehicle_cost: Amount | None = None
    prices: dict[str, Amount] = Field(default_factory=dict)  # by vehicle, in place of the card's
    spot_prices: dict[str, Amount] = Field(default_factory=dict)
    carbon_price: Amount | None = None
    scale_demand: float = Field(1, gt=0, le=1000)
    unserved_cost: Amount | None = None

    @field_validator("where", "rates_where", "tariff_where", mode="before")
    @classmethod
    def _conditions(cls, value: object) -> object:
        return texts_of(value)

    @field_validator("weekday")
    @classmethod
    def _full_name(cls, value: str | None) -> str | None:
        names = [name for name in WEEKDAYS if value and name.startswith(value.lower())]
        if value is not None and len(names) != 1:
            raise ValueError(f"'{value}' is not a weekday. Use one of: {', '.join(WEEKDAYS)}.")
        return names[0] if names else None
