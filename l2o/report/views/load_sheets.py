"""Which load plans are printed and reported, and what is said of lopsided ones."""

from collections.abc import Sequence

from l2o.core.model.timing import total_size
from l2o.report.text import counted, listed
from l2o.report.views.load_plan import LoadPlans
from l2o.report.views.loads import LoadedDay

# A history's further days get sheets until there are so many.
MOST_SHEETS = 30
MOST_IN_A_REPORT = 6


def load_sheets(days: Sequence[LoadedDay]) -> LoadPlans:
    """Whole days in their order. Of a long history, only the busiest."""
    chosen = set()
    sheets = 0
    for at in sorted(range(len(days)), key=lambda at: -total_size(days[at].scenario)):
        if own := sum(bool(group.places) for group in days[at].groups):
            if sheets >= MOST_SHEETS:
                break
            sheets += own
        chosen.add(at)
    shown = [days[at] for at in sorted(chosen)]
    remarks = []
    if len(shown) < len(days):
        remarks.append(
            f"These sheets are for the {len(shown):,} busiest of {len(days):,} days. For another "
            "day, pack its orders alone."
        )
    vehicles = [group for day in shown for group in day.groups if group.number]
    if without := sum(not group.places for group in vehicles):
        remarks.append(
            f"There is no sheet for {counted(without, 'vehicle')}. A sheet needs the length, width "
            "and height of the pieces and of the load space."
        )
    if not vehicles:
        remarks.append("No vehicle is loaded, so there are no sheets.")
    plans = [plan for day in shown for plan in day.load_plans()]
    return LoadPlans("", plans, caption=" ".join(remarks))


def busiest_loads(days: Sequence[LoadedDay]) -> list[LoadPlans]:
    """A section for a report, if any load has places."""
    placed = (day for day in days if any(group.places for group in day.groups))
    day = max(placed, key=lambda each: total_size(each.scenario), default=None)
    if day is None:
        return []
    plans = day.load_plans()
    caption = "Numbers are the steps of loading, and the quartered circle is the centre of gravity."
    if len(plans) > MOST_IN_A_REPORT:
        caption += f" These are the first {MOST_IN_A_REPORT} of {len(plans):,} vehicles."
    title = f"The busiest {day.history.period}'s loads: {day.name}"
    return [LoadPlans(title, plans[:MOST_IN_A_REPORT], caption=caption)]


def load_warnings(day: LoadedDay) -> list[str]:
    """For loads that will really leave."""
    if titles := [plan.title for plan in day.load_plans() if plan.warnings()]:
        return [
            f"The load is lopsided in {listed(titles)}. The load plan shows the centre of gravity. "
            "Check the axle loads before it leaves."
        ]
    return []
