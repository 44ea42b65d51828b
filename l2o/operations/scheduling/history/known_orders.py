"""Orders that are in hand for the coming dates."""

from collections.abc import Callable
from datetime import date
from itertools import chain
from operator import attrgetter

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, option, table_option
from l2o.core.model.dimensions import BY_WEIGHT, all_bins, by_name
from l2o.core.model.instance import Instance, Scenario
from l2o.core.model.prices import quoted_on
from l2o.core.model.timing import by_date, dated
from l2o.operations.scheduling.diagnostics import Diagnostics
from l2o.operations.scheduling.history.past import Past


def known_days(
    known: Instance, history: Past, dates: list[date], may_wait: bool, diagnostics: Diagnostics
) -> dict[date, Scenario]:
    """If orders may wait, those of earlier dates are the backlog, and are kept."""
    days = by_date(dated(known, "the known orders"), "the known orders")
    dates = dates + [day for day in days if may_wait and day < history.start]
    if outside := [day for day in days if day not in dates and days[day].sizes]:
        diagnostics.notes.append(
            f"Known orders on {len(outside)} dates outside the schedule, from {outside[0]} on, "
            "are not used."
        )
    days = {day: scenario for day, scenario in days.items() if day in dates}
    latest = history.days[history.open_days[-1]]
    # Orders with no class or amount would escape the rules on them.
    lists: dict[str, Callable[[Scenario], object]] = {
        "weights": BY_WEIGHT.given,
        "classes": attrgetter("classes"),
    }
    lists |= {name: by_name(name).given for name in latest.amounts or ()}
    for what, given in lists.items():
        if given(latest) and any(day.sizes and given(day) is None for day in days.values()):
            raise InputError(f"The history has {what}, and the known orders have none. Add them.")
    _check_classes(days, history, diagnostics)
    return days


def _check_classes(days: dict[date, Scenario], history: Past, diagnostics: Diagnostics) -> None:
    """Rules that were worked out from tables list only the classes that those held."""
    rules = history.instance([history.days[history.open_days[-1]]])
    pairs = rules.apart if isinstance(rules.apart, tuple) else ()
    listed = [kind.accepts for kind in all_bins(rules) if kind.accepts is not None]
    covered = {None, *history.origin.classes, *chain(*pairs, *listed)}
    covered.update(*(day.classes or () for day in history.days.values()))
    new = {name for day in days.values() for name in day.classes or ()} - covered
    may_lapse = history.origin.has_class_rules and rules.apart is None
    if not (new and (pairs or listed or may_lapse)):
        return
    names = ", ".join(sorted(map(str, new)))
    finding = (
        f"The known orders have classes that the history lacks ({names}), "
        "so its rules on classes do not cover them."
    )
    if history.origin.is_from_tables:
        raise InputError(
            f"{finding} Use the command 'l2o schedule', which reads both tables as one."
        )
    diagnostics.warnings.append(f"{finding} Add them to apart and accepts.")


def with_quotes(
    known: dict[date, Scenario], instance: Instance, dates: list[date]
) -> dict[date, Scenario]:
    """The known orders, with what the history's tables quote for the coming dates."""
    if not (quotes := instance.origin.quotes):
        return known
    found = dict(known)
    for day in dates:
        quoted = quoted_on(instance, day)
        if own := known.get(day):
            # Known orders that were read beside the rate card have its market, which is no quote.
            spot = () if own.spot == quotes.usual_spot else own.spot
            market = {"spot": spot or quoted.spot, "delivered": own.delivered or quoted.delivered}
            found[day] = own.model_copy(update=market)
        elif quoted.spot or quoted.delivered:
            found[day] = quoted
    return found


def orders_in_hand(
    history: Past, given: dict[date, Scenario], dates: list[date]
) -> dict[date, Scenario]:
    """The order book, or else the known orders. Only the latter may fix a date's market."""
    in_hand = {day: given[day] for day in dates if day in given}
    if history.has_book and any(each.sizes for each in in_hand.values()):
        raise InputError(
            f"The export's order book and {option('known')} both give the orders in hand. Put "
            "them all in the export.",
            Remedy("Or remove {}.", table_option("placed_column")),
        )
    for day in (day for day in dates if day in history.in_hand):
        market = in_hand.get(day, Scenario(sizes=()))
        quoted = {"spot": market.spot, "delivered": market.delivered}
        in_hand[day] = history.in_hand[day].model_copy(update=quoted)
    return in_hand
