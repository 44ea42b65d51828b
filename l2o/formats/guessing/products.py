"""Which columns of the products join them to the orders, and which describe the goods."""

import re

from l2o.core.errors import InputError
from l2o.core.messages import Message, Remedy, table_option
from l2o.formats.cells import columns
from l2o.formats.cells.columns import plain
from l2o.formats.cells.profile import Column
from l2o.formats.cells.units import unit_named
from l2o.formats.edits import merged
from l2o.formats.guessing import qualifiers, signs, words
from l2o.formats.guessing.column_questions import as_pack_size
from l2o.formats.guessing.handling import (
    OF_HANDLING,
    handling_choices,
    handling_role,
    is_switch,
    speaks_of_handling,
)
from l2o.formats.guessing.measures import DIAMETER, find_box, kind_of
from l2o.formats.guessing.opening import find_table
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.guessing.understanding import TitleCheck
from l2o.formats.guessing.unread import FILTERS, ask_about, filtering_columns, topic_of
from l2o.formats.guessing.written_sides import has_written_sides
from l2o.formats.guessing.zones import LEAST_SHARE
from l2o.formats.layout.standard_sizes import standard_pallet
from l2o.formats.mapping import HANDLING_NOTES, of_column, stating
from l2o.formats.options import TableOptions
from l2o.formats.orders.products import Products, sku_key
from l2o.formats.questions import Choice, OpenQuestionsError, Question, Stakes
from l2o.formats.sheets.sources import Sources

_ABOUT_GOODS = (words.SIZE, words.LENGTH, words.WIDTH, words.HEIGHT, words.UNIT, words.CLASS)
_PRODUCT_CODE = re.compile(
    r"(?:sku|ean|gtin|upc|matnr)|(?:sku|product|article|artikel) ?(?:code|id|no|nr|number|nummer)?"
    r"|(?:item|part|material|stock) ?(?:code|no|nr|number|nummer)"
)
_NO_SIZES = {
    "other": (
        *(words.PRODUCT, qualifiers.GOODS, qualifiers.PARTY, qualifiers.OTHER_TOPIC),
        words.any_of(
            "(?:(?:units|qty|quantity)_)?(?:in_stock|on_hand|on_order) stock reorder bestand"
        ),
    )
}


def name_product_codes(orders: GuessedTable) -> None:
    """Load sheets show them, also where there is no table of products. No figure depends on it."""
    found = [column for column in orders.free if _PRODUCT_CODE.fullmatch(column.name)]
    if found and not orders.with_role("sku"):
        orders.describe(found[0], "sku")


def guess_products(sources: Sources, orders: GuessedTable) -> GuessedTable:
    """The orders gain the products' columns, so that sizes and weights can be found among them."""
    options = sources.options
    table = find_table(sources, "products", columns.ORDERS, hints=words.ANY_OF_A_PRODUCT)
    wanted = [*table.with_role("joined"), *(c for c in table.free if _describes_goods(c, options))]
    if not (find_box(table) or any(map(has_written_sides, table.free))):
        wanted = [
            c
            for c in wanted
            if c.stated.role or handling_role(c) != HANDLING_NOTES or c.says(words.CLASS)
        ]
    for column in table.columns:
        table.claim(f"{'cells' if column in wanted else 'label'} {column.index}", column)
    table.load()
    key, order_column = _keys(table, orders, wanted, options)
    if not wanted:
        raise InputError(
            f"{table.source}: there is no size or weight among: {table.listed_titles()}.",
            Remedy(
                "Name its column with {} or {}.",
                table_option("size_column"),
                table_option("weight_column"),
            ),
        )
    table.describe(key, "sku", matches=order_column.title)
    for column in wanted:
        kind = None if column.says(words.UNIT) or has_written_sides(column) else kind_of(column)
        table.describe(column, "joined", measures=kind and kind.value)
    orders.describe(order_column, "sku")
    _compare_with_orders(table, orders, wanted)
    _keep_handling_apart(table, orders, [each for each in wanted if not _is_named(each, options)])
    Products(table, orders)
    table.place_of.clear()
    check = TitleCheck(table)
    for column in wanted:  # they are checked among the orders' columns
        check.excuse(column)
    check.ask()
    _account_for_columns(table)
    titles = ", ".join(f"'{column.title}'" for column in wanted)
    table.note(f"{table.source}: {titles} joined to the orders by '{order_column.title}'.")
    return table


def _compare_with_orders(table: GuessedTable, orders: GuessedTable, wanted: list[Column]) -> None:
    """Where both have a column of one title, a line's own cell holds. It may mean another thing."""
    own = {column.name: column for column in orders.columns if column.filled}
    for column in (each for each in wanted if each.name in own):
        theirs = own[column.name]
        if column.is_amount and not set(theirs.numbers) <= set(column.numbers):
            orders.overriding.add(theirs.title)
        elif column.says(words.UNIT) and column.is_text and not theirs.values <= column.values:
            table.add_question(
                f"{table.source} has {column}, and {orders.source} has {theirs}. The products' "
                "figures are taken to be for one of the orders' units. If not, convert them.",
                f"other units in {column.title}",
                Stakes.SCALE,
            )


def _keep_handling_apart(table: GuessedTable, orders: GuessedTable, wanted: list[Column]) -> None:
    """A line's own cell must not hide the product's, so that the reader can ask if they differ."""
    names = {column.name for column in orders.columns}
    for column in wanted:
        if column.name in names and handling_role(column) and not column.says(words.CLASS):
            table.describe(column, joined_as=f"{column.title} (products)")


def _account_for_columns(table: GuessedTable) -> None:
    """An amount that is not joined could be a size, or the pieces in a pack."""
    filters = filtering_columns(table)
    unread = []
    for column in (each for each in table.unassigned if each.heading or each.filled):
        if column in filters:
            table.harmless[column.title] = FILTERS
        elif not column.is_amount or column.is_dates or signs.is_code(column):
            table.harmless[column.title] = "holds no amounts"
        elif signs.is_price(column) or column.says(words.NAME) or topic_of(column, _NO_SIZES):
            table.harmless[column.title] = "says nothing of how large a product is"
        else:
            unread.append(column)

    def uses_for(column: Column) -> list[Choice]:
        joined = of_column(table.name, column.title, role="joined")
        packs = as_pack_size(column)
        uses = [Choice(f"add '{column.title}' to the orders", joined)]
        if column.is_whole and not speaks_of_handling(column):
            uses.insert(0, Choice(packs.label, merged(joined, packs.options)))
        return uses

    ask_about(table, unread, "be a size, a weight or the pieces in a pack", uses_for)


def ask_about_handling(table: GuessedTable) -> None:
    """Once it is known that pieces get places, a mark that is not joined could forbid stacking."""
    unread = [
        column
        for column in table.unassigned
        if table.harmless.get(column.title) not in (None, FILTERS)
        and (speaks_of_handling(column) or (is_switch(column) and not topic_of(column, _NO_SIZES)))
    ]
    for column in unread:
        del table.harmless[column.title]

    def uses_for(column: Column) -> list[Choice]:
        joined = of_column(table.name, column.title, role="joined")
        return [Choice(c.label, merged(joined, c.options)) for c in handling_choices(column)]

    ask_about(table, unread, OF_HANDLING, uses_for, may_filter=False)


def _keys(
    table: GuessedTable, orders: GuessedTable, wanted: list[Column], options: TableOptions
) -> tuple[Column, Column]:
    """The products' column of SKUs, and the orders'."""
    stated = table.with_role("sku")
    named = options.product_column or next((table.of(column).matches for column in stated), None)
    possible = [orders.column(named, table_option("product_column"))] if named else orders.free
    if stated and named:
        return stated[0], possible[0]
    keys = stated or [column for column in table.columns if column not in wanted]
    cells = {column: table.cells[f"label {column.index}"] for column in keys}
    known = {column: set(map(sku_key, each)) for column, each in cells.items()}
    # Rows that repeat each other's figures count once.
    figures = [map(str, table.cells[f"cells {column.index}"]) for column in wanted]
    kinds = len(set(zip(*figures, strict=True)))

    def likeness(pair: tuple[Column, Column]) -> tuple[float, ...]:
        key, order_column = pair
        found = [sku_key(cell) in known[key] for cell in order_column.filled]
        share = sum(found) / max(len(found), 1)
        is_namesake = order_column.name == key.name
        is_named = order_column.says(words.PRODUCT) or is_namesake or bool(named)
        is_key = len(known[key]) >= LEAST_SHARE * kinds
        is_likely = share > 0 if is_named else order_column.is_text and share >= LEAST_SHARE
        return is_likely and is_key, is_named, share, len(known[key]), is_namesake

    best = max(((a, b) for a in known for b in possible), key=likeness, default=None)
    if best and likeness(best)[0]:
        return best
    finding = Message(
        f"{orders.source}: no column holds the SKUs of {table.source}. Check that they are spelt "
        "alike.",
        Remedy(
            "If they are, name both columns with {}.",
            stating(of_column("products", "TITLE", role="sku", matches=named or "TITLE")),
        ),
    )
    choices = [
        Choice(f"read the SKU from {column}", {"product_column": column.title})
        for column in possible
        if not named and (column.is_text or signs.is_code(column))
    ]
    raise OpenQuestionsError(Question(finding, choices))


def _is_named(column: Column, options: TableOptions) -> bool:
    named = (*options.order_titles, *options.limits, *options.apart)
    is_filtered = any(text.startswith(column.title) for text in options.where)
    return plain(column.title) in map(plain, named) or is_filtered


def _describes_goods(column: Column, options: TableOptions) -> bool:
    """A product's price or its stock would only be taken for something else."""
    if _is_named(column, options) or has_written_sides(column) or column.says(DIAMETER):
        return True
    if handling_role(column) or any(standard_pallet(value, column) for value in column.values):
        return True
    if column.is_text and all(map(unit_named, column.values)):
        return True
    is_count = column.says(words.COUNT) and column.is_numeric and not kind_of(column)
    is_other = signs.is_price(column) or is_count or column.says(words.NAME)
    return not is_other and bool(kind_of(column) or any(map(column.says, _ABOUT_GOODS)))
