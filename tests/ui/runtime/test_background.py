import threading
import weakref

import pytest

import lbs_core as lbs
from lbs_ui.runtime import background, cache, turns
from lbs_ui.runtime.background import Job


@pytest.fixture
def all_heavy(monkeypatch):
    """Every job is heavy at once, and turns hold up no one, so that only the lock can."""
    monkeypatch.setattr(background, "_HEAVY_AFTER_SECONDS", -1)
    monkeypatch.setattr(turns, "LONGEST_SECONDS", 0)


class Batch:
    """Work that reports progress, then stays in its batch until it is let go."""

    def __init__(self, then=lambda job: "whole"):
        self.entered, self.let_go, self.then = threading.Event(), threading.Event(), then

    def __call__(self, job):
        job(0, 2)
        self.entered.set()
        self.let_go.wait(60)
        return self.then(job)


def start(work):
    job = Job(object(), work)
    assert work.entered.wait(60)
    return job


def test_a_stopped_job_keeps_its_partial_result_and_caches_nothing():
    def carry_on(job):
        job.publish("half")
        try:
            job(1, 2)
        except Exception:
            return "swallowed"

    work = Batch(carry_on)
    job = start(work)
    job.stop()
    work.let_go.set()
    assert job.wait(60)
    assert (job.partial, job.result, cache.peek(job.key)) == ("half", None, None)


def test_a_fit_obeys_stop_though_it_reports_no_progress(brasilia):
    work = Batch(lambda job: lbs.fit(brasilia, "evaporation_mm"))
    job = start(work)
    job.stop()
    work.let_go.set()
    assert job.wait(60)
    assert (job.result, job.error) == (None, None)


@pytest.mark.parametrize("ending", [lambda job: "whole", lambda job: 1 / 0], ids=["well", "badly"])
def test_a_heavy_job_waits_until_the_one_before_it_ends(all_heavy, ending):
    first, second = Batch(ending), Batch()
    start(first)
    waiting = Job(object(), second)
    assert not second.entered.wait(0.3)
    first.let_go.set()
    second.let_go.set()
    assert waiting.wait(60) and waiting.result == "whole"


def test_heavy_jobs_alternate_at_their_reports_of_progress(all_heavy):
    second = Batch()

    def until_the_other_has_run(job):
        while not second.entered.is_set():
            job(1, 2)

    first = Batch(until_the_other_has_run)
    long = start(first)
    second.let_go.set()
    short = Job(object(), second)
    first.let_go.set()
    ended = short.wait(60)
    long.stop()
    assert ended


def test_a_job_stopped_in_the_queue_ends_without_its_turn(all_heavy):
    first, second = Batch(), Batch()
    start(first)
    waiting = Job(object(), second)
    assert not second.entered.wait(0.1)
    waiting.stop()
    assert waiting.wait(30) and not second.entered.is_set()
    first.let_go.set()


def test_a_refusal_keeps_its_words_and_facts_but_not_the_file():
    class RefusalError(ValueError):
        def __init__(self, *, line):
            super().__init__("Too long.")
            self.line = line

    class File:
        def read(self, job):
            raise RefusalError(line=3)

    file = File()
    freed = threading.Event()
    weakref.finalize(file, freed.set)
    job = Job(object(), file.read)
    assert job.wait(60)
    with pytest.raises(RefusalError) as raised:
        job.outcome()
    assert (str(raised.value), raised.value.line) == ("Too long.", 3)
    del file
    assert freed.wait(30)
