"""One progress bar for work that has several stages."""

from lbs_core.types import Progress


def stage(progress: Progress | None, first: float, last: float) -> Progress | None:
    """The callback for a stage that runs from `first` to `last` per cent of the whole."""
    if progress is None:
        return None
    progress(round(10 * first), 1000)
    return lambda done, total: progress(
        round(10 * (first + (last - first) * done / max(total, 1))), 1000
    )
