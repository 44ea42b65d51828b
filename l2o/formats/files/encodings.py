"""Turning the bytes of a user's file into text."""

import io
import re
from collections.abc import Callable
from contextlib import suppress
from itertools import islice

from l2o.core.errors import InputError
from l2o.core.messages import Message, Remedy, table_option

_MARKED_OR_WIDE = ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
WESTERN = "Windows-1252"
# With more candidates than these, the few accents of an export match some rare one by chance.
_CODE_PAGES = (WESTERN, "Windows-1250", "Windows-1251", "Windows-1254")
# Most exports are Western, so another code page must score this many times as high.
WESTERN_WEIGHT = 3
HEAD_BYTES = 2000
SAMPLE_LINES = 1000
# Shorter words are mostly signs: the bytes of m³ and £ are the letters mł and Ł in Windows-1250.
_WORD = re.compile(rb"[A-Za-z\x80-\x9f\xa1-\xff]{4,}")


def decode(content: bytes, source: str, encoding: str | None, note: Callable[[str], None]) -> str:
    """Unicode is read as such. Other text is in `encoding`, or else in the one that is detected.

    One `encoding` serves all of a run's tables, of which some may be Unicode.
    """
    head = content[:HEAD_BYTES]
    is_wide = head.count(0) > len(head) // 10  # UTF-16 and UTF-32 pad most characters with zeros
    if not is_wide:
        # Loading the detector takes a tenth of a second and 30 MB, which UTF-8 need not pay.
        with suppress(UnicodeDecodeError):
            return content.decode().lstrip("\ufeff")
    name = _detect(head) if is_wide else encoding or _detect(_accented_words(content))
    try:
        text = content.decode(name).lstrip("\ufeff")
    except (UnicodeError, LookupError):
        raise InputError(
            f"{source}: the file is damaged, or is not text in UTF-8 or {name}. Save it as UTF-8.",
            Remedy("For a table, you can name its encoding with {}.", table_option("encoding")),
        ) from None
    if name in _CODE_PAGES and name != encoding:
        remedy = Remedy("If names look wrong, set {}.", table_option("encoding"))
        note(Message(f"{source}: not UTF-8, so read as {name}.", remedy))
    return text


def _accented_words(content: bytes) -> bytes:
    """The detector reads only a file's start, where an export has mostly figures and codes."""
    lines = islice((line for line in io.BytesIO(content) if not line.isascii()), SAMPLE_LINES)
    return b" ".join(word for line in lines for word in _WORD.findall(line) if not word.isascii())


def _detect(sample: bytes) -> str:
    import chardet

    guesses = chardet.detect_all(
        sample,
        ignore_threshold=True,
        include_encodings=(*_MARKED_OR_WIDE, *_CODE_PAGES),
        empty_input_encoding=WESTERN,
    )
    best = max(
        guesses, key=lambda g: g["confidence"] * (WESTERN_WEIGHT if g["encoding"] == WESTERN else 1)
    )
    return best["encoding"] or "UTF-16"  # it has none for binary data
