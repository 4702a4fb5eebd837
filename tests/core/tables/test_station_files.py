"""Real files. Their folder's expected.tsv gives the answers, worked out apart from this reader."""

import pandas as pd
import pytest

from lbs_core.tables import Aggregate, KeepDates, apply_steps, read_table


def test_every_file_gives_its_rows_count_and_mean_with_no_option(station_files):
    expected = pd.read_csv(station_files / "expected.tsv", sep="\t")
    assert len(expected) >= 19
    for file in expected.itertuples():
        table = read_table(station_files / file.file)
        column = table.frame[file.column.replace("#", "Column ")]
        assert (len(column), column.count()) == (file.rows, file.valid), file.file
        assert column.mean() == pytest.approx(file.mean, abs=5e-5), file.file
        assert not table.questions and not table.strays, file.file


def test_daily_brasilia_sums_to_the_example(station_files, brasilia):
    frame = read_table(station_files / "inmet_bdmep_new_daily_brasilia_83377.csv").frame
    time, evaporation = frame.columns[:2]
    steps = [KeepDates(time, "2011-01-01", "2016-12-31"), Aggregate(time, "month", (evaporation,))]
    monthly = apply_steps(frame, steps)
    found = dict(zip(monthly[time].dt.strftime("%Y-%m"), monthly[evaporation], strict=True))
    expected = dict(zip(brasilia["month"], brasilia["evaporation_mm"], strict=True))
    assert found == pytest.approx(expected | {"2011-08": 314.8, "2011-09": 338.6})


@pytest.mark.parametrize("time", ["Data", "date and time"])
def test_a_day_split_over_two_rows_is_not_half_missing(station_files, time):
    frame = read_table(station_files / "inmet_bdmep_old_daily_barra.txt").frame
    daily = apply_steps(frame, [Aggregate(time, "day", ("Evaporacao Piche",))])
    assert daily["Evaporacao Piche"].count() == frame["Evaporacao Piche"].count()
    assert daily["Evaporacao Piche"].sum() == pytest.approx(frame["Evaporacao Piche"].sum())
