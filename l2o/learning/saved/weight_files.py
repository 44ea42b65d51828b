"""A model's folder: a manifest, and weights that are arrays and nothing else."""

import hashlib
import io
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from l2o.core.errors import InputError
from l2o.formats.files.access import PathLike, read_bytes, read_text, write_atomically
from l2o.formats.files.json_files import dump_json, parse_json, require_format
from l2o.learning.classifiers.predictor import Arrays

MANIFEST = "manifest.json"
WEIGHTS = "weights.npz"
MOST_UNPACKED_BYTES = 2**30
T = TypeVar("T")


def save_folder(folder: PathLike, manifest: dict[str, Any], arrays: Arrays) -> None:
    buffer = io.BytesIO()
    # np.savez stamps the time into the archive, and equal models should be equal files.
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, array in sorted(arrays.items()):
            entry = io.BytesIO()
            np.save(entry, array, allow_pickle=False)
            archive.writestr(zipfile.ZipInfo(f"{name}.npy"), entry.getvalue(), zipfile.ZIP_DEFLATED)
    digest = hashlib.sha256(buffer.getvalue()).hexdigest()
    write_atomically(Path(folder, WEIGHTS), buffer.getvalue())
    content = manifest | {"weights_sha256": digest}
    write_atomically(Path(folder, MANIFEST), dump_json(content, indent=1))


def require_model_folder(folder: Path) -> None:
    """Before the work begins: saving there must not fail, nor overwrite anything but a model."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, and a model is saved as a folder. Name another.")
    if (folder / MANIFEST).exists() != (folder / WEIGHTS).exists():
        raise InputError(f"{folder} has a {MANIFEST} or a {WEIGHTS} of no model. Name another.")


def read_manifest(folder: Path, file_format: str) -> Any:
    path = folder / MANIFEST
    if not path.is_file():
        raise InputError(
            f"{folder}: there is no {MANIFEST} here. Name the folder of a saved model."
        )
    content = parse_json(read_text(path), str(path))
    require_format(content, file_format, str(path))
    return content


def read_weights(folder: Path, sha256: str, build: Callable[[Arrays], T]) -> T:
    """What `build` makes of the arrays. It may raise whatever NumPy does if they are unsound."""
    weights = read_bytes(folder / WEIGHTS)
    try:
        if hashlib.sha256(weights).hexdigest() != sha256:
            raise ValueError("its checksum is not the manifest's")
        with zipfile.ZipFile(io.BytesIO(weights)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise ValueError("it unpacks to over 1 GB")
        return build(dict(np.load(io.BytesIO(weights), allow_pickle=False)))
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        MemoryError,
        EOFError,
        zipfile.BadZipFile,
        zlib.error,
    ) as error:
        raise InputError(
            f"{folder / WEIGHTS}: the model is damaged ({error}). Copy or train it again."
        ) from None
