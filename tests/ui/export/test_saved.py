import io
import json
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from lbs_core import LBSError, tables
from lbs_ui.export import archive, reuse, saved
from lbs_ui.results.analysis import analyse
from lbs_ui.session import dataset, examples
from lbs_ui.session.settings import Settings
from tests.support import awkward as names

# Written by format version 1, with every kind of step. Never replace or edit this file.
VERSION_1 = (Path(__file__).parent / "fixtures/version-1.lbs").read_bytes()


def members(content):
    packed = zipfile.ZipFile(io.BytesIO(content))
    return {name: packed.read(name) for name in packed.namelist()}


def edited(change, content=VERSION_1):
    parts = members(content)
    manifest = json.loads(parts[archive.MANIFEST])
    change(manifest)
    return archive.zipped(parts | {archive.MANIFEST: json.dumps(manifest).encode()})


def test_a_version_1_file_opens_whole():
    opened = saved.open_saved(VERSION_1)
    assert opened.notices == ()
    assert opened.settings == Settings(
        "Evaporação (mm)",
        ("Umidade (%)", "season", "last month"),
        ("trend",),
        theta_link="sqrt",
        automatic=("chance",),
        excluded_rows=(7, 20),
        confidence_level=0.9,
        interval_method="bca",
        replicates=500,
        seed=42,
        lags=(1, 12),
    )
    table = opened.dataset
    assert (table.name, len(table.table.frame), len(table.steps)) == ("estação.csv", 1461, 16)
    assert table.overrides["missing"] == ["88,8"]
    stored = pd.read_csv(io.BytesIO(members(VERSION_1)["prepared.csv"]), index_col="row")
    numbers = table.frame.select_dtypes("float")
    np.testing.assert_allclose(numbers, stored[numbers.columns], rtol=1e-12)

    # The log-likelihood in the file, and again from SciPy's Birnbaum-Saunders density.
    fit = analyse(table, opened.settings).fit
    t, alpha, theta = fit.data[fit.response], fit.law.alpha, fit.law.theta
    density = t * stats.fatiguelife.pdf(t, alpha, scale=theta) / (theta * (1 + alpha**2 / 2))
    assert fit.n_obs == 44
    assert [fit.log_likelihood, np.log(density).sum()] == pytest.approx([-156.962344] * 2)


def test_saving_and_opening_keeps_every_cell_and_setting(awkward):
    steps = [tables.AsCategory(names.QUOTES, "=1+1"), tables.Square(names.HOVER, "</r>\n²")]
    table = awkward.dataset.with_steps(steps)
    settings = replace(awkward.settings, excluded_rows=(3,), seed=2**40)
    opened = saved.open_saved(saved.save(table, settings))
    pd.testing.assert_frame_equal(opened.dataset.frame, table.frame, check_exact=True)
    assert (opened.dataset.content, opened.dataset.steps) == (table.content, table.steps)
    assert (opened.settings, opened.notices) == (settings, ())


@pytest.mark.parametrize("settings", [Settings(), Settings("gone", ("humidity_pct",))])
def test_an_unfinished_model_is_saved_as_it_stands(settings):
    assert saved.open_saved(saved.save(examples.PAPER.load(), settings)).settings == settings


def test_the_saved_cells_win_when_a_later_release_reads_otherwise():
    parts = members(VERSION_1)
    parts[archive.ORIGINAL] = parts[archive.ORIGINAL].replace(b";2,5;", b";9,5;")
    opened = saved.open_saved(archive.zipped(parts))
    assert "kept exactly as it was saved" in opened.notices[0]
    assert analyse(opened.dataset, opened.settings).fit.log_likelihood == pytest.approx(-156.962344)


def test_another_fit_than_the_saved_one_is_pointed_out():
    opened = saved.open_saved(edited(lambda m: m["fit"].update(log_likelihood=-150)))
    assert "does not reach the fit that was saved" in opened.notices[0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "not a saved analysis"),
        (b"a,b\n1,2\n", "not a saved analysis"),
        (VERSION_1[:9000], "cut short or altered"),
        (edited(lambda m: m.update(version=3, more=1)), "newer LBS Dashboard, in format 3"),
        (edited(lambda m: m["settings"].pop("seed")), "“settings.seed” is missing"),
        (edited(lambda m: m["settings"].update(replicates=10**9)), "cannot be 1000000000"),
        (edited(lambda m: m["settings"].update(excluded_rows=[99])), "row that its table does not"),
        (edited(lambda m: m["table"].update(rows=5)), "does not match its description"),
        (edited(lambda m: m["steps"][0].update(kind="os.system")), "step"),
        (archive.zipped({archive.MANIFEST: members(VERSION_1)[archive.MANIFEST]}), "is missing"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_or_newer_file_is_refused_with_its_cause(content, words):
    with pytest.raises(LBSError, match=words):
        saved.open_saved(content)


def test_any_value_in_any_field_opens_or_is_refused():
    def places(node):
        for key in range(len(node)) if isinstance(node, list) else node:
            yield node, key
            if isinstance(node[key], dict | list):
                yield from places(node[key])

    rng = np.random.default_rng(0)
    values = [None, -1, 1e308, "", "x", [], [[]], {}, True, 2**70]

    def damage(manifest):
        every = list(places(manifest))
        node, key = every[rng.integers(len(every))]
        node[key] = values[rng.integers(len(values))]

    refused = 0
    for _ in range(60):
        try:
            assert len(saved.open_saved(edited(damage)).dataset.frame) == 47
        except LBSError:
            refused += 1
    assert refused > 30


def test_settings_apply_to_another_stations_file(awkward):
    steps = [tables.KeepRange(names.HOVER, 2, 9)]
    settings = replace(awkward.settings, excluded_rows=(2,))
    opened = saved.Opened(awkward.dataset.with_steps(steps), settings, ())
    other = dataset.load("other.csv", names.content(seed=1))
    applied = reuse.apply_to(other, opened, steps)
    assert list(applied.dataset.frame.index) == list(other.frame.index[other.frame["%{y}"] >= 2])
    assert applied.settings == awkward.settings
    assert "No row of this one is set aside" in applied.notices[0]
    with pytest.raises(LBSError, match="does not have"):
        reuse.apply_to(examples.PAPER.load(), opened, [])
