"""A costly result, with its cache key and a guess at its duration."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Generic, TypeVar, cast

from lbs_core.types import Progress
from lbs_ui.runtime import cache

T = TypeVar("T")

# Work expected to take longer waits for a button.
_QUICK_SECONDS = 4.0


@dataclass(frozen=True)
class Task(Generic[T]):
    name: str
    key: Hashable
    work: Callable[[Progress | None], T]
    # For the progress bar, and for the button that long work waits behind.
    doing: str
    do: str = ""
    # Left at 0 for work that a page cannot do without, which then always starts by itself.
    seconds: float = 0

    @property
    def is_quick(self) -> bool:
        return self.seconds <= _QUICK_SECONDS

    def compute(self, progress: Progress | None = None) -> T:
        """The result, through the cache, however long it takes. Draws nothing."""
        return cache.get((self.name, self.key), lambda: self.work(progress))

    def finished(self) -> T | None:
        """The result if it is there already."""
        return cast(T | None, cache.peek((self.name, self.key)))
