"""The `learned` forecast: boosted quantile trees that correct the trend's own errors.

LightGBM trains them on many histories at once. They are stored as arrays and evaluated here, so
the answer is the same with or without LightGBM installed.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import product
from math import comb
from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import Field

from l2o.core.errors import InputError
from l2o.core.model.validation import Record, validate
from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.installation import packaged
from l2o.formats.files.access import PathLike
from l2o.learning.classifiers.predictor import Arrays, check_trees, trees
from l2o.learning.forecasting.book_features import BOOK_FEATURES
from l2o.learning.forecasting.features import CONTEXT, FEATURES
from l2o.learning.forecasting.series import SHARES
from l2o.learning.saved.weight_files import MANIFEST, read_manifest, read_weights, save_folder

FORMAT = "l2o-forecaster/1"
BOOK_FOLDER = "book"
_TREE_ARRAYS = ("roots", "feature", "split", "children")


class ForecastManifest(Record):
    format: Literal["l2o-forecaster/1"] = "l2o-forecaster/1"
    features: list[str] = Field(min_length=1)
    quantiles: list[float] = Field(min_length=1)  # rising; there are trees for each
    histories: dict[str, int] = Field(default_factory=dict)  # trained on: synthetic, and own
    settings: dict[str, Any] = Field(default_factory=dict)
    scores: dict[str, float] = Field(default_factory=dict)
    libraries: dict[str, str] = Field(default_factory=dict)
    data_digest: str = ""
    weights_sha256: str = ""


@dataclass(frozen=True)
class ForecastModel:
    manifest: ForecastManifest
    forests: list[Arrays] = field(repr=False)  # per quantile
    for_book: "ForecastModel | None" = None  # it corrects the forecast from the order book

    @property
    def causes(self) -> dict[str, str]:
        """By feature, in the order of the table that it reads."""
        return BOOK_FEATURES if self.manifest.features[0] in BOOK_FEATURES else FEATURES

    def save(self, folder: PathLike) -> None:
        arrays = {
            f"{name}{number}": forest[name]
            for number, forest in enumerate(self.forests)
            for name in _TREE_ARRAYS
        }
        save_folder(folder, self.manifest.model_dump(), arrays)
        if self.for_book:
            Path(folder, BOOK_FOLDER).mkdir(exist_ok=True)
            self.for_book.save(Path(folder, BOOK_FOLDER))

    def corrections(self, features: Floats, shares: Floats = SHARES) -> Floats:
        """In spreads, what to add to the trend's error at each share.

        The last axis of `features` is as in `causes`, and that of the result is per share.
        """
        order = [list(self.causes).index(name) for name in self.manifest.features]
        rows = np.ascontiguousarray(features.reshape(-1, len(self.causes))[:, order])
        quantiles = self.manifest.quantiles
        result = np.zeros((len(rows), len(shares)))
        for forest, unit in zip(self.forests, np.eye(len(quantiles)), strict=True):
            if (weights := np.interp(shares, quantiles, unit)).any():
                result += trees(forest, rows)[:, None] * weights
        return result.reshape(*features.shape[:-1], len(shares))

    def shapley_values(self, features: Floats) -> dict[str, Floats]:
        """Per cause and row, its exact share of the median's correction.

        A cause is a group of features. Without it they are zero: it says nothing unusual.
        """
        cause_of = np.array(list(self.causes.values()))
        causes = [cause for cause in dict.fromkeys(self.causes.values()) if cause != CONTEXT]
        worth = {}
        for present in product((False, True), repeat=len(causes)):
            is_absent = np.isin(cause_of, np.array(causes)[~np.array(present)])
            worth[present] = self.corrections(features * ~is_absent, np.array([0.5]))[..., 0]
        values: dict[str, Floats] = {}
        for place, cause in enumerate(causes):
            values[cause] = np.zeros(features.shape[:-1])
            for others in (present for present in worth if not present[place]):
                joined = (*others[:place], True, *others[place + 1 :])
                orders = len(causes) * comb(len(causes) - 1, sum(others))
                values[cause] += (worth[joined] - worth[others]) / orders
        return values


def load_forecast_model(folder: PathLike | None = None) -> ForecastModel:
    """The model in a folder; by default, the one that ships."""
    return _shipped() if folder is None else _read(Path(folder))


@cache
def _shipped() -> ForecastModel:
    return _read(packaged("models/forecast"))


def _read(folder: Path, known: Mapping[str, str] = FEATURES) -> ForecastModel:
    manifest = validate(ForecastManifest, read_manifest(folder, FORMAT), str(folder / MANIFEST))
    for name in (name for name in manifest.features if name not in known):
        raise InputError(f"{folder}: the feature '{name}' is unknown. It may need a newer l2o.")

    def build(arrays: Arrays) -> ForecastModel:
        numbers = range(len(manifest.quantiles))
        forests = [{name: arrays[f"{name}{n}"] for name in _TREE_ARRAYS} for n in numbers]
        for forest in forests:
            check_trees(forest, len(manifest.features))
            if not np.isfinite(forest["split"]).all():
                raise ValueError("the weights are not all numbers")
        return ForecastModel(manifest, forests)

    model = read_weights(folder, manifest.weights_sha256, build)
    if known is FEATURES and (folder / BOOK_FOLDER).is_dir():
        return replace(model, for_book=_read(folder / BOOK_FOLDER, BOOK_FEATURES))
    return model
