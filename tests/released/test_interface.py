"""A program that was written against a release keeps working."""

import inspect
import json
import re

import pytest

import l2o
from tests.released.interface import RELEASED, interface
from tests.support import ROOT


def with_plain_numbers(described):
    """A default of 60 is the same as one of 60.0."""
    return {name: re.sub(r"(default \d+)\.0$", r"\1", text) for name, text in described.items()}


def test_every_released_flag_parameter_and_field_is_as_it_was():
    released, today = map(with_plain_numbers, (json.loads(RELEASED.read_text()), interface()))
    assert len(released) > 500
    changed = {name for name in released if today.get(name) != released[name]}
    # A flag that took one value may come to take several.
    assert {n for n in changed if today.get(n) != released[n].replace("value", "repeated")} == set()


def test_what_is_new_is_on_record():
    """Otherwise a later change could remove it unnoticed."""
    assert interface().keys() == json.loads(RELEASED.read_text()).keys()


@pytest.mark.parametrize("name", l2o.__all__)
def test_every_public_name_is_documented_with_its_parameters_or_fields(name):
    text = getattr(l2o, name).__doc__
    assert text and text.split("\n")[0].endswith(".")
    assert f"`{name}" in (ROOT / "docs/reference/commands.md").read_text()
    parts = [re.fullmatch(rf"{name}[.(](\w+)\)?", each) for each in interface()]
    if inspect.isfunction(thing := getattr(l2o, name)):
        parts = [[None, each] for each in inspect.signature(thing).parameters]
    assert [part[1] for part in parts if part and f"{part[1]}: " not in text] == []


def test_the_published_schema_is_that_of_the_classes():
    """To renew it: python -m l2o.formats.schema > docs/instance.schema.json"""
    from l2o.formats.schema import instance_schema

    published = json.loads((ROOT / "docs/instance.schema.json").read_text())
    assert published == instance_schema()
    for record in (published, *published["$defs"].values()):
        assert record["additionalProperties"] is False
        assert all(field["description"] for field in record["properties"].values())
