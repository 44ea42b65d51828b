"""The columns that say how pieces may be stacked or turned, and those that could."""

from collections.abc import Collection

from l2o.formats.cells.columns import plain
from l2o.formats.cells.figures import switch_in
from l2o.formats.cells.handling import (
    NOT_STACKABLE,
    STACKABLE,
    UPRIGHT_ONLY,
    forbids_stacking,
    forbids_tilting,
)
from l2o.formats.cells.profile import Column
from l2o.formats.guessing import qualifiers, signs, words
from l2o.formats.guessing.titles import unread_words
from l2o.formats.guessing.unread import FEW_VALUES
from l2o.formats.mapping import HANDLING_NOTES, of_column
from l2o.formats.questions import Choice

OF_HANDLING = "say how a piece may be stacked or turned"
_TITLES = {
    "not_stackable": NOT_STACKABLE,
    "stackable": STACKABLE,
    "upright": UPRIGHT_ONLY,
    "any_side_up": words.any_of(
        "any_(?:side|way)_up tiltable tippable (?:can|may)_(?:tip|tilt) kippbar"
    ),
}
_MEANINGS = {
    "stackable": "may be stacked",
    "not_stackable": "may not be stacked",
    "upright": "must stay upright",
}
_OF_HANDLING = (
    qualifiers.OF_GOODS,
    words.any_of("keep must be allowed y n yes flag flg ind products"),
)
_INSTRUCTIONS = words.any_of("handling handhabung manutention manipulacion")
_LOADING = words.any_of("loading stowage chargement", "verlade ladehinweis")
_DELICATE = words.any_of(
    r"\w*stack\w* fragil\w* zerbrechlich breekbaar top tiers? layers? crush\w* bearing "
    r"floor_(?:load\w*|only)",
    "stapel",
)


def handling_role(column: Column) -> str | None:
    """Such as "stackable", if its whole title says so. Remarks may say it in any row."""
    for role, title in _TITLES.items():
        if column.says(title) and not unread_words(title.sub(" ", column.name), _OF_HANDLING):
            return role
    texts = column.values if column.is_text else ()
    has_notes = any(forbids_stacking(text) or forbids_tilting(text) for text in texts)
    is_for_notes = column.says(qualifiers.REMARK) or column.says(_INSTRUCTIONS)
    is_text = column.is_text or not column.filled
    return (
        HANDLING_NOTES
        if has_notes or (is_for_notes and is_text and not is_switch(column))
        else None
    )


def is_only_for_handling(column: Column) -> bool:
    """Whether any of its notes could bear on places, which few among general remarks do."""
    if any(map(column.says, (_INSTRUCTIONS, _LOADING, _DELICATE))):
        return True
    general = (qualifiers.REMARK, qualifiers.GOODS, words.PRODUCT, words.CLASS, words.IDENTIFIER)
    return not any(map(column.says, general)) and len(column.values) <= FEW_VALUES


def restricts_stacking(role: str, texts: Collection[str]) -> bool:
    """Whether a column with this role and these cells keeps some piece from being stacked."""
    if role == HANDLING_NOTES:
        return any(map(forbids_stacking, texts))
    cells = {plain(text.removesuffix(".0")) for text in texts}
    if role == "not_stackable":
        return any(cell and switch_in(cell) is not False for cell in cells)
    allowing = {cell for cell in cells if switch_in(cell) or STACKABLE.fullmatch(cell)}
    return role == "stackable" and any(cells) and cells != allowing


def is_switch(column: Column) -> bool:
    """Whether it says yes or no, in words or as 1 and 0."""
    return signs.is_switch(column) or (bool(column.values) and column.values <= {"0", "1"})


def speaks_of_handling(column: Column) -> bool:
    """By its title, as "Max load on top" does, or by a cell such as "fragile"."""
    is_in_cells = column.is_text and any(map(_DELICATE.search, column.values))
    return bool(column.filled) and (column.says(_DELICATE) or is_in_cells)


def handling_choices(column: Column) -> list[Choice]:
    if column.is_text and not is_switch(column):
        notes = of_column("orders", column.title, role=HANDLING_NOTES)
        return [Choice(f"read '{column.title}' as notes on handling", notes)]
    return [
        Choice(
            f"take a yes in '{column.title}' to mean that a piece {meaning}",
            of_column("orders", column.title, role=role),
        )
        for role, meaning in _MEANINGS.items()
        if is_switch(column)
    ]
