import pandas as pd
import pytest

import lbs_core as lbs
from lbs_ui.results.analysis import analyse
from lbs_ui.session import dataset
from lbs_ui.session.settings import Settings
from tests.support import awkward as names


@pytest.fixture(scope="session")
def awkward():
    return analyse(dataset.load("<i>=a.csv", names.content()), names.SETTINGS)


@pytest.fixture(scope="session")
def at_gamma_limit():
    # A sample whose likelihood is highest at infinite α.
    frame = pd.DataFrame({"t": lbs.LBS(30).rvs(40, rng=80), "x": range(40)})
    table = dataset.load("limit.csv", frame.to_csv(index=False).encode())
    return analyse(table, Settings("t", ("x",), replicates=200))
