import numpy as np
import pandas as pd
import pytest

from lbs_ui import dataset
from lbs_ui.analysis import analyse
from lbs_ui.settings import Settings
from tests.support import awkward as names


@pytest.fixture(scope="session")
def awkward():
    return analyse(dataset.load("<i>=a.csv", names.content()), names.SETTINGS)


@pytest.fixture(scope="session")
def at_gamma_limit():
    """A gamma of shape 0.7 is more variable than any LBS law, so α runs to infinity."""
    rng = np.random.default_rng(3)
    frame = pd.DataFrame({"t": rng.gamma(0.7, size=80), "x": rng.normal(size=80)})
    for seed in range(20):
        frame["t"] = np.random.default_rng(seed).gamma(1.5, size=80)
        table = dataset.load("gamma.csv", frame.to_csv(index=False).encode())
        found = analyse(table, Settings("t", ("x",), replicates=50))
        if found.fit.status == "gamma_limit":
            print("SEED", seed)
            return found
