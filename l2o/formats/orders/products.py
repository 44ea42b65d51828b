"""Sizes and weights from a table of products, joined to the orders' lines by SKU."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, table_option
from l2o.formats.cells import columns
from l2o.formats.cells.columns import plain, unpadded
from l2o.formats.cells.figures import is_blank, is_nothing, number
from l2o.formats.cells.profile import Column
from l2o.formats.files.access import OnNote
from l2o.formats.layout import signs, words
from l2o.formats.layout.measures import kind_of
from l2o.formats.layout.zones import LEAST_SHARE, zone_key
from l2o.formats.options import TableOptions
from l2o.formats.phrases import counted, first_few
from l2o.formats.questions import Choice, OpenQuestionsError, Question
from l2o.formats.sheets.table import Table

MOST_LISTED = 10
_ABOUT_GOODS = (words.SIZE, words.LENGTH, words.WIDTH, words.HEIGHT, words.UNIT, words.CLASS)


def _sku(cell: Any) -> str:
    return unpadded(zone_key(cell))


class Products:
    """Adds the products' columns to `orders`. A line's own figure takes precedence.

    Attributes:
        unmatched: Lines by SKU that the table lacks. It fills up as the orders are loaded.
    """

    def __init__(self, source: Any, orders: Table, options: TableOptions, note: OnNote) -> None:
        hints = words.ANY_OF_A_PRODUCT
        table = Table(
            source, "products", columns.ORDERS, options, note, options.products_sheet, (), hints
        )
        self.source = table.source
        self.unmatched = Counter[str]()
        self._unreadable: dict[str, str] = {}  # by SKU: where the fault is
        self._met: dict[str, str] = {}  # those of them that some line has
        self.titles = table.all_titles
        every = table.free
        wanted = [column for column in every if _describes_goods(column, options)]
        for column in every:
            table.claim(_field(column, column in wanted), column)
        table.load()
        skus = {c: list(map(_sku, table.cells[_field(c, c in wanted)])) for c in every}
        product_column, order_column = self._keys(orders, skus, wanted, options)
        wanted = [column for column in wanted if column is not product_column]
        if not wanted:
            raise InputError(
                f"{self.source}: there is no size or weight among: {table.listed_titles()}.",
                Remedy(
                    "Name its column with {} or {}.",
                    table_option("size_column"),
                    table_option("weight_column"),
                ),
            )
        by_sku = self._by_sku(table, skus[product_column], wanted)
        nothing = [None] * len(wanted)

        def look_up(row: Sequence[Any]) -> Sequence[Any]:
            sku = _sku(row[order_column.index])
            found = by_sku.get(sku)
            if sku in self._unreadable:
                self._met[sku] = self._unreadable[sku]
            if found is None and not is_blank(row[order_column.index]):
                self.unmatched[str(row[order_column.index])] += 1
            return found or nothing

        orders.derive([_title(column) for column in wanted], look_up)
        self.unmatched.clear()  # of the first rows, which are looked up again
        orders.claim("label product", orders.columns[order_column.index])
        titles = ", ".join(f"'{column.title}'" for column in wanted)
        note(f"{self.source}: {titles} joined to the orders by '{order_column.title}'.")

    def _keys(
        self,
        orders: Table,
        skus: dict[Column, list[str]],
        wanted: list[Column],
        options: TableOptions,
    ) -> tuple[Column, Column]:
        """The products' column of SKUs, and the orders'."""
        named = options.product_column
        possible = [orders.column(named, table_option("product_column"))] if named else orders.free
        known = {column: set(values) for column, values in skus.items() if column not in wanted}

        def likeness(pair: tuple[Column, Column]) -> tuple[float, ...]:
            product_column, order_column = pair
            found = [_sku(cell) in known[product_column] for cell in order_column.filled]
            share = sum(found) / max(len(found), 1)
            is_named = (
                order_column.says(words.PRODUCT)
                or order_column.name == product_column.name
                or bool(named)
            )
            is_key = len(known[product_column]) >= LEAST_SHARE * len(skus[product_column])
            is_likely = share > 0 if is_named else order_column.is_text and share >= LEAST_SHARE
            return is_likely and is_key, is_named, share, order_column.name == product_column.name

        best = max(((a, b) for a in known for b in possible), key=likeness, default=None)
        if best and likeness(best)[0]:
            return best
        finding = f"{orders.source}: no column holds the SKUs of {self.source}."
        choices = [
            Choice(f"read the SKU from {column}", {"product_column": column.title})
            for column in possible
            if not named and (column.is_text or signs.is_code(column))
        ]
        raise OpenQuestionsError(Question(f"{finding} Check that they are spelt alike.", choices))

    def _by_sku(self, table: Table, skus: list[str], wanted: list[Column]) -> dict[str, Any]:
        """Figures are read here, since this file has its own decimal mark."""
        values = []
        for column in wanted:
            cells = table.cells[_field(column, True)]
            numbers = table.numbers(_field(column, True)) if column.is_numeric else cells
            if column.is_numeric or (kind_of(column) and not column.says(words.UNIT)):
                for row, sku, cell in zip(table.rows, skus, cells, strict=True):
                    if all(number(cell, mark) is None for mark in ".,") and not column.cell_unit:
                        self._unreadable[sku] = f"row {row}, column '{column.title}'"
            values.append([a if b is None else b for a, b in zip(cells, numbers, strict=True)])
        by_sku: dict[str, Any] = {}
        for row, sku, *figures in zip(table.rows, skus, *values, strict=True):
            if sku and by_sku.setdefault(sku, figures) != figures:
                if all(map(is_nothing, by_sku[sku])):
                    by_sku[sku] = figures
                elif not all(map(is_nothing, figures)):
                    raise InputError(
                        f"{self.source}, row {row}: '{sku}' is listed before with other figures. "
                        "Keep one row for it."
                    )
        return by_sku

    def finding(self) -> str | None:
        """The SKUs that have no row, the most frequent first, or else those with no figure."""
        if not self.unmatched:
            places = "; ".join(list(self._met.values())[:MOST_LISTED])
            return f"{self.source} has no figure in {places}." if places else None
        skus = [f"'{sku[:40]}'" for sku, _ in self.unmatched.most_common()]
        lines = counted(self.unmatched.total(), "order line")
        return f"{self.source} has no row for {first_few(skus, MOST_LISTED)}, on {lines}."


def _field(column: Column, is_figure: bool) -> str:
    return f"{'figure' if is_figure else 'label'} {column.index}"


def _title(column: Column) -> str:
    """A unit in the cells, or in a row of its own, moves to the title."""
    unit = column.cell_unit.name if column.cell_unit else column.under_title
    return f"{column.title} ({unit})" if unit else column.title


def _describes_goods(column: Column, options: TableOptions) -> bool:
    """A product's price or its stock would only be taken for something else."""
    named = (*options.order_titles, *options.limits, *options.apart)
    is_filtered = any(text.startswith(column.title) for text in options.where)
    if plain(column.title) in map(plain, named) or is_filtered:
        return True
    is_count = column.says(words.COUNT) and column.is_numeric and not kind_of(column)
    is_other = signs.is_price(column) or is_count or column.says(words.NAME)
    return not is_other and bool(kind_of(column) or any(map(column.says, _ABOUT_GOODS)))
