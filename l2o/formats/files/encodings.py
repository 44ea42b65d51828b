"""Turning the bytes of a user's file into text."""

import re
from codecs import BOM_UTF8
from collections.abc import Callable
from contextlib import suppress
from io import BytesIO
from itertools import islice

from l2o.core.errors import InputError
from l2o.core.messages import Message, Remedy, table_option

_UNICODE = ("utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
_WESTERN = "Windows-1252"
# With more candidates than these, the few accents of a Western export match another by chance.
_CODE_PAGES = (_WESTERN, "Windows-1250")
_WEIGHTS: dict[str | None, float] = {_WESTERN: 1.5}  # so that a near tie is read as Western
# chardet is shown only the accented words. An export's figures and line ends sway it at random,
# and it takes shorter words, such as £ and m³, for the Polish Ł and mł.
_WORD = re.compile(rb"[A-Za-z\x80-\x9f\xa1-\xff]{4,}")
_LINES_SAMPLED = 1000


def _accented_words(content: bytes) -> bytes:
    lines = islice((line for line in BytesIO(content) if not line.isascii()), _LINES_SAMPLED)
    return b" ".join(word for line in lines for word in _WORD.findall(line) if not word.isascii())


def _detected(content: bytes) -> str | None:
    import chardet

    is_wide = b"\0" in content
    guesses = chardet.detect_all(
        content if is_wide else _accented_words(content),
        ignore_threshold=True,
        include_encodings=(*_UNICODE, *_CODE_PAGES) if is_wide else _CODE_PAGES,
        empty_input_encoding=_WESTERN,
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
    except LookupError:
        raise InputError(
            f"There is no encoding '{name}'.",
            Remedy("Name a code page, as in {}.", table_option("encoding", "cp1250")),
            Remedy("Or save the file as UTF-8."),
        ) from None
    except UnicodeError:
        raise InputError(
            f"{source}: the file is damaged, or is not text in {name}. Save it as UTF-8.",
            Remedy("For a table, you can name its encoding with {}.", table_option("encoding")),
        ) from None
    if name in _CODE_PAGES and not encoding:
        remedy = Remedy(
            "If names look wrong, save it as UTF-8, or set {} for all such files.",
            table_option("encoding"),
        )
        note(Message(f"{source}: not UTF-8, so read as {name}.", remedy))
    return text.lstrip("\ufeff")
