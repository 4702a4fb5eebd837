import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import lbs_core as lbs
from tests.support import oracles


@pytest.mark.parametrize(
    ("alpha", "rows", "verdict"), [(0.5, 50, "no"), (2.5, 50, "cannot tell"), (4, 30_000, "yes")]
)
def test_the_verdict_follows_the_interval_for_alpha(simulate, alpha, rows, verdict):
    fit = lbs.fit(simulate(rows=rows, alpha=alpha), "y", ["x"])
    result = lbs.bimodality(fit)
    assert result.verdict == verdict
    assert_allclose(result.pieces, np.exp(lbs.intervals(fit)["pieces"][2]), rtol=1e-5)


def test_the_curve_is_an_independent_profile_and_passes_through_two(simulate):
    frame = simulate(alpha=1.0)
    curve = lbs.bimodality(lbs.fit(frame, "y", ["x"])).profile
    assert np.isclose(curve["alpha"], 2).any()
    curve = curve[::6]
    heights = oracles.profile_of_constant_alpha(frame.y.to_numpy(), frame.x.to_numpy(), curve.alpha)
    assert np.ptp(curve["deviance"] + 2 * heights) < 1e-4


def test_each_row_gets_the_verdict_of_its_own_profile_interval(simulate):
    w = simulate(rows=300).w.to_numpy()
    frame = simulate(rows=300, alpha=np.exp(0.5 + 1.5 * w))
    result = lbs.bimodality(lbs.fit(frame, "y", ["x"], ["w"]))
    assert result.verdict == "depends on the row"
    ordered = result.rows["verdict"][np.argsort(w)]
    edges = ordered.index[(ordered != ordered.shift()) | (ordered != ordered.shift(-1))]
    for row in edges:
        # With w measured from this row, the intercept is this row's log α.
        centred = lbs.fit(frame.assign(w=w - w[row]), "y", ["x"], ["w"])
        lower, upper = np.exp(lbs.intervals(centred).loc[2, ["lower", "upper"]].astype(float))
        assert ordered[row] == ("yes" if lower > 2 else "no" if upper < 2 else "cannot tell")
    assert list(ordered.unique()) == ["no", "cannot tell", "yes"]


def test_at_the_gamma_limit_the_interval_has_no_upper_end(at_gamma_limit):
    assert lbs.bimodality(at_gamma_limit).pieces[-1][1] == np.inf


def test_the_curve_agrees_with_the_interval_when_one_group_is_at_the_limit():
    groups = np.repeat(["a", "b", "c", "d"], 100)

    def fitted(seed):
        t = lbs.LBS(np.where(groups == "d", 40, 0.5)).rvs(rng=seed)
        return lbs.fit(pd.DataFrame({"t": t, "g": groups}), "t", ["g"], ["g"])

    result = lbs.bimodality(next(f for f in map(fitted, range(99)) if f.status == "gamma_limit"))
    alpha, deviance = result.profile.to_numpy().T
    inside = np.any([(low < alpha) & (alpha < high) for low, high in result.pieces], axis=0)
    assert result.pieces[-1][1] == np.inf
    assert alpha.max() > 100
    assert list(deviance <= result.cutoff) == list(inside)


def test_the_curve_falls_beyond_a_bounded_interval_though_some_rows_have_a_huge_alpha():
    x = np.linspace(0, 1, 400)
    frame = pd.DataFrame({"t": lbs.LBS(np.exp(-2 + 7 * x)).rvs(rng=0), "x": x})
    fit = lbs.fit(frame, "t", alpha=["x"])
    result = lbs.bimodality(fit)
    beyond = result.profile[result.profile["alpha"] > result.pieces[-1][1]]
    assert fit.law.alpha.max() > 100
    assert len(beyond) and (beyond["deviance"] > result.cutoff).all()
