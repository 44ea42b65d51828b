"""A new option of `schedule` reaches all four front ends from its one declaration.

The front ends read the request as they are imported, so this file runs itself in a new process.
There one line is added to the request's source, and the scheduler only reports what it is given.
"""

import contextlib
import io
import json
import subprocess
import sys
from dataclasses import asdict
from importlib.util import find_spec, module_from_spec
from pathlib import Path

HELP = "Vans to keep in reserve."
DECLARATION = f"    spare_vans: Annotated[int, Field(ge=0), About({HELP!r})] = 0\n"
KEYWORDS_ONLY = "    _: KW_ONLY\n"


def declare_the_option():
    spec = find_spec("l2o.operations.scheduling.request")
    before, after = Path(spec.origin).read_text("utf-8").split(KEYWORDS_ONLY)
    module = sys.modules[spec.name] = module_from_spec(spec)
    exec(before + KEYWORDS_ONLY + DECLARATION + after, vars(module))


def use_the_option():
    from l2o.core.errors import InputError
    from l2o.core.messages import option
    from l2o.operations.scheduling import api

    def make_schedule(_history, request):
        raise InputError(f"{option('spare_vans')} is {request.spare_vans}.")

    api.make_schedule = make_schedule


def on_the_command_line(*arguments):
    from l2o.app.cli.main import main

    with (
        contextlib.redirect_stdout(io.StringIO()) as printed,
        contextlib.redirect_stderr(printed),
        contextlib.suppress(SystemExit),
    ):
        main(["schedule", *arguments])
    return printed.getvalue()


def what_each_front_end_says(history):
    import l2o
    from l2o.app.web.forms import form_fields
    from l2o.app.web.requests import RunRequest
    from l2o.app.web.wording import Page
    from l2o.core.messages import worded_for
    from l2o.operations.scheduling import api
    from l2o.operations.scheduling.request import ScheduleRequest

    def error_of(function, *arguments, **keywords):
        try:
            function(*arguments, **keywords)
        except l2o.InputError as error:
            return str(error)

    posted = RunRequest.model_validate_json('{"kind": "schedule", "spare_vans": 3}')
    with worded_for(Page("schedule")):
        served = error_of(api.make_schedule, history, posted.to(ScheduleRequest))
    return {
        "help": on_the_command_line("--help-all"),
        "command line": on_the_command_line(history, "--spare-vans", "1"),
        "bad flag": on_the_command_line(history, "--spare-vans", "-1"),
        "docstring": l2o.schedule.__doc__,
        "python": error_of(l2o.schedule, history, spare_vans=2),
        "schema": RunRequest.model_json_schema()["properties"]["spare_vans"],
        "api": served,
        "form": {each.option: asdict(each) for each in form_fields("schedule")}["spare_vans"],
    }


def test_one_declaration_reaches_the_command_line_python_the_api_and_the_form():
    history = Path(__file__).parents[1] / "released/dated-instance-1.json"
    command = [sys.executable, "-P", __file__, history]
    said = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)

    assert "--spare-vans" in said["help"]
    assert said["command line"] == "Error: --spare-vans is 1.\n"
    assert said["bad flag"].startswith("Error: --spare-vans should be greater than or equal to 0")
    assert f"spare_vans: {HELP}" in said["docstring"]
    assert said["python"] == "`spare_vans` is 2."
    assert (said["schema"]["minimum"], HELP in said["schema"]["description"]) == (0, True)
    assert said["api"] == "“Spare vans” is 3."
    field = {"label": "Spare vans", "help": HELP, "kind": "number", "limits": {"min": 0}}
    assert {name: said["form"][name] for name in field} == field


if __name__ == "__main__":
    declare_the_option()
    use_the_option()
    print(json.dumps(what_each_front_end_says(sys.argv[1])))
