"""A model on disk: a manifest, and weights that are arrays and nothing else."""

import hashlib
import io
import os
import tempfile
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import Field

from l2o.formats.files import PathLike, read_bytes, read_text, write_atomically
from l2o.formats.json_files import dump_json, parse_json, require_format
from l2o.learning.features import UserFeature, require_known
from l2o.learning.predictor import KINDS, Predictor
from l2o.model.errors import InputError
from l2o.model.validation import Record, validate
from l2o.runtime.mlflow_store import connect
from l2o.runtime.packaged import packaged

MANIFEST, WEIGHTS = "manifest.json", "weights.npz"
MOST_UNPACKED_BYTES = 2**30


class Manifest(Record):
    format: Literal["l2o-model/1"] = "l2o-model/1"
    problem: str = "booking"
    classifier: str
    kind: str
    features: list[str] = Field(min_length=1)
    families: dict[str, int] = Field(default_factory=dict)  # training instances of each
    traits: dict[str, tuple[float, float]] = Field(default_factory=dict)  # ranges seen in training
    settings: dict[str, Any] = Field(default_factory=dict)
    scores: dict[str, float] = Field(default_factory=dict)
    libraries: dict[str, str] = Field(default_factory=dict)
    notes: list[str] = Field(default_factory=list)
    data_digest: str = ""
    weights_sha256: str = ""


@dataclass(frozen=True)
class Model:
    manifest: Manifest
    predictor: Predictor = field(repr=False)
    functions: Mapping[str, UserFeature] = field(default_factory=dict, repr=False)

    def save(self, folder: PathLike) -> None:
        buffer = io.BytesIO()
        # np.savez stamps the time into the archive, and equal models should be equal files.
        with zipfile.ZipFile(buffer, "w") as archive:
            for name, array in sorted(self.predictor.arrays.items()):
                entry = io.BytesIO()
                np.save(entry, array, allow_pickle=False)
                archive.writestr(
                    zipfile.ZipInfo(f"{name}.npy"), entry.getvalue(), zipfile.ZIP_DEFLATED
                )
        digest = hashlib.sha256(buffer.getvalue()).hexdigest()
        write_atomically(Path(folder, WEIGHTS), buffer.getvalue())
        content = self.manifest.model_dump() | {"weights_sha256": digest}
        write_atomically(Path(folder, MANIFEST), dump_json(content, indent=1))


def load_model(
    source: PathLike | None = None, features: Mapping[str, UserFeature] | None = None
) -> Model:
    """The model in a folder or at an MLflow `models:/` URI; by default, the one that ships.

    `features` supplies the functions of any features of your own that it was trained with.
    """
    if source is None:
        model = _shipped()
    elif os.fspath(source).startswith("models:/"):
        model = _from_registry(os.fspath(source))
    else:
        model = read_model(Path(source))
    require_known(model.manifest.features, features or {})
    return replace(model, functions=features or {})


@cache
def _shipped() -> Model:
    return read_model(packaged("models/default"))


def _from_registry(uri: str) -> Model:
    store = Path("runs")
    if not os.environ.get("MLFLOW_TRACKING_URI") and not (store / "mlflow.db").exists():
        raise InputError(
            f"{uri}: there is no MLflow store at runs/mlflow.db. Run from the folder where you "
            "trained, or set MLFLOW_TRACKING_URI."
        )
    mlflow = connect(store)
    with tempfile.TemporaryDirectory() as folder:
        try:
            mlflow.artifacts.download_artifacts(uri, dst_path=folder)
        except (mlflow.MlflowException, OSError) as error:
            raise InputError(
                f"{uri}: MLflow cannot supply it ({error}). Check its name and version."
            ) from None
        return read_model(next(Path(folder).rglob(MANIFEST), Path(uri, MANIFEST)).parent)


def read_model(folder: Path, problem: str = "booking") -> Model:
    path = folder / MANIFEST
    if not path.is_file():
        raise InputError(
            f"{folder}: there is no {MANIFEST} here. Name the folder of a saved model."
        )
    content = parse_json(read_text(path), str(path))
    require_format(content, "l2o-model/1", str(path))
    manifest = validate(Manifest, content, str(path))
    if manifest.problem != problem:
        raise InputError(
            f"{folder}: this model is for '{manifest.problem}'. Use one for '{problem}'."
        )
    if manifest.kind not in KINDS:
        raise InputError(
            f"{path}: kind '{manifest.kind}' is unknown. The model may need a newer l2o."
        )
    weights = read_bytes(folder / WEIGHTS)
    try:
        if hashlib.sha256(weights).hexdigest() != manifest.weights_sha256:
            raise ValueError("its checksum is not the manifest's")
        with zipfile.ZipFile(io.BytesIO(weights)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise ValueError("it unpacks to over 1 GB")
        predictor = Predictor(manifest.kind, dict(np.load(io.BytesIO(weights), allow_pickle=False)))
        predictor.check(len(manifest.features))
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
    return Model(manifest, predictor)
