from contextvars import copy_context

import numpy as np
import pandas as pd
import pytest

from lbs_core import LBS
from lbs_ui.results import analysis
from lbs_ui.runtime import cache
from lbs_ui.session import dataset
from lbs_ui.session.settings import Settings


def test_changing_one_cell_of_a_long_table_changes_the_fit():
    frame = pd.DataFrame({"y": LBS(0.3, 5).rvs(60_000, rng=0).round(3)})

    def fitted():
        table = dataset.load("long.csv", frame.to_csv(index=False).encode())
        return analysis.analyse(table, Settings("y")).fit

    before = fitted()
    assert fitted() is before
    frame.loc[31_337, "y"] += 1
    after = fitted()
    assert after.data["y"].sum() == pytest.approx(before.data["y"].sum() + 1, abs=1e-6)
    assert after.coefficients["estimate"][0] > before.coefficients["estimate"][0]


def test_the_least_recently_used_result_goes_first(monkeypatch):
    cache.clear()
    monkeypatch.setattr(cache, "MOST_BYTES", 2500)
    for key in "abac":
        cache.get(key, lambda: {"values": (np.zeros(125),)})
    assert [cache.peek(key) is not None for key in "abc"] == [True, False, True]


def test_a_result_goes_when_the_last_of_its_users_has_moved_on():
    def use(user, key):
        cache.user.set(user)
        cache.get(key, lambda: key)

    cache.clear()
    for user, key in [("Ana", "hers"), ("Ana", "shared"), ("Rui", "shared")]:
        copy_context().run(use, user, key)
    cache.release("Ana")
    assert (cache.peek("hers"), cache.peek("shared")) == (None, "shared")
    cache.release("Rui")
    assert cache.peek("shared") is None
