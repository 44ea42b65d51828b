"""Which vans, containers or slots to book now, before the orders are known.

The names in `__all__` are the public API. They load on first use, so importing l2o is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from l2o.analysis.analyses import analyse
    from l2o.analysis.backtesting import backtest
    from l2o.formats.files.json_files import read_plan, read_schedule, write
    from l2o.formats.history import read
    from l2o.formats.smps.program import read_smps
    from l2o.generators.families import generate
    from l2o.learning.problem import Solved, TwoStageProblem
    from l2o.learning.saved import load_model
    from l2o.methods.api import evaluate, plan
    from l2o.methods.prediction import predict
    from l2o.model.decision import Decision
    from l2o.model.dispatch import Dispatch
    from l2o.model.errors import InputError
    from l2o.model.instance import Instance, Offer, Scenario, Spot
    from l2o.model.plan import Plan
    from l2o.model.schedule import Schedule
    from l2o.model.two_stage import Stage, TwoStageProgram
    from l2o.programs.api import decide
    from l2o.programs.problem import ProgramProblem
    from l2o.scheduling.scheduler import schedule
    from l2o.stages.pipeline import run_stage
    from l2o.stages.serving import predict_json
    from l2o.verification.verdict import Verdict, verify
    from l2o.waiting.api import dispatch

__version__ = "0.1.0"
__all__ = [
    "Decision",
    "Dispatch",
    "InputError",
    "Instance",
    "Offer",
    "Plan",
    "ProgramProblem",
    "Scenario",
    "Schedule",
    "Solved",
    "Spot",
    "Stage",
    "TwoStageProblem",
    "TwoStageProgram",
    "Verdict",
    "analyse",
    "backtest",
    "decide",
    "dispatch",
    "evaluate",
    "generate",
    "load_model",
    "plan",
    "predict",
    "predict_json",
    "read",
    "read_plan",
    "read_schedule",
    "read_smps",
    "run_stage",
    "schedule",
    "verify",
    "write",
]
_HOMES = {
    "analysis.analyses": ("analyse",),
    "analysis.backtesting": ("backtest",),
    "formats.history": ("read",),
    "formats.files.json_files": ("read_plan", "read_schedule", "write"),
    "formats.smps.program": ("read_smps",),
    "generators.families": ("generate",),
    "learning.problem": ("Solved", "TwoStageProblem"),
    "learning.saved": ("load_model",),
    "methods.api": ("evaluate", "plan"),
    "methods.prediction": ("predict",),
    "model.decision": ("Decision",),
    "model.dispatch": ("Dispatch",),
    "model.errors": ("InputError",),
    "model.instance": ("Instance", "Offer", "Scenario", "Spot"),
    "model.plan": ("Plan",),
    "model.schedule": ("Schedule",),
    "model.two_stage": ("Stage", "TwoStageProgram"),
    "programs.api": ("decide",),
    "programs.problem": ("ProgramProblem",),
    "scheduling.scheduler": ("schedule",),
    "stages.pipeline": ("run_stage",),
    "stages.serving": ("predict_json",),
    "verification.verdict": ("Verdict", "verify"),
    "waiting.api": ("dispatch",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"l2o.{module}"), name)
    raise AttributeError(f"module 'l2o' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
