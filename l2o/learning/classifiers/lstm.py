"""An LSTM that reads an instance's rows in order. Import it only through `in_own_process`."""

import numpy as np
import torch
from torch import nn
from torch.nn.utils.rnn import pad_sequence

from l2o.learning.classifiers.predictor import Arrays, Predictor
from l2o.learning.classifiers.training import Examples, Fitted

BATCH = 16
UNITS = 50
# Unless the epochs are set, a small table gets more of them, to make up these steps.
EPOCHS = 25
FEWEST_STEPS = 400


class LstmNetwork(nn.Module):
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
    examples: Examples, seed: int, units: int = UNITS, epochs: int | None = None
) -> Fitted:
    """Every row is read, and the sampled ones are scored. The rows must be scaled already."""
    table = np.c_[examples.features, examples.labels, examples.sampled].astype(np.float32)
    # Batches of like length waste no time on padding.
    sequences = sorted(map(torch.from_numpy, np.split(table, examples.starts[1:])), key=len)
    batches = [
        pad_sequence(sequences[i : i + BATCH], batch_first=True)
        for i in range(0, len(sequences), BATCH)
    ]
    with torch.random.fork_rng():
        torch.manual_seed(seed)
        network = LstmNetwork(examples.features.shape[1], units)
    epochs = epochs or max(EPOCHS, FEWEST_STEPS // len(batches))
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
    return Fitted(Predictor("lstm", network.export()), settings={"units": units, "epochs": epochs})
