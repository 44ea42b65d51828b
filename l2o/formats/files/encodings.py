"""Turning the bytes of a user's file into text."""

import re
from codecs import BOM_UTF8
from collections.abc import Callable
from contextlib import suppress

from l2o.core.errors import InputError
from l2o.core.messages import Message, Remedy, table_option

_UNICODE = ("ascii", "utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
# With more candidates than these, the few accents of a Western export match another by chance.
_CODE_PAGES = ("Windows-1252", "Windows-1250")
# chardet takes £90, m³, Muñoz, São and Málaga for Polish, Romanian or Hungarian. So it is shown
# spaces in place of those characters, and a near tie goes to the Western code page.
_MISLEADING = re.compile(rb"[\xa3\xb3\xbd](?![A-Za-z\x80-\xff])|[\xe3\xf1](?=[aeo])|\xe1")
_WEIGHTS: dict[str | None, float] = {"Windows-1252": 1.2}


def _detected(content: bytes) -> str | None:
    import chardet

    guesses = chardet.detect_all(
        _MISLEADING.sub(b" ", content),
        ignore_threshold=True,
        max_bytes=len(content) + 1,
        prefer_superset=True,  # ASCII is called Windows-1252
        include_encodings=(*_UNICODE, *_CODE_PAGES),
    )
    best = max(guesses, key=lambda each: each["confidence"] * _WEIGHTS.get(each["encoding"], 1))
    return best["encoding"]


def decode(content: bytes, source: str, encoding: str | None, note: Callable[[str], None]) -> str:
    """The text, as UTF-8 or in the encoding that chardet finds.

    A given `encoding` is only for text that is not Unicode, since it serves all tables of a run.
    """
    if b"\0" not in content:
        with suppress(UnicodeDecodeError):  # chardet takes 37 MB, which UTF-8 need not pay
            return content.decode().lstrip("\ufeff")
    found = "UTF-8" if content.startswith(BOM_UTF8) else _detected(content)
    name = (encoding if found in (*_CODE_PAGES, None) else None) or found or "UTF-8"
    try:
        text = content.decode(name)
    except (UnicodeError, LookupError):
        raise InputError(
            f"{source}: the file is damaged, or is not text in {name}. Save it as UTF-8.",
            Remedy("For a table, you can name its encoding with {}.", table_option("encoding")),
        ) from None
    if name in _CODE_PAGES and not encoding:
        remedy = Remedy("If names look wrong, set {}.", table_option("encoding"))
        note(Message(f"{source}: not UTF-8, so read as {name}.", remedy))
    return text.lstrip("\ufeff")
