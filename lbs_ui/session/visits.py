"""Each tab's work, kept for a bounded time and in bounded memory after its connection ends.

The server cannot tell a closed tab from a reload, a lost network or a sleeping laptop.
"""

import gc
import secrets
import threading
import time
from dataclasses import dataclass, field, replace

from lbs_ui.runtime import cache, server
from lbs_ui.runtime.background import Job
from lbs_ui.session.state import Work

JOB_SECONDS = 30
KEPT_HOURS = 24
MOST_BYTES = 1_000_000_000
# Two large classes.
MOST_KEPT = 100


@dataclass(eq=False)
class Visit:
    # Streamlit's session, until it is closed.
    session: str | None
    work: Work
    jobs: dict[str, Job]
    ticket: str = field(default_factory=secrets.token_urlsafe)
    left_at: float | None = None
    size: int = 0

    @property
    def is_connected(self) -> bool:
        return self.session is not None and server.is_connected(self.session)


_visits: set[Visit] = set()
_lock = threading.Lock()


def begin(session: str, work: Work, jobs: dict[str, Job]) -> Visit:
    """Start keeping a new session's work."""
    visit = Visit(session, work, jobs)
    with _lock:
        _visits.add(visit)
    return visit


def resume(visit: Visit, ticket: str) -> bool:
    """Give `visit` the work that `ticket` stands for. False if there is none."""
    with _lock:
        before = next((other for other in _visits if other.ticket == ticket), None)
        if before is None:
            return False
        cache.release(visit.work)
        if before.is_connected:
            # A duplicated tab, or a reload before the old line is found dead: both must go on.
            visit.work = replace(before.work, kept=dict(before.work.kept))
        else:
            visit.work, before.work = before.work, Work()
            visit.jobs.update(before.jobs)
            before.jobs.clear()
            before.ticket = secrets.token_urlsafe()
        return True


def tidy() -> None:
    """Stop the jobs of those who have left, then close their sessions, then forget their work."""
    now = time.monotonic()
    freed = False
    with _lock:
        for visit in _visits:
            if visit.is_connected:
                visit.left_at = None
                continue
            if visit.left_at is None:
                visit.left_at = now
            if now - visit.left_at >= JOB_SECONDS:
                _stop_jobs(visit)
            if visit.session is not None and now - visit.left_at >= server.session_seconds():
                server.close(visit.session)
                visit.session, visit.size, freed = None, cache.weight(visit.work), True
        for visit in _beyond_the_bounds(now):
            _visits.remove(visit)
            _stop_jobs(visit)
            cache.release(visit.work)
            freed = True
    if freed:
        # A session is full of cycles, and an idle server never collects.
        gc.collect()


def _stop_jobs(visit: Visit) -> None:
    """A job with nothing to show is dropped, so that it starts again when its page is back."""
    for name, job in list(visit.jobs.items()):
        if visit.session is None or not job.wait(0):
            job.stop()
            if visit.session is None or job.partial is None:
                visit.jobs.pop(name, None)


def _beyond_the_bounds(now: float) -> list[Visit]:
    """Those who left first go first. The last to leave stays, whatever its size."""
    closed = [visit for visit in _visits if visit.session is None]
    beyond, count, size = [], 0, 0
    for visit in sorted(closed, key=lambda visit: visit.left_at or 0, reverse=True):
        has_room = count == 0 or (count < MOST_KEPT and size + visit.size <= MOST_BYTES)
        in_time = now - (visit.left_at or 0) < KEPT_HOURS * 3600
        if visit.work.dataset is not None and has_room and in_time:
            count, size = count + 1, size + visit.size
        else:
            beyond.append(visit)
    return beyond
