"""The user's own instances and order history, split so that no day is on two sides.

Days with dates are split by time. Instances without dates are split by a hash of their file's
name, so that adding a file moves no other.
"""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from pathlib import Path

from l2o.core.errors import InputError
from l2o.core.model.dates import iso_date
from l2o.core.model.instance import Instance
from l2o.core.model.timing import complete_days
from l2o.formats.files.json_files import instance_content, read_instance
from l2o.formats.reading.api import read
from l2o.operations.replay.rounds import whole_rounds, with_days
from l2o.pipeline.jobs import digest
from l2o.pipeline.params import Label
from l2o.pipeline.problems.records import SPLITS, TEST, TRAIN, VALIDATION

# Training windows may overlap, and start a week apart. Those that are scored never overlap.
TRAINING_STEP = 7
# A window is kept with so many days before it, and needs a few.
MOST_PAST_DAYS = 150
FEWEST_PAST_DAYS = 5
# Two days with this many entries, all equal, are the same day and no coincidence.
DISTINCTIVE_ENTRIES = 5
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class SplitInstance:
    split: str
    instance: Instance
    past: Instance | None = None  # the days before it, which are all that a booking may see


@dataclass(frozen=True)
class SplitDates:
    """The first dates of validation and of the test."""

    validation: date
    test: date

    def split(self, day: date) -> str:
        if day >= self.test:
            return TEST
        return VALIDATION if day >= self.validation else TRAIN


@dataclass(frozen=True)
class OwnData:
    instances: list[SplitInstance]
    cuts: SplitDates | None


def own_data(settings: Label, earlier: SplitDates | None) -> OwnData:
    """The `earlier` cuts stand while they still split the data, so that new data moves no day."""
    files = _distinct_files(settings.folder) if settings.folder else {}
    placed = [SplitInstance(p.parts[0], each) for p, each in files.items() if len(p.parts) > 1]
    loose = {path: each for path, each in files.items() if len(path.parts) == 1}
    dated = [each for each in loose.values() if _dates(each)]
    placed += [
        SplitInstance(split_by_name(path.stem, settings), each)
        for path, each in loose.items()
        if not _dates(each)
    ]
    history = _history(settings)
    days = sorted({day for each in (*dated, history) if each for day in _dates(each)})
    cuts = _split_dates(days, settings, earlier) if days else None
    if cuts:
        _log.info(
            f"Dated days are split by time: validation from {cuts.validation}, and the test from "
            f"{cuts.test}. To move those dates, set label.validation_from and label.test_from."
        )
        placed += [piece for each in dated for piece in _pieces(each, cuts)]
    windows = list(_windows(history, cuts, settings.window)) if history and cuts else []
    return OwnData(_without_shared_days(placed) + windows, cuts)


def _distinct_files(folder: Path) -> dict[Path, Instance]:
    """By their path within the folder. Subfolders named after the splits count too."""
    paths = [path for part in (*SPLITS, "") for path in sorted((folder / part).glob("*.json"))]
    if not paths:
        raise InputError(f"label.folder: {folder} holds no .json instance files. Check the path.")
    instances = {}
    seen = set()
    for path in paths:
        instance = read_instance(path).model_copy(update={"name": None})
        if (key := digest(instance_content(instance))) not in seen:
            instances[path.relative_to(folder)] = instance
        seen.add(key)
    if repeats := len(paths) - len(instances):
        _log.info(f"{folder}: {repeats} files repeat others, and are used once.")
    return instances


def _history(settings: Label) -> Instance | None:
    if settings.orders is None:
        return None
    files = settings.model_dump(include={"orders", "rates", "tariff", "mapping"}, exclude_none=True)
    history = complete_days(read(**settings.options | files))
    if not _dates(history):
        raise InputError(f"label.orders: the scenarios of {settings.orders} need to be dates.")
    return history.model_copy(update={"name": None})


def _dates(instance: Instance) -> list[date]:
    """Of each scenario, or none unless all have one."""
    dates = [day for scenario in instance.scenarios if (day := iso_date(scenario.name))]
    return dates if len(dates) == len(instance.scenarios) else []


def in_time_order(instance: Instance) -> list[int]:
    """The scenarios' positions by date, or as they stand if they have no dates."""
    dates = _dates(instance)
    return sorted(range(len(instance.scenarios)), key=dates.__getitem__ if dates else None)


def split_by_name(name: str, settings: Label) -> str:
    key = digest(name)
    place = int(key, 16) / 16 ** len(key)
    if place < settings.test_share:
        return TEST
    is_validation = (1 - place) / (1 - settings.test_share) < settings.validation_share
    return VALIDATION if is_validation else TRAIN


def _split_dates(days: Sequence[date], settings: Label, earlier: SplitDates | None) -> SplitDates:
    if earlier and {earlier.split(day) for day in days} != set(SPLITS):
        earlier = None

    def start_of_last(share: float, among: Sequence[date]) -> date:
        first = round((1 - share) * len(among))
        return among[first] if first < len(among) else date.max

    test = settings.test_from or (
        earlier.test if earlier else start_of_last(settings.test_share, days)
    )
    is_kept = earlier is not None and earlier.test == test
    validation = settings.validation_from or (
        earlier.validation
        if earlier and is_kept
        else start_of_last(settings.validation_share, [day for day in days if day < test])
    )
    return SplitDates(min(validation, test), test)


def _runs(instance: Instance, cuts: SplitDates) -> dict[str, list[int]]:
    """The scenarios of each split, in order of time."""
    dates = _dates(instance)
    runs = groupby(in_time_order(instance), lambda day: cuts.split(dates[day]))
    return {split: list(days) for split, days in runs}


def _pieces(instance: Instance, cuts: SplitDates) -> list[SplitInstance]:
    """A file that reaches over a cut is divided there."""
    runs = _runs(instance, cuts).items()
    return [SplitInstance(split, with_days(instance, days)) for split, days in runs]


def _windows(history: Instance, cuts: SplitDates, length: int) -> Iterator[SplitInstance]:
    """A window's label is the best booking for its days. Its features are of the days before."""
    order = in_time_order(history)
    runs = _runs(history, cuts)
    for split in SPLITS:
        days = runs.get(split, [])
        offset = order.index(days[0]) if days else 0
        step = min(TRAINING_STEP, length) if split == TRAIN else length
        usable = range(max(offset, FEWEST_PAST_DAYS), offset + len(days))
        rounds = whole_rounds(usable, length, MOST_PAST_DAYS, step)
        if not rounds and split != TEST:
            raise InputError(
                f"label.orders has {len(days)} days for the split '{split}', which is too few for "
                f"a window of {length}. Lower label.window, or give a longer history."
            )
        for each in rounds:
            past = with_days(history, (order[day] for day in each.past))
            coming = with_days(history, (order[day] for day in each.coming))
            yield SplitInstance(split, coming, past)


def _without_shared_days(instances: list[SplitInstance]) -> list[SplitInstance]:
    """An instance that repeats a day of an earlier split would be scored on what was learnt."""
    kept = []
    earlier: set[object] = set()
    for split in SPLITS:
        members = [each for each in instances if each.split == split]
        clean = [each for each in members if earlier.isdisjoint(_distinctive_days(each.instance))]
        if left_out := len(members) - len(clean):
            _log.info(
                f"{left_out} instances are left out of the split '{split}', since they share days "
                "with an earlier split. Name scenarios by their ISO dates to split them by time."
            )
        earlier.update(day for each in clean for day in _distinctive_days(each.instance))
        kept += clean
    return kept


def _distinctive_days(instance: Instance) -> list[object]:
    return [
        (day.sizes, day.copies, day.weights)
        for day in instance.scenarios
        if len(day.sizes) >= DISTINCTIVE_ENTRIES
    ]
