"""An order book reaches past the date of its export, and those dates have more orders to come."""

from dataclasses import replace
from datetime import date

from l2o.core.model.dates import iso_date
from l2o.core.model.instance import Instance
from l2o.core.model.timing import last_placed


def with_export_date(instance: Instance) -> Instance:
    """For an instance that was not read from tables, the date follows from its orders' notice."""
    booked_ahead = [(iso_date(each.name), each) for each in instance.scenarios if each.notice]
    placed = [last_placed(day, each) for day, each in booked_ahead if day]
    if instance.origin.exported_on or not placed:
        return instance
    dated = instance.model_copy()
    dated.set_origin(replace(instance.origin, exported_on=max(placed)))
    return dated


def complete_days(instance: Instance) -> Instance:
    """Without the dates after the export. An instance that has only such dates stays as it is."""
    last = instance.origin.exported_on
    if last is None:
        return instance
    kept = [each for each in instance.scenarios if (iso_date(each.name) or date.min) <= last]
    if len(kept) in (0, len(instance.scenarios)):
        return instance
    total = sum(each.probability or 0 for each in kept)
    if kept[0].probability is not None:
        probabilities = ((each.probability or 0) / total if total else None for each in kept)
        pairs = zip(kept, probabilities, strict=True)
        kept = [each.model_copy(update={"probability": share}) for each, share in pairs]
    return instance.with_scenarios(kept)


def left_out_note(last: date, dates: int) -> str:
    return (
        f"No order was placed after {last}, so later dates have more to come, and are no part of "
        f"the history. That leaves out {dates:,} with orders."
    )


def incomplete_day_notes(instance: Instance) -> list[str]:
    """What `complete_days` does to this instance, in words."""
    last = instance.origin.exported_on
    if last is None:
        return []
    later = [each for each in instance.scenarios if (iso_date(each.name) or date.min) > last]
    if len(later) == len(instance.scenarios):
        return [f"No order was placed after {last}, so all these dates may have more to come."]
    return [left_out_note(last, sum(bool(each.sizes) for each in later))] if later else []
