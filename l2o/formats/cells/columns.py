"""The usual names of columns, and finding them in a header."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache

Vocabulary = Mapping[str, Sequence[str]]  # field: its names, the surest first

_UNITS = re.compile(
    r"( (in|per|a))?( ([cdm]?m3?|cbm|ccm?|cc|l|ltr|lit(er|re)s?|ml|k?g|grams?"
    r"|lbs?|t|oz|in3?|ft3?|cu ft|cuft"
    r"|eur|euros?|usd|gbp|chf|brl|day|utc))+$"
)
_DATE = (
    *("date", "delivery date", "ship date", "shipping date", "dispatch date", "order date", "day"),
    *("datetime", "timestamp", "created at", "datum", "fecha", "data", "lieferdatum", "time"),
)
_NAME = (
    "name",
    "vehicle",
    "vehicle type",
    "bin",
    "bin type",
    "type",
    "offer",
    "container",
    "fahrzeug",
)
_SPOT = {
    "spot_cost": ("spot cost", "spot price", "spot rate", "spot"),
    "spot_count": ("spot count", "spot available", "spot availability", "spot units"),
}
_COST = (
    "cost",
    "price",
    "rate",
    "contract cost",
    "contract price",
    "contract rate",
    "preis",
    "kosten",
)
_COUNT = ("count", "available", "availability", "max count", "quantity", "qty", "units", "anzahl")

ORDERS: Vocabulary = {
    "date": _DATE,
    "size": (
        "size",
        "volume",
        "vol",
        "cube",
        "cbm",
        "m3",
        "cm3",
        "litres",
        "liters",
        "pallets",
        "volumen",
    ),
    "length": ("length", "len", "depth", "l", "lange", "longueur"),
    "width": ("width", "breadth", "w", "breite", "largeur"),
    "height": ("height", "h", "hohe", "hauteur"),
    "quantity": (
        "quantity",
        "qty",
        "count",
        "units",
        "pieces",
        "pcs",
        "copies",
        "menge",
        "anzahl",
        "quantite",
        "cantidad",
    ),
    "weight": ("weight", "gross weight", "mass", "wt", "kg", "gewicht", "poids", "peso"),
    "depot": ("depot", "warehouse", "hub", "site", "branch", "location"),
    "overflow": (
        "overflow cost",
        "overflow price",
        "overflow costs",
        "groupage cost",
        "groupage price",
    ),
}
FREIGHT: Vocabulary = {
    "use_cost": (
        *("use cost", "cost of use", "usage cost", "cost per use", "cost if used", "use price"),
        *("price per use", "price if used", "cost when used", "usage fee", "use rate"),
    ),
    "accepts": ("accepts", "accepted classes", "accepted", "accepts classes", "allowed classes"),
}
RATES: Vocabulary = {
    "name": _NAME,
    "capacity": ("capacity", "size", "volume", "max volume", "kapazitat"),
    "cost": _COST,
    "count": _COUNT,
    **_SPOT,
    "max_weight": (
        "max weight",
        "maximum weight",
        "weight limit",
        "payload",
        "weight capacity",
        "max load",
        "weight",
    ),
    "min_count": ("min count", "minimum count", "minimum"),
    "min_if_booked": ("min if booked", "minimum if booked"),
    "loss_cost": ("loss cost",),
    **FREIGHT,
}
TARIFF: Vocabulary = {
    "up_to": (
        *("up to", "weight up to", "up to weight", "max weight", "to weight", "weight to", "to"),
        *("max", "weight", "weight band", "band", "bis", "gewicht bis", "jusqu a", "hasta", "ate"),
    ),
    "from": ("from", "from weight", "weight from", "min weight", "over", "above", "ab", "von"),
    "price": (
        *("price", "band price", "price per band", "base price", "flat price", "fixed price"),
        *("cost", "rate", "charge", "base", "preis", "prix", "precio", "preco"),
    ),
    "per_kg": ("per kg", "price per kg"),
    "minimum": (
        *("minimum", "minimum charge", "min charge", "minimum price", "min price", "min cost"),
        *("minimum cost", "mindestpreis", "minimo"),
    ),
    "divisor": (
        *("divisor", "volumetric divisor", "volume divisor", "dim divisor", "dim factor"),
        *("volumetric factor", "volumetric"),
    ),
    "class": ("class", "classes", "lane", "zone", "destination"),
}
_VEHICLE = (
    *_NAME,
    *("truck", "truck type", "vehicle name", "equipment", "container type", "fahrzeugtyp"),
    *("vehicule", "vehiculo", "veiculo", "nom", "nombre", "nome"),
)
LANE_RATES: Vocabulary = {"name": _VEHICLE, "cost": _COST, "lane": TARIFF["class"]}
SPOT_BY_DATE: Vocabulary = {
    "date": _DATE,
    "name": _VEHICLE,
    "spot_cost": (*_SPOT["spot_cost"], *_COST, "spotpreis", "prix", "precio", "preco"),
    "spot_count": (*_SPOT["spot_count"], *_COUNT, "verfugbar", "disponibles", "disponiveis"),
}
DELIVERED_BY_DATE: Vocabulary = {
    "date": _DATE,
    "name": _VEHICLE,
    "delivered": (
        *("delivered", "delivered capacity", "capacity"),
        *("kapazitat", "capacite", "capacidad", "capacidade"),
    ),
    "unit": ("unit",),
}
# Words that make a column a sum over the quantity, a limit or a price, and not the thing itself.
_MISLEADING = {
    "total",
    "sum",
    "line",
    "max",
    "min",
    "limit",
    "price",
    "cost",
    "id",
    "class",
    "unit",
    "uom",
}


def plain(name: object) -> str:
    """Lower-case words without accents or punctuation."""
    return _plain("" if name is None else str(name)[:200])


@lru_cache(maxsize=4096)
def _plain(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|[A-Z]{2,3}\b)", " ", text)
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c)
    )
    return " ".join(re.findall(r"[^\W_]+", letters.casefold()))


def label_key(text: str) -> str:
    """A key for comparing names that ignores case, width, spaces and a final full stop."""
    words = unicodedata.normalize("NFKC", text).replace("\0", " ").casefold().split()
    return " ".join(words).removesuffix(".") or " ".join(words)


def unpadded(key: str) -> str:
    """Some systems pad a number with zeros, and others do not."""
    return key.lstrip("0") or key if key.isdigit() else key


def candidates(header: Sequence[str], names: Sequence[str], loosely: bool) -> list[int]:
    """The columns that best match one of `names`: whole, but for a unit, or `loosely` as a word."""
    full = [plain(title) for title in header]
    bare = [_UNITS.sub("", title) for title in full]
    columns: dict[str, list[int]] = {}
    for index, titles in enumerate(zip(full, bare, strict=True)):
        for joined in {title.replace(" ", "") for title in titles}:
            columns.setdefault(joined, []).append(index)
    for name in names:
        if found := columns.get(name.replace(" ", "")):
            return found
    long_names = [
        f" {name} "
        for name in names
        if loosely and len(name) > 2 and name not in ("time", "data", "count", "units")
    ]
    return [
        index
        for index, title in enumerate(bare)
        if any(name in f" {title} " for name in long_names) and not _MISLEADING & set(title.split())
    ]
