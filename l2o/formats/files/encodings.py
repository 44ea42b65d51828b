"""Turning the bytes of a user's file into text."""

import re
from collections.abc import Callable

from l2o.core.errors import InputError
from l2o.core.messages import Message, Remedy, table_option

_UNICODE = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
# With more candidates than these, the few accents of a Western export match another by chance.
_CODE_PAGES = ("Windows-1252", "Windows-1250")
# chardet takes £90, m³, 3½, Muñoz and São for Ł90, mł, 3˝, Muńoz and Săo, so it is shown a space
# in place of those characters. The lookarounds spare UTF-8, and words such as Łódź.
_MISLEADING = re.compile(
    rb"[\xa3\xb3\xbd](?<![\x80-\xff].)(?![A-Za-z\x80-\xff])|[\xe3\xf1](?![\x80-\xbf])"
)


def decode(content: bytes, source: str, encoding: str | None, note: Callable[[str], None]) -> str:
    """The text, in the encoding that chardet finds.

    A given `encoding` is only for text that is not Unicode, since it serves all tables of a run.
    """
    import chardet

    found = chardet.detect(
        _MISLEADING.sub(b" ", content),
        max_bytes=len(content) + 1,
        prefer_superset=True,  # ASCII is called Windows-1252
        include_encodings=(*_UNICODE, *_CODE_PAGES),
    )["encoding"]
    is_code_page = found in (*_CODE_PAGES, None) and not content.isascii()
    name = (encoding if is_code_page else None) or found or "UTF-8"
    try:
        text = content.decode(name)
    except (UnicodeError, LookupError):
        raise InputError(
            f"{source}: the file is damaged, or is not text in {name}. Save it as UTF-8.",
            Remedy("For a table, you can name its encoding with {}.", table_option("encoding")),
        ) from None
    if is_code_page and found and not encoding:
        remedy = Remedy("If names look wrong, set {}.", table_option("encoding"))
        note(Message(f"{source}: not UTF-8, so read as {name}.", remedy))
    return text.lstrip("\ufeff")
