"""`backtest`: plan on the past, pay on what followed, and roll forward."""

from datetime import date

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, option
from l2o.core.model.dates import iso_date
from l2o.core.model.instance import Instance
from l2o.core.model.prices import without_quotes
from l2o.core.model.tables import Findings
from l2o.core.model.timing import complete_days, with_export_date
from l2o.core.options import takes
from l2o.operations.backtests.prices import price_periods
from l2o.operations.backtests.request import BacktestRequest
from l2o.operations.backtests.with_waiting import backtest_with_waiting
from l2o.operations.backtests.without_waiting import backtest_without_waiting
from l2o.operations.waiting.orders import windows_of

DEFAULT_FIRST = 60


@takes(BacktestRequest)
def backtest(instance: Instance, request: BacktestRequest) -> Findings:
    """Book from the past, pay on the days that followed, and roll forward, beside simpler rules.

    It returns the tables `summary` and `periods`, each a list of rows. Days that no policy serves
    are left out of every cost, and listed in a table `not_served`. With an order book, `notice` has
    the cost by days of notice. With `wait`, due dates or a `ledger`, the policies are the schedule
    and the daily dispatch, with that waiting and with 0, 1 and 2 days.

    Each date pays its own prices, and a round ends where they change. If some date has none, all
    pay the instance's. Either is said in a table `prices`.

    Only finished rounds count. If the run is stopped, a table `stopped` says how many they are. A
    policy that the time limit left without a booking is only in `not_solved`, and a rival whose
    search was cut short gets no difference in percent.

    Args:
        instance: Its scenarios are taken in order. If they are named by date, they are sorted by
            it, and also booked by `schedule`.
    """
    return run_backtest(instance, request)


def run_backtest(instance: Instance, request: BacktestRequest) -> Findings:
    instance = without_quotes(_in_date_order(complete_days(with_export_date(instance))))
    windows = windows_of(request.wait, request.hold_cost, request.closed)
    has_waiting = (
        request.wait is not None or request.ledger is not None or windows.apply_to(instance)
    )
    windows.require_use(has_waiting)
    periods = price_periods(instance, _first_origin(len(instance.scenarios), request))
    if has_waiting:
        findings = backtest_with_waiting(instance, periods, windows, request)
    else:
        findings = backtest_without_waiting(instance, periods, request)
    return {name: rows for name, rows in findings.items() if rows}


def _first_origin(days: int, request: BacktestRequest) -> int:
    first = request.first or request.window or max(1, min(DEFAULT_FIRST, days // 2))
    if first < days:
        return first
    remedies = [Remedy("Give a longer history.")]
    if request.first or request.window:
        remedies.append(Remedy("Or lower {}.", option("first" if request.first else "window")))
    raise InputError(
        f"A backtest needs more than {first} scenarios, and there are {days}.", *remedies
    )


def _in_date_order(instance: Instance) -> Instance:
    """Otherwise a file with the newest day first would book the past from its future."""
    dates = [iso_date(scenario.name) for scenario in instance.scenarios]
    order = sorted(range(len(dates)), key=lambda at: dates[at] or date.min)
    if None in dates or order == sorted(order):
        return instance
    return instance.with_scenarios([instance.scenarios[at] for at in order])
