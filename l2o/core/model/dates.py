"""The names of weekdays and of dates."""

import re
from contextlib import suppress
from datetime import date

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_ISO = re.compile("[0-9]{4}-[0-9]{2}-[0-9]{2}")


def iso_date(name: str | None) -> date | None:
    """The date that a name such as 2026-07-06 spells, if it spells one."""
    with suppress(ValueError):
        if name and _ISO.fullmatch(name):
            return date.fromisoformat(name)
    return None
