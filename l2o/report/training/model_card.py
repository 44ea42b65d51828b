"""A saved model's README."""

from dataclasses import dataclass

from l2o.core.model.tables import Row
from l2o.learning.saved import BOOKING, Manifest, RankerManifest
from l2o.report.text import markdown_table
from l2o.report.training.study import OWN


@dataclass(frozen=True)
class _CardWords:
    """What a classifier's card says of its problem."""

    purpose: str
    solve: str
    gap: str
    limit: str


BOOKING_WORDS = _CardWords(
    purpose="For each bin on offer, this model gives the chance that the best booking for the long "
    "run takes it.\n`classifier` books by those chances, and `learned` and `auto` start their "
    "searches from them.",
    solve="the `exact` method",
    gap="what the predicted booking costs above the label's, on\nthe label's days and with greedy "
    "loads. It is a mean over the profile's `features.sample_lengths`,\nso it includes the cost of "
    "booking from few days.",
    limit="An instance three times beyond one of the ranges below gets a note.",
)
PROBLEM_WORDS = _CardWords(
    purpose="For each first-stage choice of the problem `{problem}`, this model gives the chance "
    "that\nthe best decision makes it.",
    solve="the problem's exact solve",
    gap="what the repaired decision costs above the label's, on\nthe label's scenarios.",
    limit="It has seen only the families above.",
)
RANKED_PURPOSE = (
    "For each bin on offer, the classifier gives the chance that the best booking for the long\n"
    "run takes it. `learned` and `auto` start their searches from those chances. For\n"
    "`classifier` and `predict`, the ranker chooses among that booking and those of a few rules."
)
NO_CONTRACTS = "Contract minimums and `unserved_cost` are in no generated family."


def model_card(manifest: Manifest, profile: str) -> str:
    is_booking = manifest.problem == BOOKING
    words = BOOKING_WORDS if is_booking else PROBLEM_WORDS
    sources = []
    limits = [words.limit]
    if manifest.families.keys() - {OWN}:
        sources.append("synthetic instances")
        if is_booking:
            limits.append(NO_CONTRACTS)
    if OWN in manifest.families:
        sources.append("the trainer's own instances (family `own`)")
    notes = "".join(f"- {note}\n" for note in (*limits, *manifest.notes))
    ranges = [
        {"Trait": name, "From": low, "To": high} for name, (low, high) in manifest.traits.items()
    ]
    range_table = f"\n{markdown_table(ranges)}" if ranges else ""
    made_by = f"`l2o stage all --profile {profile}`, which chose it by validation cost gap"
    purpose = words.purpose.format(problem=manifest.problem)
    ranker = ""
    if manifest.ranker:
        made_by = f"`l2o stage all`, and given its ranker by `l2o stage ranker --profile {profile}`"
        purpose = RANKED_PURPOSE
        ranker = _ranker_section(manifest.ranker)
    return f"""# Model card: {manifest.classifier}{", with a ranker" if ranker else ""}

{purpose}
A poor prediction can give a more expensive answer, but never a wrong cost or bound.

Made by {made_by}.

## Data

The data are {" and ".join(sources)}, labelled by {words.solve}.
A label that was not proven optimal in its time limit is used only if its gap is within
`train.most_label_gap`. The validation gap is {words.gap}
Its mean over instances is {manifest.scores["validation_gap"]:.3f}%.

{markdown_table(_families(manifest))}
## Features

{", ".join(f"`{name}`" for name in manifest.features)}

## Limits

{notes}{range_table}
Trained with {_libraries(manifest)}.
{ranker}"""


def _ranker_section(ranker: RankerManifest) -> str:
    families = [
        {
            "Family": family,
            "Training instances": count,
            "Validation regret %": ranker.scores.get(f"validation_regret:{family}"),
        }
        for family, count in ranker.families.items()
    ]
    settings = ranker.settings
    lengths = settings["sample_lengths"]
    return f"""
## The ranker

The sections above are about the classifier. The ranker has {settings["trees"]} boosted trees, and
learnt from other synthetic instances. Each gave {len(lengths)} shortlists of bookings, from
{min(lengths)} to {max(lengths)} days. A booking's regret is what it costs above the best
one proposed, with greedy loads on {settings["fresh_scenarios"]} fresh days. Each day that it cannot
serve adds the cost of {settings["unserved_day"]:g} usual days.

{markdown_table(families)}
Its features are {", ".join(f"`{name}`" for name in ranker.features)}.

Trained with {_libraries(ranker)}.
"""


def waste_card(manifest: Manifest, profile: str) -> str:
    days = sum(manifest.families.values())
    scores = manifest.scores
    return f"""# Model card: waste network

For each kind of bin, this model predicts how much it will hold once a whole tight day is packed.
`auto` starts its search from the booking that is best by those figures. Costs and bounds never
depend on the model.

Made by `l2o stage waste --profile {profile}`.

## Data

The data are {days:,} synthetic days of the family `tight-mixed`. l2o packed each for
{manifest.settings["bookings"]} random bookings, and the network is fitted to their spot cost.
On unseen days its error is {scores["error"]:.2f}% of what the day would cost with nothing booked.
The best rule on the same trial loads has an error of {scores["error_of_rule"]:.2f}%.

## Features

{", ".join(f"`{name}`" for name in manifest.features)}

## Limits

- The days have 20 to 500 items, with a size and at most a weight, and no freight rules.
- Spot bins are taken to be unlimited.

Trained with {_libraries(manifest)}.
"""


def _libraries(manifest: Manifest | RankerManifest) -> str:
    return ", ".join(f"{name} {number}" for name, number in manifest.libraries.items())


def _families(manifest: Manifest) -> list[Row]:
    return [
        {
            "Family": family,
            "Training instances": count,
            "Validation gap %": manifest.scores.get(f"validation_gap:{family}"),
        }
        for family, count in manifest.families.items()
    ]
