"""The tabs of the Checks page that try other families, rows and covariates."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lbs_core as lbs
from lbs_core.tables import KeepPositive, KeepRange, Square
from lbs_ui.results import alternatives
from lbs_ui.results.analysis import analyse
from lbs_ui.session import dataset, examples
from lbs_ui.session.settings import Settings
from lbs_ui.wording import families


def table_of(**columns):
    return dataset.load("made.csv", pd.DataFrame(columns).to_csv(index=False).encode())


def verdict_on(data, settings):
    analysis = analyse(data, settings)
    return families.verdict(analysis, alternatives.families(analysis).compute())


def run(app, tab):
    """AppTest forgets the open tab on every run."""
    app.session_state["checks tab"] = tab
    app.run()
    assert not [alert for alert in app.error if "went wrong" in alert.value]
    return app


def click(app, tab, label):
    next(button for button in app.button if button.label == label).click()
    return run(app, tab)


@pytest.mark.parametrize("seed", range(3))
def test_gamma_data_of_shape_0_7_are_told_that_lbs_is_wrong(open_app, seed):
    rng = np.random.default_rng(seed)
    x = rng.uniform(-1, 1, 300)
    data = table_of(x=x, t=rng.gamma(0.7, np.exp(x)))
    app = open_app("checks", dataset=data, settings=Settings("t", ("x",)))
    words = run(app, "Other distributions").error[0].value
    assert "LBS is the wrong family" in words
    assert "gamma" in words
    assert "no LBS distribution varies by more than 88%" in words


def test_small_alpha_is_a_tie_and_true_lbs_is_not_accused():
    tie = verdict_on(examples.PAPER.load(), examples.PAPER.settings)
    assert "cannot tell LBS apart" in tie.finding
    assert "α is small" in tie.finding
    right = verdict_on(examples.BIMODAL.load(), examples.BIMODAL.settings)
    assert right.status == "fine"
    assert right.finding.startswith("LBS fits")


def test_sitka_wet_days_are_reported_as_scipy_finds_them(open_app, station_files):
    path = station_files / "noaa_ghcn_cdo_daily_sitka_2021.csv"
    data = dataset.load(path.name, path.read_bytes(), steps=[KeepPositive("PRCP")])
    app = run(open_app("checks", dataset=data, settings=Settings("PRCP")), "Other distributions")
    shown, rain = app.table[0].value.set_index("Distribution"), data.frame["PRCP"]
    oracles = {
        "Weibull": stats.weibull_min,
        "Gamma": stats.gamma,
        "Birnbaum-Saunders": stats.fatiguelife,
        "Log-normal": stats.lognorm,
    }
    assert list(shown.index) == [*oracles, "LBS"]
    for name, law in oracles.items():
        aic = 4 - 2 * law.logpdf(rain, *law.fit(rain, floc=0)).sum()
        assert float(shown.loc[name, "AIC"].replace("−", "-")) == pytest.approx(aic, abs=0.051)
    assert "The Weibull distribution fits clearly better" in app.error[0].value
    assert any("blocks of time" in caption.value for caption in app.caption)


def test_a_faulty_row_is_found_set_aside_and_brought_back(open_app):
    x = np.linspace(-1, 1, 60)
    t = lbs.LBS(0.2, np.exp(x)).rvs(rng=0)
    t[56] *= 10
    tab, data = "Influential rows", table_of(x=x, t=t)
    app = run(open_app("checks", dataset=data, settings=Settings("t", ("x",))), tab)
    assert "row 57" in app.error[0].value
    app.multiselect[0].set_value([57])
    run(click(run(app, tab), tab, "Refit without them"), tab)
    assert app.session_state["work"].settings.excluded_rows == (57,)
    slope = lbs.fit(data.frame.drop(57), "t", ["x"]).coefficients["estimate"][1]
    assert float(app.table[0].value["Without them"].iloc[1]) == pytest.approx(slope, abs=1e-3)
    assert click(app, tab, "Undo").session_state["work"].settings.excluded_rows == ()


def test_rows_that_the_fit_needs_are_not_set_aside(open_app):
    tab, data = "Influential rows", table_of(t=[1.0, 2.0, 2.5, 4.0])
    app = run(open_app("checks", dataset=data, settings=Settings("t")), tab)
    app.multiselect[0].set_value([1, 2])
    click(run(app, tab), tab, "Refit without them")
    assert any("so they stay" in alert.value for alert in app.error)
    assert app.session_state["work"].settings.excluded_rows == ()


def test_aic_is_compared_on_identical_rows_only_and_going_back_restores(open_app):
    tab, first = "Other models", examples.ALL_MONTHS.settings
    app = open_app("model", examples.ALL_MONTHS)
    app.switch_page(str(examples.paths.page("checks")))
    for settings in (examples.PAPER.settings, replace(first, alpha=())):
        app.session_state["work"].settings = settings
        run(app, tab)
    listed = app.table[0].value
    assert listed["Rows"].tolist() == ["70", "49", "70"]
    assert listed["AIC"].iloc[1] == "–"
    assert listed.iloc[1, -1] == "other rows"

    whole = app.session_state["work"].dataset
    app.session_state["work"].dataset = whole.with_steps([KeepRange("humidity_pct", 50.0, 100.0)])
    run(app, tab).selectbox[0].set_value(1)
    click(run(app, tab), tab, "Go back to it")
    assert app.session_state["work"].settings == first
    assert app.session_state["work"].dataset.digest == whole.digest


def test_a_suggestion_is_applied_and_never_uses_the_response(open_app):
    tab = "Other models"
    data = examples.ALL_MONTHS.load().with_steps([Square("evaporation_mm", "cheat")])
    app = run(open_app("checks", dataset=data, settings=Settings("evaporation_mm")), tab)
    click(app, tab, "Suggest covariates")
    assert "p-values too small" in app.warning[0].value
    assert not any("cheat" in option for option in app.selectbox[0].options)
    click(app, tab, "Make this change")
    assert app.session_state["work"].settings.theta == ("humidity_pct",)
    assert len(app.table) == 2
