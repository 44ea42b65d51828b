"""The options of `benchmark`."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from pydantic import Field

from l2o.core.errors import InputError, suggest
from l2o.core.messages import Remedy, option
from l2o.core.options import About, Request

# Apart from the seeds of training, comparison and the experiments.
FIRST_SEED = 3 * 10**15
SET_DATA = Remedy("Set {} to such a folder.", option("data"))


@dataclass(frozen=True)
class BenchmarkRequest(Request):
    """What a suite is to measure. Each suite reads the options that apply to it."""

    families: Annotated[
        list[str] | None,
        About(
            "solvers, tight, predict, shipped, scaling: only this family. schedule: week, month "
            "or shuffled. ablation: plain, freight, zones, tight or tight-lanes. programs: only "
            "this file or family. shapes: bookings, days or containers. depot: freight or "
            "tight-lanes.",
            flag="family",
            is_common=True,
        ),
    ] = None
    instances: Annotated[
        Annotated[int, Field(ge=1)] | None,
        About("Instances for each row; each suite has its own default.", is_common=True),
    ] = None
    rivals: Annotated[
        list[str] | None,
        About(
            "solvers: only HiGHS or only CP-SAT. public, shapes: PackingSolver too. programs: "
            "only this method beside the default.",
            flag="rival",
        ),
    ] = None
    rival_instances: Annotated[
        int, Field(ge=0), About("solvers, tight: how many instances the rivals also get.")
    ] = 1
    time_limit: Annotated[
        Annotated[float, Field(ge=0.01)] | None,
        About("Seconds for each solve, in place of the suite's limits.", metavar="SECONDS"),
    ] = None
    data: Annotated[
        Path | None,
        About(
            "public, ablation: a folder of benchmark files and their optima. schedule, short, "
            "book, slack: a folder of histories. programs: a folder of SMPS files and optima.csv. "
            "shapes: a folder of container loading sets and instance files. depot: a folder of "
            "instance files.",
            is_common=True,
            on_command_line=Path | None,
        ),
    ] = None
    cluster: Annotated[
        str | None, About("Run on the Dask scheduler at this address.", metavar="ADDRESS")
    ] = None
    plot: Annotated[
        Path | None,
        About(
            "tight: draw cost and bound against time in this PNG file.",
            on_command_line=Path | None,
            is_output=True,
        ),
    ] = None
    scenarios: Annotated[
        Annotated[int, Field(ge=1)] | None,
        About(
            "solvers, predict, lp, scaling, startup, parallel, shapes: the scenarios of each "
            "instance, for a quick trial. By default, those of the family's paper."
        ),
    ] = None

    def seeds(self, default_count: int) -> range:
        """One for each instance of a row."""
        return range(FIRST_SEED, FIRST_SEED + (self.instances or default_count))

    def families_among(self, known: Collection[str], what: str = "family") -> list[str]:
        """Those that were asked for, or else all."""
        for name in self.families or ():
            if name not in known:
                raise InputError(f"This suite has no {what} '{name}'. {suggest(name, known)}")
        return list(self.families or known)
