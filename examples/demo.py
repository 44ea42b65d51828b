"""Runs the whole study, fits a depot's model, and plans the examples. `make demo` calls this."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
LOG = Path("runs/demo.log")
CARD = "--rates examples/rates.csv"
STUDY = "stage all --profile quick"
DEPOT = "stage depot --profile quick"
PLAN = (
    f"plan --orders examples/orders.csv {CARD} --method learned --model runs/quick/model "
    "--report runs/report.html"
)
SCHEDULE = (
    f"schedule --orders examples/history.csv {CARD} --from 2026-09-28 --holidays DE "
    "--calendar examples/calendar.csv --known examples/known.csv --report runs/schedule.html"
)
STORE = "sqlite:///runs/mlflow.db"
MLFLOW = f"MLFLOW_DISABLE_TELEMETRY=true .venv/bin/mlflow ui --backend-store-uri {STORE}"
PAGES = {
    "runs/quick/report.html": "the study",
    "runs/report.html": "a standing booking",
    "runs/schedule.html": "next week's bookings",
}


def l2o(command: str, shows_progress: bool = False) -> list[str]:
    """The lines that it prints. All of them go to the log too."""
    print(f"$ l2o {command}", flush=True)
    done = subprocess.run(
        [sys.executable, "-m", "l2o", *command.split()],
        stdout=subprocess.PIPE,
        stderr=None if shows_progress else subprocess.STDOUT,
        env=os.environ | {"PYTHONIOENCODING": "utf-8"},
        encoding="utf-8",
    )
    with LOG.open("a", encoding="utf-8") as log:
        log.write(f"$ l2o {command}\n{done.stdout}\n")
    if done.returncode:
        print(done.stdout)
        sys.exit(done.returncode)
    return done.stdout.splitlines()


def show(lines: list[str], *starts: str) -> None:
    print()
    for line in lines:
        if line.startswith((*starts, "Warning")):
            print(line)


def main() -> None:
    os.chdir(ROOT)
    sys.stdout.reconfigure(errors="replace")
    LOG.parent.mkdir(exist_ok=True)
    LOG.unlink(missing_ok=True)
    study = l2o(STUDY, shows_progress=True)
    depot = l2o(DEPOT, shows_progress=True)
    plan = l2o(PLAN)
    schedule = l2o(SCHEDULE)
    print(*study, *depot, sep="\n")
    show(plan, "Book ", "Expected cost", "Saving")
    show(schedule, "What to book", "Expected cost")
    print(f"\nThe commands' whole output is in {LOG}. Open these pages:")
    for page, subject in PAGES.items():
        print(f"  {page:<24}{subject}")
    print(f"\nTo browse the runs and models in MLflow:\n  {MLFLOW}")


if __name__ == "__main__":
    main()
