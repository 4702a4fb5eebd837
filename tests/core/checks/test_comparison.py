"""Oracles: SciPy's densities under its own optimiser, statsmodels, and R's survreg."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import integrate, optimize, stats

import lbs_core as lbs
from lbs_core.checks import sampling
from lbs_core.checks.comparison import assign_folds, compare_families, fit_family, score_rows

FAMILIES = {family.title: family for family in lbs.FAMILIES.values()}
SCIPY = {
    "Birnbaum-Saunders": lambda theta, alpha: stats.fatiguelife(alpha, scale=theta),
    "gamma": lambda theta, alpha: stats.gamma(alpha**-2, scale=theta * alpha**2),
    "log-normal": lambda theta, alpha: stats.lognorm(alpha, scale=theta),
    "Weibull": lambda theta, alpha: stats.weibull_min(1 / alpha, scale=theta),
}
WEATHER = ["insolation_h", "cloudiness_tenths", "humidity_pct"]


def sample(n=120, seed=0):
    rng = np.random.default_rng(seed)
    x, w = rng.uniform(-1, 1, (2, n))
    return pd.DataFrame(
        {"x": x, "w": w, "t": lbs.LBS(np.exp(w / 2 - 1), np.exp(x / 2)).rvs(rng=rng)}
    )


def rival(name, fit):
    regression = fit._parts.regression
    working, height = fit_family(
        FAMILIES[name], regression.theta, regression.alpha, fit._parts.responses[0]
    )
    return regression.transform @ working, height


@pytest.mark.parametrize("name", FAMILIES)
@pytest.mark.parametrize("alpha", [0.01, 0.15, 0.17, 1.5])
def test_each_likelihood_matches_scipy_and_its_own_differences(name, alpha):
    t = SCIPY[name](2.0, alpha).ppf(np.array([0.01, 0.4, 0.99]))

    def terms(by_theta=0.0, by_alpha=0.0):
        logs = np.full(3, np.log(2.0) + by_theta), np.full(3, np.log(alpha) + by_alpha)
        return np.array(FAMILIES[name].likelihood(t, *logs, slice(None)))

    np.testing.assert_allclose(terms()[0], SCIPY[name](2.0, alpha).logpdf(t), atol=1e-9)
    h = 1e-5 * alpha
    along_theta = (terms(h) - terms(-h)) / (2 * h)
    along_alpha = (terms(0, 1e-5) - terms(0, -1e-5)) / 2e-5
    differences = along_theta[0], along_alpha[0], -along_theta[1], -along_alpha[1], -along_alpha[2]
    np.testing.assert_allclose(terms()[1:], differences, rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize("name", FAMILIES)
@pytest.mark.parametrize("link", ["log", "sqrt"])
def test_fits_with_covariates_in_both_parameters_match_scipy(name, link):
    frame, inverse = sample(), np.exp if link == "log" else np.square
    x, w, t = frame.to_numpy().T

    def loss(b):
        return -SCIPY[name](inverse(b[0] + b[1] * x), inverse(b[2] + b[3] * w)).logpdf(t).sum()

    start = [0, 0, -0.7, 0] if link == "log" else [1, 0, 0.7, 0]
    with np.errstate(all="ignore"):
        oracle = optimize.minimize(loss, start, method="SLSQP", tol=1e-12)
    found, height = rival(name, lbs.fit(frame, "t", ["x"], ["w"], theta_link=link, alpha_link=link))
    assert height == pytest.approx(-oracle.fun, abs=1e-7)
    np.testing.assert_allclose(found, oracle.x, atol=1e-5)


def test_brasilia_matches_statsmodels_and_r(brasilia):
    fit = lbs.fit(brasilia, "evaporation_mm", WEATHER)
    t, x = brasilia["evaporation_mm"], sm.add_constant(brasilia[WEATHER])
    glm = sm.GLM(t, x, sm.families.Gamma(sm.families.links.Log())).fit(tol=1e-13)
    np.testing.assert_allclose(rival("gamma", fit)[0][:4], glm.params, rtol=1e-6)
    ols = sm.OLS(np.log(t), x).fit()
    found, height = rival("log-normal", fit)
    np.testing.assert_allclose(found[:4], ols.params, rtol=1e-7)
    assert height == pytest.approx(ols.llf - np.log(t).sum(), abs=1e-8)
    # survival::survreg(Surv(evaporation_mm) ~ insolation_h + cloudiness_tenths + humidity_pct,
    #                   dist = "weibull"): coefficients, log(scale), logLik
    found, height = rival("Weibull", fit)
    np.testing.assert_allclose(
        [*found, height],
        [6.61520488, 0.0015380882, 0.0840492536, -0.0374922908, -2.8209617, -258.345578],
        rtol=1e-6,
    )


@pytest.mark.parametrize("family", lbs.FAMILIES.values(), ids=lambda family: family.name)
@pytest.mark.parametrize("alpha", [0.1, 1.3])
def test_scores_match_their_definitions(family, alpha):
    law = lbs.LBS(alpha, 2.0) if family.name == "lbs" else SCIPY[family.title](2.0, alpha)
    t = law.ppf(np.array([0.02, 0.6]))
    log_score, crps, inside = score_rows(family, t, np.log([2.0, 2.0]), np.log([alpha, alpha]))
    exact = [
        integrate.quad(lambda u: law.cdf(u) ** 2, 0, y, epsrel=1e-5)[0]
        + integrate.quad(lambda u: law.sf(u) ** 2, y, law.isf(1e-6), epsrel=1e-5)[0]
        for y in t
    ]
    np.testing.assert_allclose(crps, exact, rtol=5e-3)
    np.testing.assert_allclose(log_score, -law.logpdf(t), rtol=1e-9)
    assert inside.tolist() == [0, 1]


def test_cross_validation_equals_real_refits_on_blocks_of_time():
    frame = sample(60)
    days = pd.Series(pd.date_range("2020-01-01", periods=60)).sample(frac=1, random_state=0)
    days = days.reset_index(drop=True)
    found = compare_families(lbs.fit(frame, "t", ["x"], ["w"]), times=days)
    scores = []
    for _, block in frame.groupby((days.dt.day_of_year - 1) // 6):
        ahead = lbs.predict(lbs.fit(frame.drop(block.index), "t", ["x"], ["w"]), block)
        scores.extend(-lbs.LBS(ahead["alpha"], ahead["theta"]).logpdf(block["t"]))
    assert found.in_time_blocks
    assert found.table.loc["LBS", "log_score"] == pytest.approx(np.mean(scores), abs=1e-6)


def test_folds_keep_a_date_together_and_are_random_without_enough_dates():
    days = pd.Series(np.repeat(pd.date_range("2020-01-01", periods=13), 3))
    folds, in_time = assign_folds(39, days, 0)
    assert in_time
    assert (np.diff(folds) >= 0).all()
    assert (np.ptp(folds.reshape(13, 3), axis=1) == 0).all()
    assert not assign_folds(9, days[:9], 0)[1]


def test_a_category_confined_to_one_block_is_scored_for_no_family():
    frame = sample(100).assign(era=["early"] * 7 + ["late"] * 93)
    days = pd.Series(pd.date_range("2020-01-01", periods=100))
    found = compare_families(lbs.fit(frame, "t", ["x", "era"]), times=days)
    assert (found.rows_sampled, found.rows_scored) == (100, 93)
    assert found.table.notna().all(axis=None)


@pytest.mark.parametrize("rows", [4, 5, 8])
def test_a_handful_of_rows_still_gives_aic(rows):
    found = compare_families(lbs.fit(sample(rows), "t", ["x"]))
    assert found.table["aic"].notna().all()


def test_long_tables_are_sampled_for_the_folds_only(monkeypatch):
    fit = lbs.fit(sample(300), "t", ["x"])
    whole = compare_families(fit)
    monkeypatch.setattr(sampling, "MOST_ROWS", 100)
    found = compare_families(fit)
    assert found.rows_sampled == 100
    assert found.table["aic"].equals(whole.table["aic"])
    assert found.table.loc["LBS", ["aic", "bic"]].tolist() == pytest.approx([fit.aic, fit.bic])
