"""Work that runs in a thread of its own, so that no click can end it."""

import threading
import time
import traceback
from collections.abc import Callable, Hashable
from typing import Any

from lbs_core.interruption import interruptible
from lbs_ui.runtime import cache, turns

# After this long a job is heavy. Only one heavy job runs at a time, however long its batches.
_HEAVY_AFTER_SECONDS = 0.5
_heavy = threading.Lock()


class _Stopped(BaseException):
    """Raised inside the work at its next checkpoint. No `except Exception` there can swallow it."""


class Job:
    """One computation. The work receives the job itself as its progress callback."""

    def __init__(
        self, key: Hashable, work: Callable[["Job"], Any], *, lasting: bool = False
    ) -> None:
        self.key = key
        self.lasting = lasting
        self.result: Any | None = None
        self.partial: Any | None = None
        self.error: Exception | None = None
        self.share_done = 0.0
        self.stopped = False
        self._holds_heavy = False
        self._began = time.monotonic()
        self._finished = threading.Event()
        threading.Thread(target=self._run, args=(work, cache.user.get()), daemon=True).start()

    def __call__(self, done: int, total: int) -> None:
        """Report progress. This is also where the work stops, or waits for its turn."""
        self.share_done = min(1.0, done / max(total, 1))
        self._release_heavy()
        self._end_if_stopped()
        if done < total and time.monotonic() - self._began > _HEAVY_AFTER_SECONDS:
            with turns.lent():
                # The pause lets a waiting job get the lock first.
                time.sleep(0.002)
                while not _heavy.acquire(timeout=0.25):
                    self._end_if_stopped()
                self._holds_heavy = True

    def publish(self, partial: object) -> None:
        """Offer the results so far, to show while running and to keep if stopped."""
        self.partial = partial

    def stop(self) -> None:
        self.stopped = True

    def wait(self, seconds: float) -> bool:
        """Whether the work has ended, waiting up to `seconds` from its start for that."""
        left = self._began + seconds - time.monotonic()
        if left > 0 and not self._finished.is_set():
            with turns.lent():
                self._finished.wait(left)
        return self._finished.is_set()

    def seconds_left(self) -> float | None:
        """Extrapolated from the pace so far, once there is one."""
        if not 0 < self.share_done < 1:
            return None
        return (time.monotonic() - self._began) * (1 / self.share_done - 1)

    def outcome(self) -> Any:
        """The result of work that has ended, or its error, raised."""
        if self.error is not None:
            raise _bare_copy(self.error)
        return self.result

    def _end_if_stopped(self) -> None:
        if self.stopped:
            raise _Stopped

    def _release_heavy(self) -> None:
        if self._holds_heavy:
            self._holds_heavy = False
            _heavy.release()

    def _run(self, work: Callable[["Job"], Any], user: Hashable | None) -> None:
        cache.user.set(user)
        try:
            with turns.taken(), interruptible(self._end_if_stopped):
                self._end_if_stopped()
                self._began = time.monotonic()
                self.result = cache.get(self.key, lambda: work(self))
        except _Stopped:
            pass
        except Exception as error:
            error.add_note(traceback.format_exc())
            self.error = _bare_copy(error)
        finally:
            self._release_heavy()
            self._finished.set()


def _bare_copy(error: Exception) -> Exception:
    """The error without its traceback, whose frames would keep a refused file in memory."""
    copy = type(error).__new__(type(error))
    copy.args = error.args
    vars(copy).update(vars(error))
    return copy
