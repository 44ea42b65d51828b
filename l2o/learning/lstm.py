"""An LSTM that reads an instance's rows in order."""

import numpy as np
import torch
from torch import nn
from torch.nn.utils.rnn import pad_sequence

from l2o.learning.predictor import Arrays
from l2o.runtime.arrays import Flags, Floats, Ints

BATCH = 16
FEWEST_STEPS = 400


class Network(nn.Module):
    def __init__(self, features: int, units: int) -> None:
        super().__init__()
        self.lstm = nn.LSTM(features, units, batch_first=True)
        self.output = nn.Linear(units, 1)

    def forward(self, rows: torch.Tensor) -> torch.Tensor:
        return self.output(self.lstm(rows)[0])[..., 0]

    def export(self) -> Arrays:
        weights = {name: part.numpy().astype(float) for name, part in self.state_dict().items()}
        return {
            "input": weights["lstm.weight_ih_l0"].T,
            "hidden": weights["lstm.weight_hh_l0"].T,
            "bias": weights["lstm.bias_ih_l0"] + weights["lstm.bias_hh_l0"],
            "output": weights["output.weight"][0],
            "output_bias": weights["output.bias"][0],
        }


def fit_lstm(
    rows: Floats, labels: Ints, counted: Flags, starts: Ints, seed: int, units: int, epochs: int
) -> Network:
    """Every row is read, and the `counted` ones are scored. Instances begin at `starts`."""
    table = np.c_[rows, labels, counted].astype(np.float32)
    # Batches of like length waste no time on padding.
    sequences = sorted(map(torch.from_numpy, np.split(table, starts[1:])), key=len)
    batches = [
        pad_sequence(sequences[i : i + BATCH], batch_first=True)
        for i in range(0, len(sequences), BATCH)
    ]
    with torch.random.fork_rng():
        torch.manual_seed(seed)
        network = Network(rows.shape[1], units)
    epochs = max(epochs, FEWEST_STEPS // len(batches))
    optimiser = torch.optim.Adam(network.parameters(), lr=0.01)
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimiser, epochs)
    random = np.random.default_rng(seed)
    for _ in range(epochs):
        for index in random.permutation(len(batches)):
            batch = batches[index]
            loss = nn.functional.binary_cross_entropy_with_logits(
                network(batch[..., :-2]), batch[..., -2], batch[..., -1], reduction="sum"
            )
            optimiser.zero_grad()
            (loss / batch[..., -1].sum().clamp(min=1)).backward()
            nn.utils.clip_grad_norm_(network.parameters(), 1.0)
            optimiser.step()
        schedule.step()
    return network
