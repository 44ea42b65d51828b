"""Instance, plan and schedule files."""

import json
import re
import uuid
from decimal import Decimal
from typing import Any, Literal

from pydantic import BaseModel, Field

from l2o.formats.files import PathLike, read_text, write_atomically
from l2o.model.errors import InputError
from l2o.model.instance import Instance
from l2o.model.numbers import Count, parse_decimal
from l2o.model.plan import PLAN_FORMAT, DayPlan, Plan, Status
from l2o.model.schedule import SCHEDULE_FORMAT, Schedule
from l2o.model.validation import validate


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
            "Mend it there. A table of orders goes after --orders, with --rates."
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
        mend = "It needs a newer l2o: upgrade." if is_newer else "Check that it is the right file."
        raise InputError(f"{source}: format is {found!r}, where '{expected}' is needed. {mend}")


def instance_from(content: Any, source: str) -> Instance:
    require_format(content, "l2o-instance/1", source)
    return validate(Instance, content, source)


def read_instance(path: PathLike) -> Instance:
    return instance_from(parse_json(read_text(path), str(path)), str(path))


def instance_content(instance: Instance) -> dict[str, Any]:
    return {"format": instance.format} | instance.model_dump(exclude_defaults=True, warnings=False)


class _PlanFile(BaseModel):
    """Fields that are not listed are passed over: a plan may carry analyses beside it."""

    format: Literal["l2o-plan/1"] = "l2o-plan/1"
    method: str = "given"
    status: Status = "feasible"
    stopped_by: str | None = None
    reason: str | None = None
    booked: dict[str, Count] = Field(default_factory=dict)
    booking_cost: float | None = None
    expected_spot_cost: float | None = None
    expected_loss_cost: float | None = None
    expected_unserved_cost: float | None = None
    expected_cost: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    seconds: float = 0.0
    notes: list[str] = Field(default_factory=list)
    warnings: list[str] = Field(default_factory=list)
    scenarios: list[DayPlan] | None = None


def plan_from(content: Any, source: str) -> Plan:
    require_format(content, PLAN_FORMAT, source)
    plan = validate(_PlanFile, content, source)
    if "booked" not in plan.model_fields_set and plan.status in ("optimal", "feasible"):
        raise InputError(f'{source}: booked is missing. Add it, as in {{"booked": {{"van": 2}}}}.')
    return Plan(**dict(plan))


def read_plan(path: PathLike) -> Plan:
    return plan_from(parse_json(read_text(path), str(path)), str(path))


def read_schedule(path: PathLike) -> Schedule:
    """The schedule in a file that `write` or `l2o schedule` made."""
    content = parse_json(read_text(path), str(path))
    require_format(content, SCHEDULE_FORMAT, str(path))
    return validate(Schedule, content, str(path))


def write(content: Instance | Plan | Schedule, path: PathLike) -> None:
    """Save an instance, a plan or a schedule as JSON."""
    fields = instance_content(content) if isinstance(content, Instance) else content.to_dict()
    write_atomically(path, dump_json(fields))
