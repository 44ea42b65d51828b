"""The methods that choose by a sample's LP. Each gives its candidates, best first."""

from collections.abc import Callable

from l2o.learning.saved import Model
from l2o.model.registry import Registry
from l2o.programs.decoding import LIKELY, prefixes, tried
from l2o.programs.features import features, votes
from l2o.programs.hedging import hedged
from l2o.programs.relaxation import Relaxation
from l2o.programs.search import Candidate
from l2o.runtime.arrays import Floats

Method = Callable[[Relaxation, Model | None], list[Candidate]]
METHODS: Registry[Method] = Registry("method")
# Runners-up this near the best are kept, since whole second stages can change the order.
WINDOW = 0.02
NEARLY_ZERO = 1e-6


def decoded(relaxation: Relaxation, chances: Floats) -> list[Candidate]:
    return tried(relaxation, chances).ranked[:1]


def _chances(relaxation: Relaxation, model: Model | None) -> Floats:
    assert model
    return model.chances(features(relaxation))


def _searched(relaxation: Relaxation, chances: Floats) -> list[Candidate]:
    search = tried(relaxation, chances)
    search.improve(window=WINDOW)
    return search.ranked


@METHODS.register("learned")
def _learned(relaxation: Relaxation, model: Model | None) -> list[Candidate]:
    return _searched(relaxation, _chances(relaxation, model))


@METHODS.register("classifier")
def _classifier(relaxation: Relaxation, model: Model | None) -> list[Candidate]:
    return decoded(relaxation, _chances(relaxation, model))


@METHODS.register("hedging")
def _hedging(relaxation: Relaxation, _: Model | None) -> list[Candidate]:
    return decoded(relaxation, hedged(relaxation))


@METHODS.register("rounding")
def _rounding(relaxation: Relaxation, _: Model | None) -> list[Candidate]:
    """The best of the LP rounded to the nearest, rounded up, and rounded so as to keep its sum."""
    values = relaxation.free().values
    roundings = [values >= LIKELY, values > NEARLY_ZERO, *prefixes(values)]
    return tried(relaxation, values, roundings).ranked[:1]


# The controls: `classifier` and `learned`, with features in place of the model's chances.


@METHODS.register("lp-rule")
def _lp_rule(relaxation: Relaxation, _: Model | None) -> list[Candidate]:
    return decoded(relaxation, relaxation.free().values)


@METHODS.register("vote-rule")
def _vote_rule(relaxation: Relaxation, _: Model | None) -> list[Candidate]:
    return decoded(relaxation, votes(relaxation, relaxation.free().values))


@METHODS.register("blend-rule")
def _blend_rule(relaxation: Relaxation, _: Model | None) -> list[Candidate]:
    values = relaxation.free().values
    return decoded(relaxation, (values + votes(relaxation, values)) / 2)


@METHODS.register("lp-search")
def _lp_search(relaxation: Relaxation, _: Model | None) -> list[Candidate]:
    return _searched(relaxation, relaxation.free().values)
