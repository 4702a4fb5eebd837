"""An invented station file whose names and cells look like markup, formulas and code."""

import numpy as np
import pandas as pd

import lbs_core as lbs
from lbs_ui.session.settings import Settings

RESPONSE, FORMULA, MATHS, HOVER, QUOTES, UNIT = NAMES = (
    "<b>x</b>",
    "=1+1",
    "$a$ *b*",
    "%{y}",
    "a\"b'c",
    "Umidade (%)",
)
CATEGORIES = (*NAMES, "</script><i>", "<r>&</r>")
SETTINGS = Settings(RESPONSE, (FORMULA, MATHS, HOVER, QUOTES, UNIT), (UNIT,), replicates=200)


def content(seed=0, rows=120):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame({name: rng.uniform(1, 9, rows).round(2) for name in NAMES})
    frame[QUOTES] = np.resize(CATEGORIES, rows)
    frame[RESPONSE] = lbs.LBS(0.3, np.exp(2 + 0.1 * frame[FORMULA])).rvs(rows, rng=rng).round(3)
    frame.loc[4, MATHS] = np.nan
    frame.insert(0, "date", pd.date_range("2020-01-01", periods=rows))
    return frame.to_csv(index=False).encode()
