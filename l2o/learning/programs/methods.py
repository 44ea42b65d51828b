"""The methods that choose by a sample's LP. Each gives its candidates, best first."""

from collections.abc import Callable

from l2o.core.model.registry import Registry
from l2o.core.runtime.arrays import Floats
from l2o.formats.files.access import PathLike
from l2o.learning.programs.decoding import LIKELY, prefixes, search_from
from l2o.learning.programs.features import features, votes
from l2o.learning.programs.hedging import hedging_shares
from l2o.learning.programs.relaxation import SampleLp
from l2o.learning.programs.search import ScoredDecision
from l2o.learning.saved import PROGRAM, Model, load_model, shipped_program_model

Method = Callable[[SampleLp, Model | None], list[ScoredDecision]]
METHODS: Registry[Method] = Registry("method")
# Runners-up this near the best are kept, since whole second stages can change the order.
WINDOW = 0.02
NEARLY_ZERO = 1e-6


def program_model(given: Model | PathLike | None) -> Model:
    """The model for programs that the user has named, or else the one that ships."""
    if given is None:
        return shipped_program_model()
    model = given if isinstance(given, Model) else load_model(given)
    model.require_for(PROGRAM)
    return model


def decoded(relaxation: SampleLp, probabilities: Floats) -> list[ScoredDecision]:
    return search_from(relaxation, probabilities).ranked[:1]


def _probabilities(relaxation: SampleLp, model: Model | None) -> Floats:
    assert model
    return model.chances(features(relaxation))


def _searched(relaxation: SampleLp, probabilities: Floats) -> list[ScoredDecision]:
    search = search_from(relaxation, probabilities)
    search.improve(window=WINDOW)
    return search.ranked


@METHODS.register("learned")
def _learned(relaxation: SampleLp, model: Model | None) -> list[ScoredDecision]:
    return _searched(relaxation, _probabilities(relaxation, model))


@METHODS.register("classifier")
def _classifier(relaxation: SampleLp, model: Model | None) -> list[ScoredDecision]:
    return decoded(relaxation, _probabilities(relaxation, model))


@METHODS.register("hedging")
def _hedging(relaxation: SampleLp, _: Model | None) -> list[ScoredDecision]:
    return decoded(relaxation, hedging_shares(relaxation))


@METHODS.register("rounding")
def _rounding(relaxation: SampleLp, _: Model | None) -> list[ScoredDecision]:
    """The best of the LP rounded to the nearest, rounded up, and rounded so as to keep its sum."""
    values = relaxation.free().values
    roundings = [values >= LIKELY, values > NEARLY_ZERO, *prefixes(values)]
    return search_from(relaxation, values, roundings).ranked[:1]


# The controls: `classifier` and `learned`, with features in place of the model's probabilities.


@METHODS.register("lp-rule")
def _lp_rule(relaxation: SampleLp, _: Model | None) -> list[ScoredDecision]:
    return decoded(relaxation, relaxation.free().values)


@METHODS.register("vote-rule")
def _vote_rule(relaxation: SampleLp, _: Model | None) -> list[ScoredDecision]:
    return decoded(relaxation, votes(relaxation, relaxation.free().values))


@METHODS.register("blend-rule")
def _blend_rule(relaxation: SampleLp, _: Model | None) -> list[ScoredDecision]:
    values = relaxation.free().values
    return decoded(relaxation, (values + votes(relaxation, values)) / 2)


@METHODS.register("lp-search")
def _lp_search(relaxation: SampleLp, _: Model | None) -> list[ScoredDecision]:
    return _searched(relaxation, relaxation.free().values)
