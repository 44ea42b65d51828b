"""A saved model's README."""

from l2o.learning.saved import Manifest
from l2o.model.tables import Row
from l2o.report.study import OWN
from l2o.report.text import markdown_table


def model_card(manifest: Manifest, profile: str) -> str:
    families = _families(manifest)
    ranges = [
        {"Trait": name, "From": low, "To": high} for name, (low, high) in manifest.traits.items()
    ]
    has_own = OWN in manifest.families
    has_synthetic = bool(manifest.families.keys() - {OWN})
    sources = ["synthetic instances"] * has_synthetic
    sources += ["the trainer's own instances (family `own`)"] * has_own
    data = " and ".join(sources)
    limits = ["Contract minimums and `unserved_cost` are in no generated family."] * has_synthetic
    gap = manifest.scores["validation_gap"]
    notes = "".join(f"- {note}\n" for note in [*limits, *manifest.notes])
    return f"""# Model card: {manifest.classifier}

For each bin on offer, this model gives the chance that the best booking for the long run takes it.
`classifier` books by those chances, and `learned` and `auto` start their searches from them. Costs
and bounds never depend on the model.

Made by `l2o stage all --profile {profile}`, which chose it by validation cost gap.

## Data

The data are {data}, labelled by the `exact` method.
A label that was not proven optimal in its time limit is used only if its gap is within
`train.most_label_gap`. The validation gap is what the predicted booking costs above the label's, on
the label's days and with greedy loads. It is a mean over the profile's `features.sample_lengths`,
so it includes the cost of booking from few days. Its mean over instances is {gap:.3f}%.

{markdown_table(families)}
## Features

{", ".join(f"`{name}`" for name in manifest.features)}

## Limits

- An instance three times beyond one of the ranges below gets a note.
{notes}
{markdown_table(ranges)}
Trained with {_libraries(manifest)}.
"""


def problem_card(manifest: Manifest, profile: str) -> str:
    families = _families(manifest)
    source = "the trainer's own files (family `own`)" if OWN in manifest.families else ""
    drawn = "synthetic instances" if manifest.families.keys() - {OWN} else ""
    notes = "".join(f"- {note}\n" for note in manifest.notes)
    return f"""# Model card: {manifest.classifier}

For each first-stage choice of the problem `{manifest.problem}`, this model gives the chance that
the best decision makes it. Costs and bounds never depend on the model.

Made by the pipeline's profile `{profile}`, which chose it by validation cost gap.

## Data

The data are {" and ".join(filter(None, [drawn, source]))}, labelled by the problem's exact solve.
A label that was not proven optimal in its time limit is used only if its gap is within
`train.most_label_gap`. The validation gap is what the repaired decision costs above the label's, on
the label's scenarios. Its mean over instances is {manifest.scores["validation_gap"]:.3f}%.

{markdown_table(families)}
## Features

{", ".join(f"`{name}`" for name in manifest.features)}

## Limits

- It has seen only the families above.
{notes}
Trained with {_libraries(manifest)}.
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


def _libraries(manifest: Manifest) -> str:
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
