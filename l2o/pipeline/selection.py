"""Choosing the winner, on validation instances alone.

A few dear days decide a mean cost, so close models cannot be told apart by it. Of those that tie
with the cheapest, the winner has the truest chances: thousands of bins measure that, and decoding
adds chances up.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from l2o.core.errors import InputError
from l2o.core.model.tables import Row
from l2o.core.runtime.statistics import mean_and_margin
from l2o.learning.saved import Model
from l2o.pipeline.scoring import ACCURACY, BRIER, SCORE, ValidationScores

WINS = "wins"
TIES = "ties"
NO_DIFFERENCE = 1e-9


@dataclass(frozen=True)
class ModelChoice:
    winner: str
    ties: list[str]  # the others whose costs are as good, as far as validation can tell
    notes: list[str]


def choose(validation: ValidationScores, eligible: Mapping[str, Model]) -> ModelChoice:
    saved = [name for name, model in eligible.items() if model.can_be_saved]
    if not saved:
        raise InputError(
            "None of the classifiers can be saved without code, so none can be the winner. Add one "
            "of the built-in ones to train.classifiers."
        )
    tied = _as_good_as_the_cheapest(validation, saved)
    by_cost = sorted(tied, key=lambda name: validation.gaps[name].mean())
    winner = min(by_cost, key=lambda name: validation.scores(name)[BRIER])
    ties = [name for name in tied if name != winner]
    notes = []
    if ties:
        notes.append(
            f"On {len(validation.gaps)} validation instances, {winner} ties in cost with "
            f"{', '.join(ties)}. It was chosen for the least error in its chances."
        )
    if (cheapest := validation.gaps[list(eligible)].mean().idxmin()) not in saved:
        notes.append(f"{cheapest} validates best, but it cannot be saved without code.")
    return ModelChoice(winner, ties, notes)


def _as_good_as_the_cheapest(validation: ValidationScores, names: Collection[str]) -> list[str]:
    """By the paired 95% interval, or by the cheapest's own if that is narrower.

    Otherwise a model could tie by being erratic.
    """
    gaps = validation.gaps[list(names)]
    cheapest = gaps[gaps.mean().idxmin()].to_numpy()
    widest = mean_and_margin(cheapest).margin or 0

    def ties(name: str) -> bool:
        excess = mean_and_margin(gaps[name].to_numpy() - cheapest)
        return excess.mean <= min(excess.margin or 0, widest) + NO_DIFFERENCE

    return list(filter(ties, names))


def leaderboard(models: Mapping[str, Model], choice: ModelChoice | None = None) -> list[Row]:
    """Cheapest first."""
    verdicts = dict.fromkeys(choice.ties, TIES) | {choice.winner: WINS} if choice else {}
    rows = []
    for name, model in sorted(models.items(), key=lambda pair: pair[1].manifest.scores[SCORE]):
        scores = model.manifest.scores
        row: Row = {
            "model": name,
            "features": len(model.manifest.features),
            "validation gap %": scores[SCORE],
            "accuracy": scores[ACCURACY],
            "Brier score": scores.get(BRIER),
        }
        rows.append(row | {"verdict": verdicts.get(name, "")} if choice else row)
    return rows
