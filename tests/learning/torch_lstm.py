"""torch's own reading of a saved LSTM. It runs apart, as all use of torch does."""

import torch


def chances(arrays, rows):
    lstm = torch.nn.LSTM(*arrays["input"].shape[:1], len(arrays["output"]), dtype=torch.float64)
    weights = {
        "weight_ih_l0": arrays["input"].T,
        "weight_hh_l0": arrays["hidden"].T,
        "bias_ih_l0": arrays["bias"],
        "bias_hh_l0": 0 * arrays["bias"],
    }
    lstm.load_state_dict({name: torch.tensor(part) for name, part in weights.items()})
    hidden = lstm(torch.tensor(rows))[0].detach()
    return (
        (hidden @ torch.tensor(arrays["output"]) + float(arrays["output_bias"])).sigmoid().numpy()
    )
