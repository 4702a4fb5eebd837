"""Small records of times and values, and the figures that combining their rows gives."""

import pickle

import numpy as np
import pandas as pd
import pytest

from lbs_core import tables as t


def span(start, stop, freq="h"):
    return pd.date_range(start, stop, freq=freq, inclusive="left")


def record(*parts):
    """A table from pairs of times and values."""
    frames = [pd.DataFrame({"time": pd.to_datetime(times), "x": x}) for times, x in parts]
    frame = pd.concat(frames).sort_values("time", kind="stable")
    return frame.set_axis(range(1, len(frame) + 1))


def combined(frame, period="day", how="sums", **settings):
    step = t.Aggregate("time", period, **{how: ("x",)}, **settings)
    return t.apply_steps(frame, [step]).iloc[:, -1].tolist()


def answers(frame, match, period="day", how="sums"):
    """The figures that each choice of the question leads to."""
    with pytest.raises(t.UnclearStepError, match=match) as asked:
        combined(frame, period, how)
    assert str(pickle.loads(pickle.dumps(asked.value))) == str(asked.value)
    return [t.apply_steps(frame, c.steps).iloc[:, -1].tolist() for c in asked.value.choices]


def same(found, expected):
    np.testing.assert_allclose(found, expected, atol=1e-9)
