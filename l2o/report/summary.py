"""A plan in a planner's words, for the terminal and the page alike."""

from l2o.core.model.dimensions import BY_SIZE
from l2o.core.model.instance import Instance, Origin
from l2o.core.model.plan import Plan
from l2o.core.model.tables import Row
from l2o.formats.reading.tables import History
from l2o.operations.analysis.abatement import Abatement
from l2o.operations.analysis.break_even import Limit, PriceRange
from l2o.operations.analysis.risk import Alternative, Current, Risk
from l2o.operations.analysis.solving import is_cut_short
from l2o.operations.analysis.structure import Utilisation
from l2o.report.text import ENDINGS, cell, money, percent


def headline(plan: Plan, origin: Origin) -> str:
    if len(plan.booked) > 8:
        return f"Book {sum(plan.booked.values())} {origin.bin}s of {len(plan.booked)} kinds"
    return f"Book {cell(plan.booked)}"


def booking_rows(plan: Plan, instance: Instance) -> list[Row]:
    return [
        {
            "vehicle": offer.name,
            "book": units,
            instance.origin.with_unit("capacity each"): float(offer.capacity)
            if offer.capacity % 1
            else int(offer.capacity),
            "cost": units * float(offer.unit_price(units)),
        }
        for offer in instance.offers
        if (units := plan.booked.get(offer.name))
    ]


def outcome(plan: Plan) -> str:
    """What another reading of the tables comes to. It is empty if the search found nothing."""
    if plan.status == "unknown" or plan.stopped_by == "interrupt":
        return ""
    if plan.expected_cost is None:
        return f"would leave no plan ({plan.status})"
    cost = money(plan.expected_cost)
    if is_cut_short(plan):
        return f"would cost at most {cost}"
    if plan.method == "evaluate":
        return f"would cost {cost}"
    return f"would book {cell(plan.booked)}, at {cost}"


def cost_lines(plan: Plan, risk: Risk, history: History, currency: str = "") -> dict[str, str]:
    assert plan.expected_cost is not None
    parts = {
        "booked": plan.booking_cost,
        "use": plan.expected_use_cost,
        "spot": plan.expected_spot_cost,
        "overflow": plan.expected_overflow_cost,
        "lost capacity": plan.expected_loss_cost or None,
        "left behind": plan.expected_unserved_cost or None,
    }
    split = " + ".join(f"{money(cost)} {name}" for name, cost in parts.items() if cost is not None)
    lines = {"Expected cost": f"{money(plan.expected_cost, currency)} a {history.period} = {split}"}
    if plan.expected_co2 is not None:
        lines["CO2"] = f"{plan.expected_co2:,.1f} kg a {history.period}, by your factors"
    is_unfinished = is_cut_short(plan)
    if risk.current:
        lines["Against today"] = _against_today(risk.current, history, currency, is_unfinished)
    lines["Saving"] = _saving(risk, history, currency, is_unfinished)
    return lines | {"Quality": quality(plan)}


def _against_today(current: Current, history: History, currency: str, is_unfinished: bool) -> str:
    period = history.period
    days = len(history.instance.scenarios)
    if current.expected_cost is None:
        failed = f"{current.days_not_served} of the {days:,} {period}s"
        return f"{cell(current.booked)} cannot serve {failed}"
    name = cell(current.booked)
    if is_unfinished and (current.saving is None or current.saving < 0):
        return _least_saving(current.least_saving, name, period, currency)
    if current.saving is None:
        return f"saves {_saving_range(current, current.least_saving, name, period, currency)}"
    share = percent(abs(current.saving) / (current.expected_cost or 1))
    return (
        f"{'saves' if current.saving >= 0 else 'costs a further'} "
        f"{money(abs(current.saving), currency)} a {period} ({share}), or "
        f"{money(abs(current.saving) * days, currency)} over these {days:,} {period}s, against "
        f"{cell(current.booked)} at {money(current.expected_cost, currency)}"
    )


def abatement_line(
    found: Abatement | None, plan: Plan, period: str, currency: str
) -> dict[str, str]:
    if not plan.expected_co2:
        return {}
    if is_cut_short(plan) or plan.stopped_by == "interrupt":
        return {"A tonne less": "not priced, since the plan's own search did not finish"}
    if found is None:
        return {"A tonne less": "no plan was found that emits less"}
    how = "other loads" if found.booked == plan.booked else f"booking {cell(found.booked)}"
    price = f"about {money(found.cost_a_tonne, currency)}" if found.cost_a_tonne else "nothing"
    return {"A tonne less": f"costs {price}: {how} would save {found.kg_less:,.1f} kg a {period}"}


def price_rows(ranges: list[PriceRange], plan: Plan, currency: str) -> list[Row]:
    def limit(found: Limit | None, each: PriceRange, word: str) -> str:
        if found is None:
            return "no change" if each.is_sure else "no change found"
        about = "" if each.is_sure else "about "
        change = f" ({found.price / each.offer.cost - 1:+.1%})" if each.offer.cost else ""
        return f"{word} {about}{money(found.price, currency)}{change}: {cell(found.booked)}"

    return [
        {
            "vehicle": each.offer.name,
            "booked": plan.booked.get(each.offer.name, 0),
            "price": money(each.offer.cost, currency),
            "if it gets cheaper": limit(each.lowest, each, "below"),
            "if it gets dearer": limit(each.highest, each, "above"),
        }
        for each in ranges
    ]


def quality(plan: Plan) -> str:
    scope = (
        "no loads for this booking cost"
        if plan.method in ("evaluate", "pack")
        else "no booking costs"
    )
    bound = f"{scope} less than {money(plan.lower_bound or 0)}"
    verdict = (
        "proven optimal"
        if plan.status == "optimal"
        else f"at most {percent(plan.gap or 0)} from optimal"
    )
    ending = ENDINGS.get(plan.stopped_by or "", "")
    return f"{verdict}: {bound} ({plan.method}, {plan.seconds:.2f} s{ending})"


def _saving(risk: Risk, history: History, currency: str, is_unfinished: bool) -> str:
    period = history.period
    has_minimum = any(offer.fewest for offer in history.instance.offers)
    least = "booking only the contract's minimum" if has_minimum else "booking nothing"
    nothing = risk.booking_nothing
    if nothing is None:
        unknown = f"not known: the run ended before it had priced {least}"
        if risk.least_saving is None or risk.least_saving <= 0:
            return unknown
        return f"{unknown}. It is at least {money(risk.least_saving, currency)} a {period}"
    if nothing.expected_cost is None:
        return (
            f"{least} is no option: with spot, it fails on {nothing.days_not_served} of the "
            f"{period}s"
        )
    if is_unfinished and (risk.saving is None or risk.saving < 0):
        return _least_saving(risk.least_saving, least, period, currency)
    if risk.saving is None:
        return _saving_range(nothing, risk.least_saving, least, period, currency)
    share = percent(risk.saving / nothing.expected_cost if nothing.expected_cost else 0)
    return (
        f"{money(risk.saving, currency)} a {period} ({share}) against {least}, at "
        f"{money(nothing.expected_cost, currency)}"
    )


def _least_saving(least: float | None, name: str, period: str, currency: str) -> str:
    """The plan's own cost may yet fall, so there is no telling the most that it saves."""
    text = f"not known against {name}, since the search did not finish"
    if least is None or least <= 0:
        return text
    return f"{text}. It saves at least {money(least, currency)} a {period}"


def _saving_range(
    other: Alternative, least: float | None, name: str, period: str, currency: str
) -> str:
    """Against a booking whose loads are not proven to be its cheapest."""
    assert other.expected_cost is not None and other.lower_bound is not None and least is not None
    most = least + other.expected_cost - other.lower_bound
    return (
        f"between {money(least, currency)} and {money(most, currency)} a {period} against {name}, "
        f"whose cost is not proven: it is between {money(other.lower_bound, currency)} and "
        f"{money(other.expected_cost, currency)}"
    )


def _fill(fill: Utilisation, bins: str) -> str:
    shares = {"booked": fill.booked, "spot": fill.spot}
    shown = [
        f"{name} {bins} {percent(share)}" for name, share in shares.items() if share is not None
    ]
    return ", ".join(shown) or f"no {bins}"


def risk_lines(risk: Risk, history: History) -> dict[str, str]:
    days = len(history.instance.scenarios)
    period = history.period
    origin = history.instance.origin
    bins = f"{origin.bin}s"
    limited = [
        name
        for name, fill in risk.fills.items()
        if name == BY_SIZE.name or fill != Utilisation(None, None)
    ]
    fills = {f"Fill by {origin.measure(name)}": _fill(risk.fills[name], bins) for name in limited}
    if others := " or ".join(
        origin.measure(name) for name in limited if name != risk.binding_limit
    ):
        fills["Limit"] = (
            f"{origin.measure(risk.binding_limit)} binds: vehicles fill up by it sooner than by "
            f"{others}"
        )
    if risk.overflow_day_share:
        fills["Overflow"] = (
            f"{percent(risk.overflow_item_share)} of the items go by the parcel or groupage "
            f"carrier, on {percent(risk.overflow_day_share)} of {period}s"
        )
    lines = {
        "Spot needed": f"on {percent(risk.spot_day_share)} of {period}s",
        f"Dear {period}s": (
            f"95% cost {money(risk.cost_p95)} or less; the worst, {risk.worst_day}, costs "
            f"{money(risk.worst_day_cost)}"
        ),
        **fills,
        "Not served": f"items stay behind on {risk.days_not_served} of {days:,} {period}s"
        if risk.days_not_served
        else f"none of {days:,} {period}s",
    }
    if risk.cost_interval:
        low, high = map(money, risk.cost_interval)
        lines["Long-run cost"] = (
            f"{low} to {high} a {period} (95% confidence, if the future is like these {period}s)"
        )
    return lines


def change_rows(plan: Plan, risk: Risk) -> list[Row]:
    return [
        {
            "change": f"{change.units - plan.booked.get(change.offer, 0):+} {change.offer}",
            "expected cost": change.expected_cost,
            "extra": None
            if change.expected_cost is None
            else change.expected_cost - (plan.expected_cost or 0),
        }
        | ({"not served": change.days_not_served} if change.days_not_served else {})
        for change in risk.changes
    ]
