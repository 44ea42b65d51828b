"""Lines of text beside a table, and the name of its sheet. Each is understood, or asked about."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any

from l2o.formats.cells.columns import plain
from l2o.formats.cells.dates import year_in
from l2o.formats.cells.units import Unit, UnitKind, unit_named
from l2o.formats.edits import merged
from l2o.formats.guessing import qualifiers, words
from l2o.formats.guessing.price_tables import could_change_prices
from l2o.formats.guessing.titles import price_title, unread_words
from l2o.formats.guessing.understanding import FOR_A_DAY
from l2o.formats.mapping import TableMapping, of_table
from l2o.formats.questions import Choice, Question, Stakes, accepting, few_names

GOODS_TABLES = ("orders", "products")  # what else their files hold cannot be a price
MOST_ACCEPTED_SINGLY = 4
LONGEST_QUOTE = 70
MOST_WORDS_IN_A_NAME = 3
_ANSWERED = "you answered the question about"
_PERCENT = re.compile(r"(?<![\d.,])([-+]?[0-9]{1,2}(?:[.,][0-9]+)?) ?%")
_YEAR = re.compile(r"(?<![0-9])20[0-9]{2}(?![0-9])")
_DATE = re.compile(r"\b[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{2,4}\b(?:[ T][0-9:]{4,8})?")
_CONTACT = re.compile(r"\S+@\S+|(?:www\.|https?://)\S+|\b(?:tel|phone|fax)\W+[0-9 ()+/-]+", re.I)
_PAGE = re.compile(r"\b(?:page|seite|p[aá]gina) [0-9]+(?: ?(?:/|of|von|sur|de|di) ?[0-9]+)?", re.I)
_SEPARATOR_LINE = re.compile("sep=.?")  # which Excel writes
_BEGINS = re.compile(
    rf"(?:effective(?: from)?|valid from|gültig ab|valable dès|vigente desde):? ({_DATE.pattern})",
    re.I,
)
_STAMP = re.compile(rf"\b(?:exported|printed|generated)(?: on| at)?:? {_DATE.pattern}", re.I)
_FIGURE = re.compile(r"(?<![\d.,])[0-9]{1,2}(?:[.,][0-9]+)?$")
_OF_UNITS = re.compile(r"\b(?:weights?|volumes?|sizes?|gewichte?|figures?) (?:\w+ ){0,2}in \w+")
_OF_PACKS = re.compile(
    r"\b(?:quantit\w+|qty|mengen?) (?:\w+ ){0,2}in (?!pieces|units|stuck)\w+|"
    r"\b(?:per|pro|je|par|por) (?:case|carton|karton|box|pack|dozen)\b"
)
_DOCUMENT = words.any_of(
    "rate_(?:card|sheet|table)s? price_list pricelist tariffs? tarifs? tarifas? quotation quote "
    "report export source fleet_list vehicle_list grille tabela tabla listino cennik",
    "preisliste frachttarif fuhrpark angebot",
)
_FIRM = words.any_of(
    "ltd limited plc inc llc gmbh ag kg sa sarl srl sl bv ltda co sons haulage logistics logistik "
    r"transports? transportes? transporte trasporti spedition freight express couriers? carriers?"
)
_OF_A_HEADING = (
    *(_DOCUMENT, _FIRM, words.MONEY, words.VEHICLE, words.FLEET, words.PLACE, words.SERVICE),
    *(words.WEIGHT, words.PALLETS, words.CAPACITY, qualifiers.OF_A_PRICE, qualifiers.PARTY),
    words.any_of(
        "details? values? data datos dados daten donnees camiones vehiculos veiculos caminhoes "
        "list table sheet card overview summary report our for are as with prices spot domestic "
        "national international road parcels? groupage bands? page confidential exported export "
        "printed generated prepared issued updated created version v[0-9]+ stand date contact "
        r"exclud\w* excl exclusive subject vat mwst zzgl "
        r"fur pour para und et y e tarifaire preise liste seite 20[0-9]{2}"
    ),
)
# Prices under such a name hold only at some times, or no longer.
_NOT_THE_USUAL = words.any_of(
    r"old previous former last obsolete archived? superseded alt alte ancien\w* antig\w* half "
    "weekends? night peak holiday saturday sunday winter summer propos\\w+ test"
)


@dataclass(frozen=True)
class Remark:
    """`place` is how a mapping's `harmless` names it, and `where` how a question does."""

    text: str
    place: str
    where: str
    source: str

    @property
    def answered(self) -> str:
        """Why it is harmless, once the user has seen it. Another text is a new remark."""
        return f"{_ANSWERED} '{few_names([self.text])}'"


def speaks_of_prices(text: str, year: int | None) -> bool:
    """Whether it says what they are for, or that they are not those of the orders' last `year`."""
    if (begins := _BEGINS.fullmatch(text.strip())) and (year_in(begins[1]) or inf) <= (year or 0):
        return False
    said = price_title(text)
    years = list(map(int, _YEAR.findall(_STAMP.sub("", text))))
    is_past = bool(year and years and max(years) < year)
    is_qualified = said.scale or said.period not in (None, "day")
    is_unusual = _NOT_THE_USUAL.search(plain(text))
    return bool(could_change_prices(text) or is_past or is_qualified or is_unusual)


def is_heading(text: str) -> bool:
    """Whether it only names the table, its firm or its date, in words that are all understood."""
    if _SEPARATOR_LINE.fullmatch(text) or _BEGINS.fullmatch(text.strip()):
        return True
    if len(_DATE.findall(text)) > 1:  # those between which the prices hold
        return False
    text = _PAGE.sub(" ", _CONTACT.sub(" ", _DATE.sub(" ", text)))
    name = plain(text)
    unread = unread_words(price_title(text).rest, _OF_A_HEADING)
    capitals = plain(" ".join(word for word in re.findall(r"\w+", text) if word[0].isupper()))
    are_names = set(unread) <= set(capitals.split()) and len(unread) <= MOST_WORDS_IN_A_NAME
    return not unread or (are_names and bool(_DOCUMENT.search(name) or _FIRM.search(name)))


def units_in(text: str) -> list[Unit]:
    found = (unit_named(word) for word in plain(text).split() if len(word) > 1 and word != "in")
    return [unit for unit in found if unit and unit.kind in (UnitKind.MASS, UnitKind.VOLUME)]


def speaks_of_units(text: str, has_bare_amounts: bool) -> bool:
    """Of those of the quantity, or of amounts that name none themselves."""
    name = plain(text)
    is_of_amounts = _OF_UNITS.search(name) or units_in(text)
    return bool(_OF_PACKS.search(name) or (has_bare_amounts and is_of_amounts))


def _readings(table: str, text: str) -> Iterator[Choice]:
    """What the text could mean, as far as a mapping can state it."""
    if table in GOODS_TABLES:
        for unit in units_in(text):
            amount = "weight" if unit.kind == UnitKind.MASS else "size"
            yield Choice(f"read the {amount} in {unit.name}", {f"{amount}_unit": unit.name})
        return
    name = plain(text)
    is_included = re.search(r"\bin[ck]l", name)
    percents = _PERCENT.findall(text)
    if not percents and words.SURCHARGE.search(name):  # its sign is often left out
        percents = _FIGURE.findall(text)
    for percent in () if is_included else percents:
        figure = float(percent.replace(",", "."))
        if re.search(r"discount|rebate|rabatt|remise|desc[ou]+e?nto", name):
            figure = -abs(figure)
        yield Choice(f"add {figure:g}% to every price", of_table(table, surcharge=f"{figure:g}"))
    said = price_title(text)
    if said.scale:
        yield Choice(f"multiply every price by {said.scale:g}", of_table(table, scale=said.scale))
    if table == "tariff" and said.per:
        yield Choice(f"read every price as per {said.per}", of_table(table, prices_per=said.per))
    for days, scale in FOR_A_DAY.get(str(said.period), {}).items() if table == "rates" else ():
        yield Choice(f"reckon with {days}", of_table(table, scale=scale))


def is_stated(table: str, remark: Remark, stated: TableMapping) -> bool:
    """Whether the user has already said, for this very file, what the remark says."""

    def is_in_force(fields: dict[str, Any]) -> bool:
        wanted = TableMapping(**fields)
        return all(getattr(stated, name) == getattr(wanted, name) for name in fields)

    readings = [each.options.get("tables", {}).get(table) for each in _readings(table, remark.text)]
    return not stated.titles and any(map(is_in_force, filter(None, readings)))


def remarks_question(table: str, remarks: Sequence[Remark]) -> Question:
    # One answer covers them all, so none may go unshown.
    in_order = sorted(remarks, key=lambda each: not could_change_prices(each.text))
    quotes = [f"{each.where} ('{each.text[:LONGEST_QUOTE]}')" for each in in_order]
    finding = (
        f"{remarks[0].source}: nothing is read from {', '.join(quotes)}, which "
        "could change what the table's figures mean."
    )
    texts = [each.text for each in remarks]
    names = [f"{table}: {few_names([text])}" for text in dict.fromkeys(texts)]
    names = names if len(names) <= MOST_ACCEPTED_SINGLY else [f"{table}: {few_names(texts)}"]
    kept = Choice("read the figures as they are", {"accepted": names})
    readings = {each.label: each for text in texts for each in _readings(table, text)}
    others = [Choice(label, merged(each.options, kept.options)) for label, each in readings.items()]
    # A remark that has a reading is more than not understood.
    return Question(finding, others, kept, Stakes.UNKNOWN, unread_in=None if others else table)


def gone_question(table: str, remarks: Sequence[Remark], stated: TableMapping) -> Question | None:
    """For a surcharge or a scale that may have been the answer to a remark that has since gone."""
    earlier = {reason for reason in stated.harmless.values() if reason.startswith(_ANSWERED)}
    gone = [
        reason.removeprefix(_ANSWERED).strip("' ")
        for reason in earlier - {r.answered for r in remarks}
    ]
    afresh = stated.model_copy(update={"titles": ()})
    if any(is_stated(table, remark, afresh) for remark in remarks):  # it has a successor
        return None
    if not gone or not (stated.surcharge or stated.scale not in (None, 1)):
        return None
    if stated.surcharge:
        change, without = f"adds {stated.surcharge:g}% to", of_table(table, surcharge=0)
    else:
        change, without = f"puts a factor of {stated.scale:g} on", of_table(table, scale=1)
    finding = (
        f"The mapping {change} every price of the {table.replace('_', ' ')}, and the file no "
        f"longer has the remark '{min(gone)}'."
    )
    kept = accepting(f"{table}: without {min(gone)}", "go on as before")
    return Question(finding, [Choice("read the prices as they are", without)], kept, Stakes.PRICES)
