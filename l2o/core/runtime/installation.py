"""What is installed: the optional dependencies, and the data files that come with l2o."""

from importlib.util import find_spec
from pathlib import Path

from l2o.core.errors import InputError
from l2o.core.messages import Remedy

_MODULES = {
    "train": ("sklearn", "lightgbm", "shap", "torch", "mlflow"),
    "benchmark": ("ortools",),
    "cluster": ("distributed",),
    "city": ("pyvrp",),
}


def missing(extra: str) -> list[str]:
    return [module for module in _MODULES[extra] if find_spec(module) is None]


def require(extra: str, purpose: str) -> None:
    """Raises an `InputError` with the install command if the extra is missing."""
    if absent := missing(extra):
        raise InputError(
            f"{purpose} needs the '{extra}' extra ({', '.join(absent)} not installed).",
            Remedy('In the l2o source folder, run: pip install ".[{}]"', extra),
        )


def packaged(name: str) -> Path:
    """A file that lives at the top of the source tree, and inside the package in a wheel."""
    package = Path(__file__).parents[2]
    return package / "_data" / name if (package / "_data").is_dir() else package.parent / name
