"""The names under which a set-up keeps its files, and how it tells them apart."""

import hashlib
import re
from itertools import count
from pathlib import Path

LONGEST_NAME = 55  # letters, which may take four bytes each


def plain_name(name: str) -> str:
    """A file's own name, with nothing that a path, a pattern or a flag could be made of."""
    last = re.split(r"[\\/]", name)[-1]
    safe = re.sub(r"[^\w .()+-]", "_", last).strip(" .-")[-LONGEST_NAME:].lstrip(" .-")
    return safe if "." in safe else f"{safe or 'table'}.csv"


def free_name(folder: Path, name: str) -> str:
    """The name, or one such as "export (2).csv" if the folder has it already."""
    taken = {path.name.casefold() for path in folder.iterdir()}
    stem, _, suffix = name.rpartition(".")
    names = (name if number == 1 else f"{stem} ({number}).{suffix}" for number in count(1))
    return next(each for each in names if each.casefold() not in taken)


def digest_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
