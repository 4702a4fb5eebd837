from dataclasses import replace

import pandas as pd
import pytest

import lbs_core as lbs
from lbs_ui import paths
from lbs_ui.results import lookups
from lbs_ui.runtime import cache
from lbs_ui.session import dataset, examples
from lbs_ui.session.settings import Settings


def loaded(frame):
    return dataset.load("table.csv", frame.to_csv(index=False).encode())


def switch(app, page):
    return app.switch_page(str(paths.page(page))).run()


def test_switching_page_and_back_loses_nothing_and_recomputes_nothing(open_app, monkeypatch):
    app = open_app("model", examples.ALL_MONTHS)
    app.selectbox(key="model confidence_level").select(0.9).run()
    app.multiselect(key="model alpha").unselect("cloudiness_tenths").run()
    before = app.table[0].value
    switch(app, "checks")

    computed, get = [], cache.get

    def watched(key, compute):
        return get(key, lambda: computed.append(key) or compute())

    monkeypatch.setattr(cache, "get", watched)
    switch(switch(switch(app, "model"), "checks"), "model")
    assert computed == []
    assert app.multiselect(key="model alpha").value == ["insolation_h"]
    assert "90% interval" in before.columns
    pd.testing.assert_frame_equal(app.table[0].value, before)


def test_a_column_that_the_table_lacks_is_named_and_can_be_dropped(open_app, brasilia):
    app = open_app("model", examples.PAPER, dataset=loaded(brasilia.drop(columns="humidity_pct")))
    assert "“humidity_pct”, which this table does not have" in app.warning[0].value
    assert not app.table
    assert "humidity_pct" in switch(app, "checks").error[0].value
    switch(app, "model").button[0].click().run()
    assert len(app.table[0].value) == 7


def test_choosing_a_covariate_as_the_response_removes_it_from_the_covariates(open_app):
    app = open_app("model", examples.ALL_MONTHS)
    app.selectbox(key="response").select("insolation_h").run()
    assert app.multiselect(key="model alpha").value == ["cloudiness_tenths"]
    assert not app.error


def test_a_refused_model_shows_its_reason_and_keeps_the_controls(open_app, brasilia):
    table = loaded(brasilia.assign(twice=2 * brasilia["humidity_pct"]))
    settings = Settings("evaporation_mm", ("humidity_pct", "twice"))
    app = open_app("model", dataset=table, settings=settings)
    assert "“humidity_pct” and “twice” are collinear" in app.error[0].value
    assert app.multiselect(key="model theta").value == ["humidity_pct", "twice"]


def test_long_work_waits_for_its_button(open_app, monkeypatch):
    monkeypatch.setattr("lbs_ui.runtime.task._QUICK_SECONDS", 0.001)
    settings = replace(examples.ALL_MONTHS.settings, interval_method="bca", seed=71)
    app = open_app("model", examples.ALL_MONTHS, settings=settings)
    assert not app.table
    assert len(app.button(key="start bootstrap intervals").click().run().table[0].value) == 7


@pytest.mark.parametrize("method", lookups.METHOD_NAMES)
def test_the_gamma_limit_shows_no_stand_in_and_no_nan(open_app, method):
    frames = (
        pd.DataFrame({"y": lbs.LBS(30).rvs(40, rng=seed), "x": range(40)}) for seed in range(300)
    )
    frame = next(f for f in frames if lbs.fit(f, "y", ["x"]).status == "gamma_limit")
    settings = Settings("y", ("x",), interval_method=method, replicates=500)
    app = open_app("model", dataset=loaded(frame), settings=settings)
    table = app.table[0].value
    assert "do not settle α" in app.warning[0].value
    assert list(table["Estimate"] == "not settled") == [True, False, True]
    assert "nan" not in table.to_csv().lower()
    assert not app.error


@pytest.mark.parametrize("rows", [3, 8])
def test_a_tiny_table_can_be_checked(open_app, brasilia, rows):
    app = open_app("checks", dataset=loaded(brasilia[:rows]), settings=Settings("evaporation_mm"))
    assert len(app.get("plotly_chart")) == 8
    assert any("few rows" in warning.value for warning in app.warning)


def test_the_user_can_choose_the_lags(open_app, reference_fits):
    app = open_app("checks", examples.PAPER)
    expected = reference_fits["published_model"]["ljung_box_p_lags_4_16"]
    assert list(app.table[0].value["p, raw residuals"]) == [f"{p:.3f}" for p in expected]
    app.text_input(key="lags").input("12, 1").run()
    assert list(app.table[0].value["Up to lag"]) == ["1", "12"]
    app.text_input(key="lags").input("soon").run()
    assert app.text_input(key="lags").value == "1, 12"
    assert "whole numbers" in app.toast[0].value
