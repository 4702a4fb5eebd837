import csv
import io
import runpy
import sys
import zipfile
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import lbs_core as lbs
from lbs_ui.export import data_file, files, findings, saved
from lbs_ui.export.tables import csv_bytes
from lbs_ui.results.analysis import analyse
from lbs_ui.session import examples
from tests.support import awkward as names

REFERENCE_COLUMNS = {
    "estimate": "estimate",
    "std_error": "std_error",
    "lower": "profile_lower",
    "upper": "profile_upper",
}


class Report(HTMLParser):
    """The words that a reader sees, and the tags around them."""

    def __init__(self, analysis, skip=()):
        super().__init__()
        self.words, self.tags = "", []
        self.feed(files.report(analysis, skip).task.compute().decode())

    def handle_starttag(self, tag, _):
        self.tags.append(tag)

    def handle_data(self, data):
        if self.cdata_elem is None:
            self.words += data


def csv_files(analysis, decimal_comma=False):
    content = files.csv_files(analysis, (), decimal_comma=decimal_comma).task.compute()
    archive = zipfile.ZipFile(io.BytesIO(content))
    return {name: archive.read(name).decode("utf-8-sig") for name in archive.namelist()}


def sheet(content, name):
    heading, *rows = (
        CalamineWorkbook.from_object(io.BytesIO(content)).get_sheet_by_name(name).to_python()
    )
    return pd.DataFrame(rows, columns=heading)


def run_script(analysis, folder, monkeypatch):
    (folder / data_file.name(analysis)).write_bytes(data_file.content(analysis))
    (folder / "analysis.py").write_bytes(files.script(analysis).task.compute())
    monkeypatch.setattr(sys, "argv", ["analysis.py"])
    return runpy.run_path(str(folder / "analysis.py"))


@pytest.fixture
def paper():
    return analyse(examples.PAPER.load(), examples.PAPER.settings)


def test_workbook_and_csv_files_hold_the_fit_that_r_finds(paper, reference_fits):
    expected = reference_fits["published_model"]
    book = files.excel(paper, ()).task.compute()
    with_commas = csv_files(paper, decimal_comma=True)
    tables = [
        sheet(book, "Coefficients"),
        pd.read_csv(io.StringIO(csv_files(paper)["coefficients.csv"])),
        pd.read_csv(io.StringIO(with_commas["coefficients.csv"]), sep=";", decimal=","),
    ]
    for table in tables:
        for ours, theirs in REFERENCE_COLUMNS.items():
            assert list(table[ours]) == pytest.approx(expected[theirs], rel=1e-3)
    assert list(sheet(book, "Fitted values and residuals")["row"]) == list(range(1, 50))
    assert list(sheet(book, "Rows left out")["row"]) == list(range(50, 71))
    assert sheet(book, "Intervals")["method"].nunique() == 4


def test_the_report_has_every_part(paper):
    report = Report(paper)
    for words in (
        "INMET",
        "No value for “evapotranspiration_mm”21 rows: 50 to 70",
        "log θ =",
        "30% less evaporation",
        "estimated by maximum likelihood from 49 complete rows",
        "arXiv:2012.10760",
        "Seed0",
        f"NumPy {np.__version__}",
    ):
        assert words in report.words
    assert "Not included" not in report.words
    assert f"to save time: {findings.ENVELOPES}" in Report(paper, [findings.ENVELOPES]).words


def test_users_text_stays_text_in_report_workbook_and_csv(awkward):
    report = Report(awkward)
    assert all(name in report.words for name in (*names.NAMES, *names.CATEGORIES, "<i>=a.csv"))
    assert not {"b", "i", "r"} & set(report.tags)

    book = files.excel(awkward, ()).task.compute()
    rows = sheet(book, "Fitted values and residuals")
    assert set(names.NAMES) <= set(rows.columns)
    assert set(rows[names.QUOTES]) == set(names.CATEGORIES)
    archive = zipfile.ZipFile(io.BytesIO(book))
    assert not any(b"<f>" in archive.read(name) for name in archive.namelist())

    heading, *lines = csv.reader(io.StringIO(csv_files(awkward)["fitted-values-and-residuals.csv"]))
    guarded = {"=1+1": "'=1+1"}
    assert {guarded.get(name, name) for name in names.NAMES} <= set(heading)
    cells = {line[heading.index(names.QUOTES)] for line in lines}
    assert cells == {guarded.get(name, name) for name in names.CATEGORIES}


def test_csv_guards_formulas_and_keeps_numbers():
    frame = pd.DataFrame({"@a": ["-x", " =1", "a;b", None], "n": [-1.5, -np.inf, 0.1 + 0.2, None]})
    assert csv_bytes(frame, decimal_comma=True).decode("utf-8-sig").split("\r\n") == [
        "'@a;n",
        "'-x;-1,5",
        "' =1;−∞",
        '"a;b";0,30000000000000004',
        ";",
        "",
    ]


def test_at_the_gamma_limit_no_stand_in_passes_for_an_estimate(at_gamma_limit):
    table = sheet(files.excel(at_gamma_limit, ()).task.compute(), "Coefficients")
    assert list(table["estimate"] == "") == [True, False, True]
    assert (table["lower"][0], table["upper"][2]) == ("−∞", "∞")
    words = Report(at_gamma_limit).words
    assert "do not settle α" in words
    assert "nan" not in words.lower().split()


@pytest.mark.parametrize("case", ["awkward names", "every kind of step", "gamma limit"])
def test_the_script_gives_the_apps_numbers(case, awkward, at_gamma_limit, tmp_path, monkeypatch):
    opened = saved.open_saved((Path(__file__).parent / "fixtures/version-1.lbs").read_bytes())
    analysis = {
        "awkward names": analyse(
            awkward.dataset, replace(awkward.settings, interval_method="wald")
        ),
        "every kind of step": analyse(opened.dataset, opened.settings),
        "gamma limit": at_gamma_limit,
    }[case]
    result = run_script(analysis, tmp_path, monkeypatch)
    pd.testing.assert_frame_equal(result["fit"].coefficients, analysis.fit.coefficients)
    pd.testing.assert_frame_equal(result["residuals"], lbs.residuals(analysis.fit))
    shown = findings.gather(analysis, checks=False).chosen.table
    pd.testing.assert_frame_equal(result["coefficients"], shown)


@pytest.mark.parametrize(
    ("name", "safe"), [("../a.csv", "_a.csv"), ("numpy.py", "numpy.py.txt"), ("", "data.txt")]
)
def test_the_data_file_gets_a_harmless_name(paper, name, safe):
    assert data_file.name(replace(paper, dataset=replace(paper.dataset, name=name))) == safe
