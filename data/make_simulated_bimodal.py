"""Generate simulated_bimodal.csv. Run `python -m data.make_simulated_bimodal`."""

from pathlib import Path

import numpy as np
import pandas as pd

from lbs_core import LBS

ROWS = 1000
ALPHA = {"A": 0.8, "B": 3.0}


def simulate() -> str:
    """The file's text: log θ = 1 − x, with one peak in group A and two in group B."""
    rng = np.random.default_rng(2012)
    x = rng.uniform(-1, 1, ROWS).round(3)
    group = np.resize(list(ALPHA), ROWS)
    response = LBS([ALPHA[name] for name in group], np.exp(1 - x)).rvs(rng=rng)
    frame = pd.DataFrame({"response": response, "x": x, "group": group})
    return frame.to_csv(index=False, float_format="%.5g", lineterminator="\n")


if __name__ == "__main__":
    Path(__file__).with_name("simulated_bimodal.csv").write_bytes(simulate().encode())
