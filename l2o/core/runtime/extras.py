"""Optional dependencies: a missing one gives the install command."""

from importlib.util import find_spec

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
    if absent := missing(extra):
        raise InputError(
            f"{purpose} needs the '{extra}' extra ({', '.join(absent)} not installed).",
            Remedy('In the l2o source folder, run: pip install ".[{}]"', extra),
        )
