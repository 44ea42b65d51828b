"""A study's results in words and tables."""

from math import isnan

from l2o.analysis.comparison import EXACT, HEDGING, RULES
from l2o.model.tables import Row
from l2o.report.study import ALL_DAYS, OWN, WINNER, Study
from l2o.report.text import amount

BEST_RULE = "best rule"
RIVALS = {
    HEDGING: "progressive hedging",
    EXACT: "the exact solver",
    BEST_RULE: "the best untrained rule",
}


def with_margin(mean: float | None, margin: float | None) -> str | None:
    if mean is None or isnan(mean):
        return None
    figure = f"{round(mean, 2) + 0:.2f}"
    return figure if margin is None else f"{figure} ± {margin:.2f}"


def gap_of(row: Row) -> str | None:
    return with_margin(row["gap %"], row["±95%"])


def length_name(days: int) -> str:
    return "all days" if days == ALL_DAYS else f"{days} days"


def reference(family: str) -> str:
    return "the best booking in hindsight" if family == OWN else "the exact long-run booking"


def finding(study: Study) -> str:
    """Of the first family. A method beats another only if their paired interval says so."""
    name = study.winner.classifier
    if not study.summary:
        return f"{name} won in validation, but there was no test instance to compare it on."
    family = study.families[0]
    lengths = study.lengths(family)
    longest = study.longest(family)
    winner = longest[WINNER]
    data = "your own data" if family == OWN else f"synthetic {family} instances"
    sentence = (
        f"On {data}, {name}'s bookings from {length_name(lengths[-1])} have a gap of "
        f"{gap_of(winner)}% to {reference(family)}"
    )
    if verdict := _against(winner, HEDGING):
        times = (amount(row["booking ms"]) for row in (winner, longest[HEDGING]))
        sentence += f", and it {verdict}, in {' ms against '.join(times)} ms"
    if len(lengths) > 1:
        shortest = study.at(family, lengths[0])[WINNER]
        verdicts = filter(None, (_against(shortest, rival) for rival in (EXACT, BEST_RULE)))
        sentence += f"; from {length_name(lengths[0])}, it {' and '.join(verdicts)}"
    return f"{sentence}."


def _against(row: Row, rival: str) -> str | None:
    excess = row.get(f"above {rival} %")
    margin = row.get(f"±95% of {rival}")
    if excess is None:
        return None
    if margin is None:
        return f"cannot be judged against {RIVALS[rival]} on one instance"
    if abs(excess) <= margin:
        return f"ties with {RIVALS[rival]}"
    verb = "loses to" if excess > 0 else "beats"
    return f"{verb} {RIVALS[rival]} by {with_margin(abs(excess), margin)}%"


def caption(study: Study, family: str) -> str:
    count = max(row["instances"] for row in study.rows(family))
    return f"{family}, {count} unseen instances: cost on other days, in % above {reference(family)}"


def method_name(study: Study, method: str) -> str:
    if method == WINNER:
        return f"{WINNER} ({study.winner.classifier})"
    return study.entered.get(method, method)


def by_length(study: Study, family: str, only_best_rule: bool = False) -> list[Row]:
    """A row for each method. Times and unserved days are for the longest history."""
    results = {length_name(days): study.at(family, days) for days in study.lengths(family)}
    best_rules = {each[WINNER][BEST_RULE] for each in results.values()}
    rows = []
    for method, longest in study.longest(family).items():
        if only_best_rule and method in RULES and method not in best_rules:
            continue
        row: Row = {"method": method_name(study, method)}
        for title, each in results.items():
            row[title] = gap_of(each[method]) if method in each else None
        rows.append(row | {name: longest[name] for name in ("booking ms", "unserved days")})
    return rows


def details(study: Study, family: str) -> list[Row]:
    """A row for each method, from the longest history, and the cheapest first."""
    rows = sorted(study.longest(family).values(), key=lambda row: row["gap %"])
    return [
        {
            "method": method_name(study, row["method"]),
            "gap %": gap_of(row),
            "above hedging %": with_margin(row.get("above hedging %"), row.get("±95% of hedging")),
            "worst gap %": f"{row['worst gap %']:.1f}",
            "overruled %": f"{row['overruled %']:.1f}" if row["overruled %"] else None,
            "booking ms": f"{row['booking ms']:,.1f}",
            "with loads ms": f"{row['median ms']:,.1f}",
            "unserved days": row["unserved days"],
        }
        for row in rows
    ]
