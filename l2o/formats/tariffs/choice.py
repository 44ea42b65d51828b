"""Which of a tariff's zones and services the user has chosen."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from l2o.core.errors import InputError, suggest
from l2o.formats.cells.columns import label_key, plain
from l2o.formats.layout.zones import zone_key
from l2o.formats.mapping import BETWEEN_VALUES
from l2o.formats.sheets.selection import IS, IS_NOT, Condition, condition, where_named
from l2o.formats.tariffs.blocks import Key
from l2o.formats.tariffs.scales import Line

ADDED = "+"  # before a service whose prices are added to those of the others
_OF_TITLES = ("zone", "service", "carrier")
Lines = dict[Key, list[Line]]


def conditions_on_titles(where: Sequence[str], titles: Sequence[str]) -> dict[str, Condition]:
    """By their texts, those such as zone=North that choose columns of prices, and not rows."""
    known = set(map(plain, titles))
    found = {text: condition(text, titles, where_named("tariff")) for text in where}
    return {
        text: each
        for text, each in found.items()
        if plain(each.title) in _OF_TITLES
        and each.sign in (IS, IS_NOT)
        and (plain(each.title) not in known or plain(each.value) in known - {""})
    }


@dataclass(frozen=True)
class ChosenLabels:
    """The labels of the columns of prices that meet some conditions."""

    conditions: Collection[Condition]

    def require_among(self, labels: Sequence[str], source: str) -> None:
        for each in self.conditions:
            if not any(_is_named(label, each.value) for label in labels):
                raise InputError(
                    f"{source} has no column '{each.title}', and no column of prices for "
                    f"'{each.value}'. {suggest(each.value, labels)}".strip()
                )

    def __contains__(self, label: str) -> bool:
        """Several values for one title are alternatives."""
        named = [each for each in self.conditions if _is_named(label, each.value)]
        wanted = {plain(each.title) for each in self.conditions if each.sign == IS}
        is_barred = any(each.sign == IS_NOT for each in named)
        return not is_barred and wanted <= {plain(each.title) for each in named}


def _is_named(label: str, value: str) -> bool:
    return zone_key(value) in map(zone_key, label.split(BETWEEN_VALUES))


def by_services(lines: Lines, services: Sequence[str], source: str) -> tuple[Lines, list[Lines]]:
    """Those of the services that may be used, and those of each service that is added."""
    lines = dict(lines)
    added = [_taken_out(lines, s.removeprefix(ADDED)) for s in services if s.startswith(ADDED)]
    allowed = [service for service in services if not service.startswith(ADDED)]

    def is_allowed(key: Key) -> bool:
        return any(f" {plain(service)} " in f" {plain(key.service)} " for service in allowed)

    names = [service.removeprefix(ADDED) for service in services if service not in allowed]
    lacking = [name for name, own in zip(names, added, strict=True) if not own]
    lacking += [] if any(map(is_allowed, lines)) else allowed
    if lacking:
        known = dict.fromkeys(key.service for key in lines if key.service)
        raise InputError(f"{source} has no service '{lacking[0]}'. {suggest(lacking[0], known)}")
    kept = [key for key in lines if not (allowed and key.service) or is_allowed(key)]
    return {key: lines[key] for key in kept}, added


def _taken_out(lines: Lines, name: str) -> Lines:
    """The toll in the rows of "ACME" and "Toll" is for the services of ACME."""
    taken: Lines = {}
    for key, (first, *_) in list(lines.items()):
        block = first.source.block
        texts = [key.service, *(block.texts(c)[first.at] for c in block.columns("carrier"))]
        for text in [each for each in texts if label_key(each) == label_key(name)][:1]:
            rest = " ".join(key.service.replace(text, "", 1).split())
            own = [line._replace(service=rest) for line in lines.pop(key)]
            taken.setdefault(key._replace(service=rest), []).extend(own)
    return taken
