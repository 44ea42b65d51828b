import pytest

import l2o
from l2o.formats.files.json_files import instance_from
from tests.support import van

DAY = {"sizes": [1]}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (
            {"offers": [{"name": "van", "capcity": 1, "cost": 1}]},
            "offers[0].capcity is not a known field. Did you mean 'capacity'?",
        ),
        ({"offers": [van(capacity=0)]}, "offers[0].capacity should be a number above 0"),
        ({"offers": [van(cost="9")]}, "offers[0].cost should be a number"),
        ({"offers": [van(count=1.5)]}, "offers[0].count should be a whole number"),
        ({"offers": [van(count=True)]}, "offers[0].count should be a whole number"),
        ({"offers": [van(), van()]}, "uses the name 'van' twice"),
        ({"offers": [van(count=1, min_count=2)]}, "min_count (2) of 'van' is above its count"),
        ({"scenarios": []}, "scenarios should not be empty"),
        ({"scenarios": [{}]}, "scenarios[0].sizes is missing"),
        ({"scenarios": [{"sizes": [1, float("nan")]}]}, "scenarios[0].sizes[1]"),
        ({"scenarios": [DAY | {"counts": [1, 2]}]}, "counts has 2 entries and sizes has 1"),
        ({"scenarios": [DAY | {"counts": [10**12]}]}, "scenarios[0].counts[0]"),
        ({"scenarios": [DAY | {"probability": 1}, DAY]}, "scenarios[1].probability is missing"),
        ({"scenarios": [DAY | {"probability": 0.4}] * 2}, "add up to 0.8"),
        ({"scenarios": [DAY | {"delivered": {"vn": [1]}}]}, "Did you mean 'van'?"),
        ({"scenarios": [DAY | {"delivered": {"van": [11]}}]}, "above the offer's capacity"),
        ({"format": "l2o-instance/2"}, "newer l2o"),
        ({"format": "l2o-plan/1"}, "right file"),
    ],
)
def test_bad_input_names_the_file_the_field_and_the_mend(content, words):
    with pytest.raises(l2o.InputError) as error:
        instance_from({"offers": [van()], "scenarios": [DAY]} | content, "depot.json")
    assert str(error.value).startswith("depot.json: ")
    assert words in str(error.value)


def test_every_public_name_resolves():
    assert all(callable(getattr(l2o, name)) for name in l2o.__all__)
