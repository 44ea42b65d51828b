"""Fitting the waste model with torch. Import it only through `in_own_process`."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from l2o.learning.classifiers.predictor import Arrays, Predictor
from l2o.learning.classifiers.training import scaling_of
from l2o.learning.waste.labels import Example
from l2o.learning.waste.measures import FEATURES
from l2o.learning.waste.steering import (
    LAST_BIN,
    MOST_OVER_USUAL,
)

BATCH = 24
LEARNING_RATE = 0.004
# The loss is linear in errors above this share of a day's cost, since some loads are poor.
SMALL_ERROR = 0.005
# In place of an infinite cost, whose gradient is no number. It is in days' costs.
NOT_FOR_HIRE = 1e3


class _Batch(NamedTuple):
    """Each has a first axis for the example. Costs are shares of its scale."""

    features: Tensor
    usual: Tensor
    demand: Tensor
    spot_cost: Tensor
    bookings: Tensor
    paid: Tensor


def fit(examples: Sequence[Example], units: Sequence[int], epochs: int, seed: int) -> Predictor:
    """Fit the network to the days' spot costs. It never sees what a single bin holds."""
    rows = np.vstack([each.day.features.reshape(-1, len(FEATURES)) for each in examples])
    scaling = scaling_of(rows)
    groups = _by_shape(examples, Predictor("constant", scaling))
    with torch.random.fork_rng():
        torch.manual_seed(seed)
        layers = [nn.Linear(*ends) for ends in pairwise([len(FEATURES), *units, 1])]
    # So that training starts from the usual loads.
    nn.init.zeros_(layers[-1].weight)
    nn.init.zeros_(layers[-1].bias)
    network = nn.Sequential(*(part for layer in layers for part in (layer, nn.ReLU())))[:-1]

    optimiser = torch.optim.Adam(network.parameters(), LEARNING_RATE)
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimiser, epochs)
    random = np.random.default_rng(seed)
    for _ in range(epochs):
        for batch in _shuffled(groups, random):
            optimiser.zero_grad()
            predicted = _spot_costs(network, batch)
            loss = nn.functional.smooth_l1_loss(
                predicted, batch.paid, reduction="sum", beta=SMALL_ERROR
            )
            loss.backward()
            optimiser.step()
        schedule.step()
    return Predictor("layers", _exported(layers) | scaling)


def _by_shape(examples: Sequence[Example], scaler: Predictor) -> list[_Batch]:
    groups = defaultdict(list)
    for each in examples:
        day = each.day
        parts = (
            scaler.scaled(day.features),
            day.usual,
            day.demand,
            np.minimum(day.spot_cost.T / each.scale, NOT_FOR_HIRE),
            each.bookings,
            each.spot_costs / each.scale,
        )
        groups[day.usual.shape, len(each.bookings)].append(parts)
    return [
        _Batch(*(torch.tensor(np.array(part, np.float32)) for part in zip(*group, strict=True)))
        for group in groups.values()
    ]


def _shuffled(groups: Sequence[_Batch], random: np.random.Generator) -> list[_Batch]:
    batches = [
        _Batch(*(part[chosen] for part in group))
        for group in groups
        for chosen in torch.from_numpy(random.permutation(len(group.paid))).split(BATCH)
    ]
    return [batches[index] for index in random.permutation(len(batches))]


def _spot_costs(network: nn.Module, batch: _Batch) -> Tensor:
    """`steering.spot_costs`, in a form that has gradients."""
    holds = MOST_OVER_USUAL * batch.usual * torch.sigmoid(network(batch.features)[..., 0])
    prices = (batch.spot_cost / holds).amin(dim=1, keepdim=True)
    shortfall_cost = (prices * (batch.demand - batch.bookings @ holds)).amax(dim=2)
    # Below zero the cost is zero, but a prediction there must still learn that it was too low.
    signed = shortfall_cost + LAST_BIN * batch.spot_cost.amin(dim=1)
    return torch.where(batch.paid > 0, signed, signed.relu())


def _exported(layers: Sequence[nn.Linear]) -> Arrays:
    arrays = {}
    for number, layer in enumerate(layers):
        arrays[f"weights{number}"] = layer.weight.detach().numpy().T.astype(float)
        arrays[f"bias{number}"] = layer.bias.detach().numpy().astype(float)
    return arrays
