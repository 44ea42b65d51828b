"""The opening of the study's page."""

from l2o.learning.saved import Manifest
from l2o.report.training.findings import figures, headline
from l2o.report.training.study import Study
from l2o.report.training.terms import BOOKING_TERMS


def row(family, days, exact, rule, margin=0.5):
    return {
        "family": family,
        "days": days,
        "method": "classifier",
        "gap %": 1.0,
        "±95%": margin,
        "booking ms": 3,
        "median ms": 7,
        "above exact %": exact,
        "±95% of exact": margin,
        "above best rule %": rule,
        "±95% of best rule": margin,
    }


def study(*summary):
    winner = Manifest(classifier="lstm", kind="lstm", features=["copy"])
    return Study(
        profile="quick",
        winner=winner,
        winner_name="lstm-top5",
        model_folder="model",
        manual=None,
        facts={},
        data=[],
        leaderboard=[],
        importance={},
        entered={},
        summary=list(summary),
        notes=[],
        terms=BOOKING_TERMS,
        is_fresh=True,
    )


def test_the_headline_has_the_losses_and_leaves_the_figures_to_the_lines_below():
    found = study(
        row("benchmark", 10, -2, 0.4),
        row("benchmark", 150, 0.1, 0.6),
        row("t3", 10, 0, 0),
        row("freight", 10, 3, 0),
    )
    assert headline(found) == (
        "On synthetic benchmark instances, from 10 days, lstm-top5 beats the exact solver, and "
        "ties with the best untrained rule. From 150 days, it ties with the exact solver, but "
        "loses to the best untrained rule. On freight, it can lose to the exact solver."
    )
    assert figures(found)[0].endswith(
        "That is 2.00 ± 0.50 points below the exact solver and 0.40 ± 0.50 points above the best "
        "untrained rule."
    )
    assert "With its loads it takes 7" in figures(found)[-1]


def test_one_instance_proves_no_win():
    assert "cannot be judged" in headline(study(row("benchmark", 10, -2, -2, margin=None)))
