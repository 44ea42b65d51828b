"""What programs add to the stages: a folder of SMPS files, and their own methods."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from math import inf
from typing import Any

from l2o.core.errors import InputError
from l2o.core.model.two_stage import TwoStageProgram
from l2o.formats.smps import CORE_ENDINGS
from l2o.formats.smps.lines import Text
from l2o.formats.smps.program import Files, program_in, read_files
from l2o.learning.problem import TwoStageProblem
from l2o.learning.programs.api import WITH_A_MODEL, decide
from l2o.learning.programs.exact import EXACT
from l2o.learning.programs.methods import METHODS
from l2o.learning.programs.problem import ProgramProblem
from l2o.learning.saved import PROGRAM
from l2o.operations.analysis.comparison import HEDGING, Entrant, TimedBooking
from l2o.pipeline.jobs import digest
from l2o.pipeline.params import Label
from l2o.pipeline.problems.adapter import OWN_SAMPLE, ProblemAdapter
from l2o.pipeline.problems.own_data import split_by_name
from l2o.pipeline.problems.records import (
    SPLITS,
    Choices,
    InstanceSource,
    LabelFile,
    Labelled,
    OwnSource,
    OwnSources,
)
from l2o.report.training.study import OWN
from l2o.report.training.terms import ProblemWords, program_terms

_log = logging.getLogger(__name__)


def inherits(problem: TwoStageProblem, method: str) -> bool:
    """Whether this method of the problem is that of `ProgramProblem`."""
    return getattr(type(problem), method) is getattr(ProgramProblem, method)


class ProgramAdapter(ProblemAdapter):
    extra_methods: Sequence[str] = ("learned", "lp-search", HEDGING)
    has_files = True

    @property
    def terms(self) -> ProblemWords:
        return program_terms(list(self.problem.rivals()), not inherits(self.problem, "solve"))

    @property
    def trains_for(self) -> str:
        """Whatever a subclass is called, its models work on any program."""
        return PROGRAM

    def own_sources(self, settings: Label, kept: Mapping[str, Any]) -> OwnSources:
        """Split by subfolder, or else by a hash of the name. Files with one core stay together."""
        if (folder := settings.folder) is None:
            return OwnSources()
        paths = [path for part in (*SPLITS, "") for path in sorted((folder / part).glob("*"))]
        cores = [path for path in paths if path.suffix.lower() in CORE_ENDINGS]
        if not cores:
            raise InputError(f"label.folder: {folder} holds no .cor files. Check the path.")
        sources = []
        splits: dict[str, str] = {}
        for path in cores:
            files = read_files(path)
            program = program_in(files)
            split = (
                split_by_name(path.stem, settings) if path.parent == folder else path.parent.name
            )
            key = digest([text["content"] for text in asdict(files).values()])
            # SIPLIB has one core with several sets of scenarios, and each core has its own name.
            model = digest(files.core.content.upper().partition("\nROWS")[2] or key)
            if splits.setdefault(model, split) != split:
                split = splits[model]
                _log.info(f"{path} has the core of an earlier file, and joins it in '{split}'.")
            source = InstanceSource(OWN, scenarios=len(program.scenarios), own=files)
            sources.append(OwnSource(source, key, split))
        return OwnSources(sources)

    def instance(self, source: InstanceSource, sample: int = OWN_SAMPLE) -> TwoStageProgram:
        program = program_in(source.own) if source.own else super().instance(source, sample)
        if not isinstance(program, TwoStageProgram):
            raise InputError(
                f"The problem's instance gave a {type(program).__name__}. Return an "
                "l2o.TwoStageProgram."
            )
        return program

    def _shorter(self, source: InstanceSource, length: int) -> TwoStageProgram:
        if source.own:
            raise InputError("A file's scenarios cannot be drawn again. Remove sample_lengths.")
        return super()._shorter(source, length)

    def label(self, source: InstanceSource, time_limit: float) -> dict[str, Any]:
        """A user's files are kept in it, since workers may have no way to them."""
        files = {"files": asdict(source.own)} if source.own else {}
        return super().label(source, time_limit) | files

    def _source(self, entry: LabelFile, label: Mapping[str, Any]) -> InstanceSource:
        texts = {part: Text(**text) for part, text in label.get("files", {}).items()}
        return super()._source(entry, label)._replace(own=Files(**texts) if texts else None)

    def choices(self, instance: TwoStageProgram, count: int) -> Choices:
        return Choices([instance.first.names[choice] for choice in instance.choices])

    def why_untestable(self, labelled: Labelled) -> str | None:
        return None if len(labelled.instance.choices) else "its first stage has no binary variable"

    def decided(self, entrant: Entrant, time_limit: float) -> TimedBooking:
        """The time until the decision was held leaves out its pricing."""
        is_built_in_solve = entrant.method == EXACT and inherits(self.problem, "solve")
        if not (is_built_in_solve or entrant.method in METHODS):
            return super().decided(entrant, time_limit)
        model = entrant.model if entrant.method in WITH_A_MODEL else None
        # Going on with HiGHS would hide what a search finds by itself.
        gap = 0 if is_built_in_solve else inf
        found = decide(entrant.seen, entrant.method, model=model, time_limit=time_limit, gap=gap)
        values = found.decision and list(map(float, found.decision.values()))
        return TimedBooking(
            values, found.decision_seconds or found.seconds, found.seconds, found.gap
        )
