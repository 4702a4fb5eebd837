"""Invented daily rain at four stations, a file each: zeros, "<0.5" and ">30" cells, and gaps."""

import numpy as np
import pandas as pd

import lbs_core as lbs
from lbs_core import tables
from lbs_ui.session import dataset
from lbs_ui.session.settings import Search, Settings
from tests.support.files import zipped

RAIN, HUMIDITY, WIND = "rain (mm)", "humidity (%)", "wind from"
STEPS = (tables.KeepRange(HUMIDITY, 41, 100), tables.Rescale(HUMIDITY, "dryness", -1, 100))
SETTINGS = Settings(
    RAIN,
    (lbs.Curve(HUMIDITY), lbs.Season("date", waves=1), lbs.Direction(WIND, waves=1)),
    ("dryness",),
    excluded_rows=(5, 9),
    search=Search(("Humidity became a curve.",), lbs.Specification(RAIN, (HUMIDITY,))),
    confidence_level=0.9,
    seed=3,
)


def content(seed=0, days=150, *, limits=True):
    rng, files = np.random.default_rng(seed), {}
    for station in ("North", "South", "East", "West"):
        humidity = rng.uniform(40, 100, days).round()
        amount = lbs.LBS(0.8, np.exp(0.04 * (humidity - 60))).rvs(days, rng=rng).round(2)
        rain = amount * (rng.random(days) < humidity / 110)
        cells = rain.astype(str)
        if limits:
            cells = np.select([rain > 30, (rain > 0) & (rain < 0.5)], [">30", "<0.5"], cells)
        frame = pd.DataFrame(
            {
                "station": station,
                "date": pd.date_range("2020-01-01", periods=days, freq="3D"),
                RAIN: cells,
                HUMIDITY: humidity,
                WIND: np.where(rng.random(days) < 0.02, np.nan, rng.integers(1, 37, days) * 10),
            }
        )
        files[f"{station}.csv"] = frame.to_csv(index=False)
    return zipped(files)


def load(seed=0, **options):
    table = dataset.load("stations.zip", content(seed, **options), steps=STEPS)
    return table.with_names({RAIN: "rainfall"}, {WIND: "°"})
