"""Instance, plan and schedule files."""

import json
import re
import uuid
from dataclasses import MISSING, fields
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any
from warnings import warn

from pydantic import BaseModel, Field, create_model

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, table_option
from l2o.core.model.decision import DECISION_FORMAT, Decision
from l2o.core.model.dispatch import LEDGER_FORMAT, Dispatch, Ledger
from l2o.core.model.instance import Instance, Origin
from l2o.core.model.numbers import parse_decimal
from l2o.core.model.plan import PLAN_FORMAT, Plan
from l2o.core.model.schedule import SCHEDULE_FORMAT, Schedule
from l2o.core.model.timing import with_export_date
from l2o.core.model.two_stage import TwoStageProgram
from l2o.core.model.validation import validate
from l2o.formats.files.access import PathLike, read_text, write_atomically
from l2o.formats.smps import CORE_ENDINGS

# What a plan that was written by hand may leave out.
HANDMADE_PLAN = {"method": "given", "status": "feasible"}
NO_TARIFF_IN_A_FILE = (
    "An instance file names the consignees, but does not hold the tariff. So each item in it is "
    "priced alone. To join consignments, plan from the tables."
)


def parse_json(text: str, source: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        content = dict(pairs)
        if len(content) < len(pairs):
            names = [name for name, _ in pairs]
            name = next(name for name in content if names.count(name) > 1)
            raise InputError(
                f"{source}: the field '{name}' is given twice in one object. Keep one."
            )
        return content

    try:
        return json.loads(text, parse_float=parse_decimal, object_pairs_hook=without_repeats)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source}: line {error.lineno}, column {error.colno} is not valid JSON ({error.msg}). "
            "Correct it there.",
            Remedy(
                "Give a table of orders as {}, with {}.",
                table_option("orders"),
                table_option("rates"),
            ),
        ) from None
    except RecursionError:
        raise InputError(
            f"{source}: lists or objects are nested too deeply. Check the file."
        ) from None
    except ValueError:
        raise InputError(f"{source}: a number has thousands of digits. Check the file.") from None


def dump_json(content: Any, indent: int | None = None) -> str:
    """JSON in which a Decimal keeps all its digits."""
    mark = uuid.uuid4().hex

    def marked(number: object) -> str:
        if not isinstance(number, Decimal):
            raise TypeError(f"{type(number).__name__} cannot be written as JSON")
        return f"{mark}{number}"

    text = json.dumps(content, default=marked, indent=indent, allow_nan=False)
    return re.sub(f'"{mark}([^"]*)"', r"\1", text) + "\n"


def require_format(content: Any, expected: str, source: str) -> None:
    found = content.get("format", expected) if isinstance(content, dict) else expected
    if found != expected:
        is_newer = re.fullmatch(re.escape(expected.split("/")[0]) + r"/([2-9]|\d\d+)", str(found))
        advice = (
            "It needs a newer l2o: upgrade." if is_newer else "Check that it is the right file."
        )
        raise InputError(f"{source}: format is {found!r}, where '{expected}' is needed. {advice}")


def instance_from(content: Any, source: str) -> Instance:
    require_format(content, "l2o-instance/1", source)
    instance = validate(Instance, content, source)
    if any(day.consignees for day in instance.scenarios):
        instance.set_origin(Origin(warnings=(NO_TARIFF_IN_A_FILE,)))
    return with_export_date(instance)


def read_instance(path: PathLike) -> Instance:
    if Path(path).suffix.lower() in CORE_ENDINGS:
        raise InputError(
            f"{path} is a program, where an instance is needed. Give it to `l2o program`. In "
            "Python, `decide`, `evaluate` and `predict` take one."
        )
    return instance_from(parse_json(read_text(path), str(path)), str(path))


def as_instance(source: Instance | PathLike) -> Instance:
    if isinstance(source, TwoStageProgram):
        raise InputError("This is a program, where an instance is needed. Give it to `decide`.")
    return source if isinstance(source, Instance) else read_instance(source)


def instance_content(instance: Instance) -> dict[str, Any]:
    return {"format": instance.format} | instance.model_dump(exclude_defaults=True, warnings=False)


@cache
def _plan_file() -> type[BaseModel]:
    """A plan's fields. Others are passed over, since a file may carry analyses beside its plan."""
    declared: dict[str, Any] = {}
    for part in fields(Plan):
        if part.default_factory is not MISSING:
            declared[part.name] = (part.type, Field(default_factory=part.default_factory))
        else:
            declared[part.name] = (part.type, HANDMADE_PLAN.get(part.name, part.default))
    return create_model("PlanFile", **declared)


def plan_from(content: Any, source: str) -> Plan:
    require_format(content, PLAN_FORMAT, source)
    plan = Plan(**dict(validate(_plan_file(), content, source)))
    if "booked" not in content and plan.status in ("optimal", "feasible"):
        raise InputError(f'{source}: booked is missing. Add it, as in {{"booked": {{"van": 2}}}}.')
    return plan


def read_plan(path: PathLike) -> Plan:
    """A stored plan.

    Args:
        path: A file that `write` or `l2o plan` made, or that holds just `booked`.
    """
    return plan_from(parse_json(read_text(path), str(path)), str(path))


def read_schedule(path: PathLike) -> Schedule:
    """A stored schedule.

    Args:
        path: A file that `write` or `l2o schedule` made.
    """
    content = parse_json(read_text(path), str(path))
    require_format(content, SCHEDULE_FORMAT, str(path))
    return validate(Schedule, content, str(path))


def read_decision(path: PathLike) -> Decision:
    content = parse_json(read_text(path), str(path))
    require_format(content, DECISION_FORMAT, str(path))
    return validate(Decision, content, str(path))


def format_of(path: PathLike) -> str:
    """The format that a JSON file states, or "" if it states none."""
    content = parse_json(read_text(path), str(path))
    return str(content.get("format", "")) if isinstance(content, dict) else ""


def is_ledger(path: PathLike) -> bool:
    return format_of(path).startswith("l2o-ledger/")


def read_ledger(path: PathLike) -> Ledger:
    content = parse_json(read_text(path), str(path))
    require_format(content, LEDGER_FORMAT, str(path))
    return validate(Ledger, content, str(path))


def write(
    content: Instance | Plan | Schedule | Dispatch | Ledger | Decision, path: PathLike
) -> None:
    """Save as JSON. If writing fails, any older file stays whole."""
    if isinstance(content, Instance) and content.origin.consignment_price:
        warn(NO_TARIFF_IN_A_FILE, stacklevel=2)
    written = instance_content(content) if isinstance(content, Instance) else content.to_dict()
    write_atomically(path, dump_json(written))
