"""Messages name options as data, and each front end words them."""

import ast
import pickle
import re
import tokenize
from functools import cache

import pytest

import l2o
from l2o.app.service.command_line import CommandLine, flags_of, shell_command
from l2o.app.service.display import DisplayRequest
from l2o.core.errors import InputError
from l2o.core.messages import Message, Remedy, option, table_option, worded_for
from l2o.core.options import declared, takes
from l2o.formats.options import read_options
from l2o.learning.methods.request import PlanRequest
from l2o.operations.scheduling.request import ScheduleRequest
from tests.options import option_names
from tests.support import EXAMPLES, ROOT

FLAG = re.compile(r"(?<![\w-])(?:--[a-z{][\w-]*|-o\b)")
MAY_SPELL_FLAGS = ("l2o/app/cli/", "l2o/app/service/command_line.py")
EXCEPTIONS = {
    "l2o/core/options.py": ["--{", "--help"],  # where an option's name becomes its flag
    "l2o/pipeline/run.py": ["--backend-store-uri"],  # of MLflow
    "l2o/report/training/model_card.py": ["--profile"],  # the command that made a model
    "l2o/research/benchmarks/scale.py": ["--orders", "--rates", "--json"],  # it times the command
}
SCHEDULE = CommandLine(
    flags_of(declared(ScheduleRequest).values()), flags_of(read_options().values())
)


@cache
def sources():
    paths = sorted((ROOT / "l2o").rglob("*.py"))
    return {path.relative_to(ROOT).as_posix(): path.read_text("utf-8") for path in paths}


def texts_in(source):
    """Its strings, docstrings and comments."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node.value
        elif isinstance(node, ast.JoinedStr):
            yield "".join(
                part.value if isinstance(part, ast.Constant) else "{" for part in node.values
            )
    for token in tokenize.generate_tokens(iter(source.splitlines(keepends=True)).__next__):
        if token.type == tokenize.COMMENT:
            yield token.string


def flags_in(source):
    if not FLAG.search(source):  # parsing is slow
        return set()
    return {flag for text in texts_in(source) for flag in FLAG.findall(text)}


@pytest.mark.parametrize(
    ("source", "flags"),
    [
        ('raise InputError("Raise --time-limit.")', {"--time-limit"}),
        ('log.info(f"Run `l2o plan --orders {path} -o x`.")', {"--orders", "-o"}),
        ('text = f"Set --{name}."', {"--{"}),
        ("days = 7  # as by --days", {"--days"}),
        ('ax.plot(a--b, ls="--")', set()),
    ],
)
def test_a_flag_is_found_however_it_is_written(source, flags):
    assert flags_in(source) == flags


def test_the_library_spells_no_flag():
    spelt = [
        f"{path}: {flag}"
        for path, source in sources().items()
        if not path.startswith(MAY_SPELL_FLAGS)
        for flag in flags_in(source)
        if flag not in EXCEPTIONS.get(path, ())
    ]
    assert spelt == []


def test_every_option_that_a_message_names_is_declared():
    known = {"option": option_names(), "table_option": read_options()}
    named = [
        (path, *call)
        for path, source in sources().items()
        for call in re.findall(r'(?<![\w.])((?:table_)?option)\(\s*"(\w+)"', source)
    ]
    assert len(named) > 50
    assert [(path, name) for path, function, name in named if name not in known[function]] == []


@pytest.mark.parametrize(
    ("named", "flags"),
    [
        (option("start"), "--from"),
        (table_option("start", "2026-03-02"), "--start 2026-03-02"),
        (option("keep_odd_days", True), "--keep-odd-days"),
        (option("closed", ["sat", "sun"]), "--closed sat,sun"),
        (table_option("class_columns", ["a", "b c"]), "--class-column a --class-column 'b c'"),
        (table_option("where", "kg<30"), "--where 'kg<30'"),
        (table_option("limits", {"kg": "Max kg", "m": ""}), "--limit kg='Max kg' --limit m"),
        (table_option("dimension_columns", ("l", "w", "h")), "--dimension-columns l,w,h"),
    ],
)
def test_the_command_line_words_an_option_by_its_declaration(named, flags):
    with worded_for(pickle.loads(pickle.dumps(SCHEDULE))):
        assert str(named) == flags


def test_a_remedy_is_left_out_where_its_option_cannot_be_set():
    remedies = [Remedy("Set {}.", option(name)) for name in ("days", "current", "gap")]

    @takes(PlanRequest)
    def in_python(_: PlanRequest) -> Message:
        return Message("No plan.", *remedies)

    assert in_python() == "No plan. Set `gap`."
    with worded_for(SCHEDULE):
        assert in_python() == "No plan. Set --days. Set --gap."


def test_python_names_a_bad_option_as_its_argument():
    with pytest.raises(InputError, match=r"^`time_limit` should be greater than 0"):
        l2o.plan("absent.json", time_limit=0)
    with pytest.raises(InputError, match=r"^`period` should be 'day'"):
        l2o.read(EXAMPLES / "orders.csv", EXAMPLES / "rates.csv", period="year")
    with pytest.raises(TypeError, match=r"plan\(\) got an unexpected keyword argument 'current'"):
        l2o.plan("absent.json", current={"van": 1})


def test_a_request_as_a_shell_command():
    tables = {"orders": ["a.csv", "b c.csv"], "rates": "r.csv", "prices": {"van": 90.0}}
    request = PlanRequest(gap=0.01, current={"cargo bike": 2}, loads=False)
    assert shell_command("plan", tables, request, DisplayRequest("$")) == (
        "l2o plan --orders a.csv --orders 'b c.csv' --rates r.csv --price van=90.0 --gap 0.01 "
        "--current 'cargo bike=2' --currency '$'"
    )
