"""Each handling note is understood whole, is known to be harmless, or raises a question."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import lru_cache

from l2o.core.messages import Message, Remedy, table_option
from l2o.formats.cells.columns import plain
from l2o.formats.cells.figures import is_nothing
from l2o.formats.cells.handling import (
    NOT_STACKABLE,
    STACKABLE,
    STACKING,
    UPRIGHT_ONLY,
    clauses_in,
    forbids_stacking,
)
from l2o.formats.cells.profile import Column
from l2o.formats.guessing import qualifiers, words
from l2o.formats.guessing.handling import is_only_for_handling
from l2o.formats.layout.layout import handling_field
from l2o.formats.mapping import HANDLING_NOTES, Meaning, of_column
from l2o.formats.orders.lines import Orders
from l2o.formats.phrases import counted, first_few
from l2o.formats.questions import Choice, Question, Stakes, accepting
from l2o.formats.sheets.table import Table

MOST_ASKED = 12  # of one column at a time
_OF_STACKING = words.any_of(
    rf"\w*stack\w* {STACKING.replace(' ', '_')} top(?!_(?:floor|priority|urgent)) topload\w* "
    r"high(?!_(?:street|st|road|rd|priority|value|school)\b) tiers? layers? crush\w* bearing "
    r"fragil\w* delicate delicad[oa] glass glas verre vidrio vidro breakable bottom underneath "
    r"above beneath floor_(?:load\w*|only) (?:on|to)_(?:the_)?floor double_deck\w* "
    r"(?:no|any|max)_(?:weight|loads?|pressure|freight) oben obenauf belast\w* lagen? dessus "
    r"encima arriba cima sopra bovenop",
    "stapel zerbrechlich breekbaar empfindlich",
)
_OF_TILTING = words.any_of(
    r"vertical\w* horizontal\w* flat(?!_[0-9]) upright up(?=_only|$) upside invert\w* tilt\w* tip "
    r"tipp\w+ lay laid lie lying stand standing side sideways edge arrows? stehend liegend "
    r"senkrecht flach debout plat couch\w+ tumbar acostar deitar staand rechtop",
    "kipp kantel",
)
# Whole notes that say nothing of where a piece may stand.
_HARMLESS = words.any_of(
    "none normal standard std regular general ok keine aucune? keep_dry urgent call_first "
    "call_ahead (?:tail_?lift|lift_?gate|fork_?lift|pallet_truck)(?:_required|_needed)?"
)
_FILLER = words.any_of(
    "please pls bitte keep must be is are stay and und et y always strictly goods pallets? "
    "items? this it these"
)
_ON_TOP = words.any_of("(?<!nothing_)on_top anything fragile")  # they only stress "do not stack"
_MEANINGS: dict[Meaning, str] = {
    "not_stackable": "stack nothing on such pieces",
    "upright": "keep such pieces upright",
    "both": "keep them upright, with nothing on top",
}


def note_questions(table: Table, orders: Orders) -> Iterator[Question]:
    """Only about rows whose pieces may still be stacked or tilted, where an answer could matter."""
    columns = table.with_role(HANDLING_NOTES) if orders.sides else []
    if not columns:
        return
    stackable = {
        row for at, row in enumerate(orders.row) if not orders.stackable or orders.stackable[at]
    }
    tiltable = {row for row, up in zip(orders.row, orders.up or (), strict=False) if len(up) > 1}
    for column in columns:
        texts = table.text(handling_field(column))
        stated = set(map(plain, table.of(column).means))
        is_strict = is_only_for_handling(column)
        unknown = {
            text: [each for each in _not_understood(text) if each not in stated]
            for text in set(texts)
            if not is_nothing(text) and plain(text) not in stated
        }
        rows_of: dict[str, list[int]] = defaultdict(list)
        others: Counter[str] = Counter()
        for at in table.kept:
            row = table.rows[at]
            for clause in unknown.get(texts[at], ()):
                if _could_matter(clause, is_strict, row in stackable, row in tiltable):
                    rows_of[clause].append(at)
                elif (row in stackable or row in tiltable) and not any(_topics(clause)):
                    others[clause] += 1
        asked = sorted(rows_of, key=lambda each: (not any(_topics(each)), -len(rows_of[each])))
        for clause in asked[:MOST_ASKED]:
            further = len(asked[MOST_ASKED:]) if clause == asked[:MOST_ASKED][-1] else 0
            yield _question(table, column, clause, rows_of[clause], further)
        clauses = [clause for clause, _ in others.most_common() if clause not in rows_of]
        if clauses and column.says(qualifiers.REMARK):
            yield _other_remarks_question(table, column, clauses)


def _not_understood(text: str) -> list[str]:
    return [clause for clause in dict.fromkeys(clauses_in(text)) if _unread(clause)]


def _unread(clause: str) -> str:
    """What remains without the phrases that are heeded, and those that are harmless."""
    if STACKABLE.fullmatch(clause.removesuffix(" yes")):
        return ""
    if NOT_STACKABLE.search(clause):
        clause = _ON_TOP.sub(" ", clause)
    for known in (NOT_STACKABLE, UPRIGHT_ONLY, _HARMLESS, _FILLER):
        clause = known.sub(" ", clause)
    return " ".join(clause.split())


@lru_cache(maxsize=4096)
def _topics(clause: str) -> tuple[bool, bool]:
    """Whether what is not understood of it speaks of stacking, and whether of tilting."""
    said = UPRIGHT_ONLY.sub(" ", NOT_STACKABLE.sub(" ", clause))
    return bool(_OF_STACKING.search(said)), bool(_OF_TILTING.search(said))


def _could_matter(clause: str, is_strict: bool, is_stackable: bool, is_tiltable: bool) -> bool:
    if forbids_stacking(clause):  # its other words may limit that, as "more than 2 high" does
        return True
    if is_strict:
        return is_stackable or is_tiltable
    of_stacking, of_tilting = _topics(clause)
    return (of_stacking and is_stackable) or ((of_stacking or of_tilting) and is_tiltable)


def _other_remarks_question(table: Table, column: Column, clauses: list[str]) -> Question:
    """No list of words knows every way to forbid stacking. Free text is answered for as a whole."""
    finding = (
        f"{table.source}: nothing is read from {first_few(list(map(repr, clauses)), MOST_ASKED)} "
        f"in '{column.title}', so those pieces are stacked like any others."
    )
    others = [
        Choice(
            f"stack nothing on pieces with '{clause}'",
            of_column(table.name, column.title, means={clause: "not_stackable"}),
        )
        for clause in clauses[:MOST_ASKED]
    ]
    label = "leave such pieces as they are"
    kept = accepting(f"{table.name}: other remarks in {column.title}", label)
    if len(clauses) <= MOST_ASKED and not kept.is_among(table.accepted):
        means = dict.fromkeys(clauses, "nothing")
        kept = Choice(label, of_column(table.name, column.title, means=means))
    return Question(finding, others, kept, Stakes.UNKNOWN, unread_in=table.name)


def _question(table: Table, column: Column, clause: str, rows: list[int], further: int) -> Question:
    def choice(label: str, meaning: Meaning) -> Choice:
        return Choice(label, of_column(table.name, column.title, means={clause: meaning}))

    finding = (
        f"{table.source}: '{clause}' in '{column.title}' is not understood, and could say how a "
        f"piece may be stacked or turned. It stands in {table.listed(rows)}."
    )
    if further:
        finding = Message(
            f"{finding} Once these are answered, l2o asks about {counted(further, 'more note')}.",
            Remedy(
                "To heed no note at all in that column, use {}.",
                table_option("ignore_columns", [column.title]),
            ),
        )
    others = [choice(label, meaning) for meaning, label in _MEANINGS.items()]
    # A phrase in it that is understood still holds.
    heeded: Meaning = "upright" if UPRIGHT_ONLY.search(clause) else "nothing"
    if forbids_stacking(clause):
        heeded = "both" if heeded == "upright" else "not_stackable"
        others.append(choice("let such pieces be stacked", "nothing"))
    kept = choice(_MEANINGS.get(heeded, "leave such pieces as they are"), heeded)
    return Question(finding, [c for c in others if c.key != kept.key], kept, Stakes.UNKNOWN)
