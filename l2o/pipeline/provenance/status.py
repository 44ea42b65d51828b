"""Which stages are up to date. DVC learns that from the files that this writes."""

from contextlib import suppress
from pathlib import Path

from l2o.formats.files.access import write_atomically
from l2o.pipeline.jobs import digest
from l2o.pipeline.params import Params
from l2o.pipeline.provenance.stamps import STAGES, STANDALONE, Provenance
from l2o.report.media.terminal import print_table

STATUS = "status"


def show(provenance: Provenance, signals: Path | None) -> None:
    """The file for a stage in `signals` changes whenever that stage must be run."""
    rows = []
    for stage in (*STAGES, *STANDALONE):
        stale = provenance.stale(stage, needs_stamps=True)
        if stale is None:
            state = "up to date"
        elif stale.stage == stage:
            state = f"its results {stale.why}"
        else:
            state = f"waits for '{stale.stage}'"
        rows.append({"stage": stage, "state": state})
        if signals:
            _signal(signals / stage, is_due=stale is not None)
    params = provenance.params
    if signals:
        _signal_experiments(params, signals)
    print_table(f"The profile '{params.profile}', in {params.folder}", rows)


def _signal_experiments(params: Params, signals: Path) -> None:
    paper = params.profiles["paper"].model_dump(exclude=set(STANDALONE))
    for name, settings in params.reproduce.items():
        write_atomically(signals / f"{name}.settings", digest([settings, params.seed, paper]))
        _signal(signals / name, is_due=not (params.output / "reproduce" / name).exists())


def _signal(path: Path, is_due: bool) -> None:
    """It counts the times that the stage was due."""
    count = 0
    with suppress(OSError, ValueError):
        count = int(path.read_text())
    write_atomically(path, str(count + 1 if is_due else count))
