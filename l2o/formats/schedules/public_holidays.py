"""The public holidays of a country, or of one of its parts."""

import re
from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from functools import cache

from l2o.core.errors import InputError, suggest
from l2o.core.messages import Message, Remedy, option
from l2o.formats.cells.columns import plain
from l2o.formats.phrases import first_few

# Names are compared across years, so they must not depend on the user's locale.
LANGUAGE = "en_US"
MOST_PARTS_NAMED = 8
# A holiday that this share of a country's parts keep may well be the depot's.
COMMON_SHARE = 0.25
_STAND_IN = re.compile(
    r"^(?:Day off for|Alternative holiday for) "
    r"| \((?:observed|estimated|observed, estimated|in lieu|substitute day)\)$"
)


@dataclass(frozen=True)
class RegionalHoliday:
    """A holiday in only some parts of a country."""

    day: date
    name: str
    parts: list[str]  # as regions, such as GB-ENG
    share: float  # of all the country's parts

    def question(self) -> Message:
        named = first_few(self.parts, MOST_PARTS_NAMED, " and {} more parts")
        return Message(
            f"{self.name} ({self.day:%a %Y-%m-%d}) is a holiday only in {named}.",
            Remedy(
                "Name your depot's part of the country, as in {}.",
                option("holidays", self.parts[0]),
            ),
        )


def public_holidays(region: str, years: range) -> dict[date, str]:
    """`region` is a country such as DE, or one of its parts such as DE-BY.

    A country alone has only the holidays that all its parts share.
    """
    country, part = _country_and_part(region)
    return _holidays(country, part, years)


def regional_holidays(region: str, years: range) -> dict[date, RegionalHoliday]:
    """Those that `public_holidays` leaves out where `region` is a whole country."""
    country, part = _country_and_part(region)
    if part:
        return {}
    parts = _parts_by_country()[country]
    shared = _holidays(country, None, years)
    names: dict[date, dict[str, str]] = defaultdict(dict)
    for each in parts:
        for day, name in _holidays(country, each, years).items():
            if day not in shared:
                names[day][f"{country}-{each}"] = name
    found = {}
    for day, by_part in sorted(names.items()):
        listed = list(by_part.values())
        commonest = max(listed, key=listed.count)
        found[day] = RegionalHoliday(day, commonest, list(by_part), len(by_part) / len(parts))
    return found


def usual_name(name: str) -> str:
    """The holiday that a day stands in for: "Christmas Day (observed)" is Christmas Day."""
    return "; ".join(sorted({_STAND_IN.sub("", each) for each in name.split("; ")}))


def no_such_country(region: str) -> str:
    return f"there is no country '{region}'. Use its ISO code, such as DE, GB or BR."


def _country_and_part(region: str) -> tuple[str, str | None]:
    country, part = (*re.split("[-_/]", region.strip().upper(), maxsplit=1), "")[:2]
    parts = _parts_by_country().get(country)
    if parts is None:
        raise InputError(f"{option('holidays')}: {no_such_country(region)}")
    if not part:
        return country, None
    # Most parts have codes, and some have names in mixed case.
    for name in parts:
        if plain(name.lower()) == plain(part.lower()):
            return country, name
    try:
        _holidays(country, part, range(0))  # the package knows some parts by other codes too
    except NotImplementedError:
        raise InputError(
            f"{option('holidays')}: {country} has no part '{part}'. {suggest(part, parts)}"
        ) from None
    return country, part


@cache
def _parts_by_country() -> dict[str, list[str]]:
    import holidays

    return holidays.list_supported_countries()


def _holidays(country: str, part: str | None, years: range) -> dict[date, str]:
    import holidays

    return dict(holidays.country_holidays(country, part, years=list(years), language=LANGUAGE))
