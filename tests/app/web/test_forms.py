"""The API's fields, the page's forms and its words all follow from the requests."""

from datetime import date
from pathlib import Path

import pytest
from pydantic import TypeAdapter

from l2o.app.web import server
from l2o.app.web.forms import form_fields, setting_fields
from l2o.app.web.records import AnswerButton
from l2o.app.web.requests import OPTIONS, RunRequest
from l2o.app.web.wording import Page
from l2o.core.messages import Message, Remedy, option, table_option, worded_for
from l2o.core.options import leaves
from l2o.operations.backtests.request import BacktestRequest
from l2o.operations.waiting.request import DispatchRequest
from tests.app.web.serving import FOREIGN_OPTION


def test_an_option_has_one_type_in_all_kinds_of_run():
    """The API has one field for it."""
    schemas = {}
    for options in OPTIONS.values():
        for name, each in options.items():
            assert Path not in leaves(each.api_type), name
            schema = TypeAdapter(each.api_type).json_schema()
            schema = schema.get("anyOf", [schema])[0] | {"description": ""}  # without null
            assert schemas.setdefault(name, schema) == schema, name


def test_the_api_describes_each_option_for_each_kind_that_takes_it():
    fields = RunRequest.model_json_schema()["properties"]
    for kind, options in OPTIONS.items():
        for name, each in options.items():
            assert kind in fields[name]["description"]
            assert each.about.help in fields[name]["description"]


def test_a_request_reaches_the_library_under_its_names_and_with_its_defaults():
    asked = RunRequest(kind="dispatch", start="2026-03-02T00:00:00Z", wait=1, currency="EUR")
    assert asked.to(DispatchRequest) == DispatchRequest(date=date(2026, 3, 2), wait=1)
    assert RunRequest(kind="backtest", time_limit=None).to(BacktestRequest).time_limit == 2


def test_each_type_of_option_gets_its_control():
    fields = {each.option: each for each in (*setting_fields(), *form_fields("schedule"))}
    expected = {
        "start": "date",
        "days": "number",
        "commit": "choice",
        "holidays": "text",
        "keep_odd_days": "switch",
        "where": "list",
        "limits": "pairs",
        "dimension_columns": "text",
    }
    assert {name: fields[name].kind for name in expected} == expected
    assert fields["days"].limits == {"min": 1, "max": 92}


@pytest.mark.parametrize("kind", OPTIONS)
def test_the_fields_of_a_form_have_distinct_labels_and_plain_help(kind):
    fields = [*form_fields(kind), *setting_fields()]
    assert len({each.label for each in fields}) == len(fields)
    assert not [each.help for each in fields if FOREIGN_OPTION.search(each.help)]


def test_a_time_limit_is_not_taken_over_by_another_kind_of_run():
    """The page takes over those options that have the same label."""
    labels = [each["time_limit"].label for each in OPTIONS.values() if "time_limit" in each]
    assert len(set(labels)) == len(labels)


@pytest.mark.parametrize(
    ("kind", "named", "words"),
    [
        ("schedule", option("start"), "“First date”"),
        ("schedule", option("commit", "weekday"), "“Bookings: One weekly pattern”"),
        ("schedule", option("days", 200), None),
        ("schedule", option("calendar"), None),
        ("schedule", table_option("prices_on"), None),
        ("dispatch", option("date"), "“Date”"),
        ("dispatch", option("service"), None),
        ("dispatch", table_option("start"), None),
        ("plan", table_option("start"), "“Use dates from”"),
        ("plan", option("method"), None),
        ("", option("time_limit"), None),
        ("", table_option("rates"), "the rate card"),
        ("", table_option("where", ["kg<30", "mode=road"]), "“Where: kg<30; mode=road”"),
        ("", table_option("mapping"), None),
        ("", table_option("rates_sheet"), None),
    ],
)
def test_a_remedy_is_shown_only_if_the_page_has_its_field(kind, named, words):
    with worded_for(Page(kind)):
        message = Message("It failed.", Remedy("Set {}.", named))
    assert message == (f"It failed. Set {words}." if words else "It failed.")


def test_a_remedy_with_a_label_and_values_is_a_button():
    both = option("date", date(2026, 3, 2)), table_option("skip_bad_rows", True)
    message = Message(
        "It failed.",
        Remedy("Set {} and {}.", *both, label="go on"),
        Remedy("Raise {}.", option("wait"), label="Has no value"),
        Remedy("Use {}.", option("service", 0.9), label="Is not of a dispatch"),
        Remedy("Use {}.", option("wait", 1)),
    )
    changes = {"start": "2026-03-02", "setup": {"skip_bad_rows": True}}
    assert Page("dispatch").buttons(message) == [AnswerButton("Go on", changes)]


def test_no_line_of_a_script_is_too_long():
    """The formatter leaves long strings and comments as they are."""
    scripts = list(Path(server.__file__).with_name("static").glob("*.js"))
    lines = [line for path in scripts for line in path.read_text("utf-8").splitlines()]
    assert lines
    assert [line for line in lines if len(line) > 100] == []
