"""What a study found, in plain words and then in figures. Its losses count like its wins."""

from enum import Enum

from l2o.core.model.tables import Row
from l2o.learning.problem import GENERATED
from l2o.operations.analysis.comparison import EXACT, HEDGING
from l2o.report.text import amount
from l2o.report.training.results import BEST_RULE, gap_of, length_name, reference, with_margin
from l2o.report.training.study import OWN, Study
from l2o.report.training.terms import WINNER

NO_DIFFERENCE = 1e-9
RIVALS = {
    EXACT: "the exact solver",
    BEST_RULE: "the best untrained rule",
    HEDGING: "progressive hedging",
}


class Verdict(Enum):
    WIN = "beats"
    TIE = "ties with"
    LOSS = "loses to"
    UNKNOWN = "cannot be judged on one instance against"


def verdict(row: Row, rival: str) -> Verdict | None:
    """A method beats another only if their paired interval says so. None if they did not meet."""
    excess = row.get(f"above {rival} %")
    margin = row.get(f"±95% of {rival}")
    if excess is None:
        return None
    if margin is None:
        return Verdict.UNKNOWN
    if abs(excess) <= margin + NO_DIFFERENCE:
        return Verdict.TIE
    return Verdict.LOSS if excess > 0 else Verdict.WIN


def headline(study: Study) -> str:
    """Of the first family, from its shortest and longest history, and any losses on the others."""
    name = study.winner_name
    if not study.summary:
        return f"{name} won in validation, but there was no test instance to compare it on."
    family, *others = study.families
    first, *later = _ends(study, family)
    sentences = [
        f"On {_data(family)}, from {length_name(study, first['days'])}, {name} {_verdicts(first)}.",
        *(f"From {length_name(study, row['days'])}, it {_verdicts(row)}." for row in later),
    ]
    for rival, title in RIVALS.items():
        if lost := [other for other in others if _loses(study, other, rival)]:
            sentences.append(f"On {_joined(lost)}, it can lose to {title}.")
    return " ".join(sentences)


def figures(study: Study) -> list[str]:
    """The figures behind the headline's first family."""
    if not study.summary:
        return []
    family = study.families[0]
    terms = study.terms
    texts = []
    for row in _ends(study, family):
        differences = [_difference(row, rival) for rival in RIVALS if verdict(row, rival)]
        texts.append(
            f"From {length_name(study, row['days'])}, its {terms.decision}s have a gap of "
            f"{gap_of(row)}% to {reference(study, family)}."
            + (f" That is {_joined(differences)}." if differences else "")
        )
    longest = study.longest(family)
    methods = {EXACT: EXACT, BEST_RULE: longest[WINNER].get(BEST_RULE), HEDGING: HEDGING}

    def times(column: str) -> list[str]:
        return [
            f"{RIVALS[rival]} {amount(longest[method][column])} ms"
            for rival, method in methods.items()
            if method in longest
        ]

    own = f"It takes {amount(longest[WINNER]['booking ms'])} ms for one {terms.decision}"
    texts.append(f"{_joined([own, *times('booking ms')])}.")
    if terms.whole_time:
        own = f"With its loads it takes {amount(longest[WINNER]['median ms'])} ms"
        texts[-1] += f" {_joined([own, *times('median ms')])}."
    return texts


def _ends(study: Study, family: str) -> list[Row]:
    """The winner's rows from the shortest history, and from the longest if that is another."""
    lengths = study.lengths(family)
    return [study.at(family, days)[WINNER] for days in sorted({lengths[0], lengths[-1]})]


def _loses(study: Study, family: str, rival: str) -> bool:
    rows = (study.at(family, days)[WINNER] for days in study.lengths(family))
    return any(verdict(row, rival) is Verdict.LOSS for row in rows)


def _data(family: str) -> str:
    plainly = {OWN: "your own data", GENERATED: "synthetic instances"}
    return plainly.get(family, f"synthetic {family} instances")


def _verdicts(row: Row) -> str:
    met = {
        each: [title for rival, title in RIVALS.items() if verdict(row, rival) is each]
        for each in Verdict
    }
    parts = [f"{each.value} {_joined(titles)}" for each, titles in met.items() if titles]
    if len(parts) < 2:
        return parts[0] if parts else "had no rival"
    return f"{', '.join(parts[:-1])}, {'but' if met[Verdict.LOSS] else 'and'} {parts[-1]}"


def _difference(row: Row, rival: str) -> str:
    excess = row[f"above {rival} %"]
    size = with_margin(abs(excess), row.get(f"±95% of {rival}"))
    return f"{size} points {'above' if excess > 0 else 'below'} {RIVALS[rival]}"


def _joined(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
