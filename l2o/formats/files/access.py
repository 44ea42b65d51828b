"""Reading a file's bytes or text, and writing a file whole or not at all."""

import logging
import os
import sys
import uuid
from collections.abc import Callable
from pathlib import Path

from l2o.core.errors import InputError
from l2o.formats.files.encodings import decode

PathLike = str | os.PathLike[str]
OnNote = Callable[[str], None]
MOST_BYTES = 500 * 2**20

logger = logging.getLogger(__name__)


def print_note(note: str) -> None:
    """Where `l2o.read` sends its notes unless it is told otherwise."""
    print(note, file=sys.stderr)


def silent(_note: str) -> None:
    pass


def read_bytes(path: PathLike) -> bytes:
    try:
        with open(path, "rb") as file:
            is_large = os.fstat(file.fileno()).st_size > MOST_BYTES
            content = b"" if is_large else file.read(MOST_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check the path.") from None
    except IsADirectoryError:
        raise InputError(f"{path}: this is a folder. Name a file in it.") from None
    except (OSError, ValueError) as error:
        raise InputError(
            f"{path}: cannot be read ({error}). Check the path and its rights."
        ) from None
    if is_large or len(content) > MOST_BYTES:
        raise InputError(
            f"{path}: the file is above the limit of {MOST_BYTES >> 20} MB. Export less."
        )
    return content


def read_text(path: PathLike) -> str:
    text = decode(read_bytes(path), str(path), None, logger.warning)
    if not text.strip():
        raise InputError(f"{path}: the file is empty. Check that it was saved.")
    return text


def require_writable(path: PathLike | None) -> None:
    """Fail before a long run, not after it."""
    if path is None:
        return
    if Path(path).is_dir():
        raise InputError(f"{path}: this is a folder. Name a file to write.")
    folder = next(parent for parent in Path(path).absolute().parents if parent.exists())
    if not Path(path).exists() and not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise InputError(f"{path}: cannot be written in {folder}. Choose another place.")


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Readers see the old file or the new one, never a part."""
    data = content.encode(errors="replace") if isinstance(content, str) else content
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        if Path(path).exists() and not Path(path).is_file():  # a pipe or device cannot be replaced
            Path(path).write_bytes(data)
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with open(draft, "wb") as file:
                file.write(data)
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Choose another place."
        ) from None
