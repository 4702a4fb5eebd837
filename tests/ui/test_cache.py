import threading

import numpy as np
import pandas as pd
import pytest

from lbs_core import LBS
from lbs_ui.results import analysis
from lbs_ui.runtime import background, cache
from lbs_ui.session import dataset
from lbs_ui.session.settings import Settings


def test_changing_one_cell_of_a_long_table_changes_the_fit():
    frame = pd.DataFrame({"y": LBS(0.3, 5).rvs(60_000, rng=0).round(3)})

    def fitted():
        table = dataset.load("long.csv", frame.to_csv(index=False).encode())
        return analysis.analyse(table, Settings("y")).fit

    before = fitted()
    assert fitted() is before
    frame.loc[31_337, "y"] += 1
    after = fitted()
    assert after.data["y"].sum() == pytest.approx(before.data["y"].sum() + 1, abs=1e-6)
    assert after.coefficients["estimate"][0] > before.coefficients["estimate"][0]


def test_the_least_recently_used_result_goes_first(monkeypatch):
    cache.clear()
    monkeypatch.setattr(cache, "MOST_BYTES", 2500)
    for key in "abac":
        cache.get(key, lambda: {"values": (np.zeros(125),)})
    assert [cache.peek(key) is not None for key in "abc"] == [True, False, True]


def test_a_stopped_job_keeps_its_partial_result_and_caches_nothing():
    started, resume = threading.Event(), threading.Event()

    def work(job):
        job.publish("half")
        started.set()
        resume.wait(60)
        job(1, 2)
        return "whole"

    job = background.Job("stopped job", work)
    started.wait(60)
    job.stop()
    resume.set()
    assert job.wait(60)
    assert (job.partial, job.result, cache.peek("stopped job")) == ("half", None, None)


def test_heavy_jobs_take_turns_and_a_failure_frees_the_turn(monkeypatch):
    monkeypatch.setattr(background, "_HEAVY_AFTER_SECONDS", -1)
    inside, crowds = [], []

    def work(job):
        for done in range(5):
            job(done, 5)
            inside.append(job)
            threading.Event().wait(0.002)
            crowds.append(len(inside))
            inside.remove(job)
        raise ValueError("failed")

    jobs = [background.Job(("heavy", number), work) for number in range(3)]
    assert all(job.wait(60) and str(job.error) == "failed" for job in jobs)
    assert crowds == [1] * 15
