"""The public interface as data. After adding to it, run: python -m tests.released.interface

That adds to `interface.json`, and never removes or changes what a release has put there.
"""

import dataclasses
import inspect
import json
from pathlib import Path

from pydantic import BaseModel
from typer.main import get_command

import l2o
from l2o.app.cli.application import application
from l2o.app.web import requests, server
from l2o.formats.options import TableOptions

RELEASED = Path(__file__).with_name("interface.json")


def command_line():
    for name, command in get_command(application()).commands.items():
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        for place, argument in enumerate(arguments):
            yield f"l2o {name}, argument {place}", "required" if argument.required else "optional"
        for option in (each for each in command.params if each not in arguments):
            form = "switch" if option.is_flag else "repeated" if option.multiple else "value"
            for flag in option.opts:
                yield f"l2o {name} {flag}", f"{form}, default {option.default!r}"


def parameters(name, function):
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        where = f"position {place}" if each.kind == each.POSITIONAL_OR_KEYWORD else each.kind.name
        default = getattr(each.default, "__name__", repr(each.default))
        yield f"{name}({each.name})", f"{where}, default {default}"


def members(name, kind):
    if issubclass(kind, BaseModel):
        fields = {field: info.is_required() for field, info in kind.model_fields.items()}
    else:
        fields = {
            field.name: field.default is field.default_factory
            for field in (dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ())
        }
    for field, is_required in fields.items():
        yield f"{name}.{field}", "required" if is_required else "optional"
    if kind in (l2o.Stage, l2o.TwoStageProgram):
        yield from parameters(name, kind)
    if kind is l2o.TwoStageProblem:
        for method in (*kind.__abstractmethods__, "labels", "rivals", "decide"):
            yield from parameters(f"{name}.{method}", getattr(kind, method))
    if hasattr(kind, "to_dict"):
        yield from parameters(f"{name}.to_dict", kind.to_dict)


def python():
    for name in l2o.__all__:
        thing = getattr(l2o, name)
        yield name, "class" if inspect.isclass(thing) else "function"
        yield from (members if inspect.isclass(thing) else parameters)(name, thing)
    for option in TableOptions.model_fields:
        yield f"read({option})", "option"


def routes():
    described = server.application(None).openapi()
    for path, verbs in described["paths"].items():
        for verb in verbs:
            yield f"{verb.upper()} {path}", "route"
    for name, schema in described["components"]["schemas"].items():
        if hasattr(requests, name):
            for field in schema["properties"]:
                is_required = field in schema.get("required", ())
                yield f"API {name}.{field}", "required" if is_required else "optional"


def interface():
    return dict(command_line()) | dict(python()) | dict(routes())


if __name__ == "__main__":
    released = json.loads(RELEASED.read_text()) if RELEASED.exists() else {}
    RELEASED.write_text(json.dumps(interface() | released, indent=0, sort_keys=True) + "\n")
