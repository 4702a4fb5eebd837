"""A table whose cells come from a saved analysis, where its file does not give them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from lbs_core.tables import Step, apply_steps, marks_after
from lbs_ui.runtime import cache
from lbs_ui.session.dataset import Dataset


@dataclass(frozen=True, eq=False)
class Prepared:
    """What `steps` gave when the analysis was saved."""

    steps: tuple[Step, ...]
    frame: pd.DataFrame
    marks: Mapping[str, pd.Series]
    digest: str
    # The steps give the same today, but for the last digits.
    is_confirmed: bool


@dataclass(frozen=True, eq=False)
class Kept(Dataset):
    """Later steps build on the saved cells. Changing a saved step carries them all out anew."""

    # Whether `content`, read today, gives the cells of `table`.
    is_confirmed: bool = False
    prepared: Prepared | None = None

    def with_steps(self, steps: Sequence[Step]) -> Dataset:
        if (saved := self._start_of(steps)) is None:
            return super().with_steps(steps)
        later = tuple(steps[len(saved.steps) :])
        digest = cache.digest(saved.digest, later)
        frame = cache.get(("prepared", digest), lambda: apply_steps(saved.frame, later))
        unnamed = replace(self, given_labels={}, given_units={})
        return replace(unnamed, frame=frame, digest=digest, steps=tuple(steps)).with_names(
            self.given_labels, self.given_units
        )

    @cached_property
    def marks(self) -> Mapping[str, pd.Series]:
        if (saved := self._start_of(self.steps)) is None:
            return super().marks
        return marks_after(saved.frame, saved.marks, self.steps[len(saved.steps) :])

    @property
    def follows_from_file(self) -> bool:
        saved = self._start_of(self.steps)
        return self.is_confirmed and (saved is None or saved.is_confirmed)

    def _start_of(self, steps: Sequence[Step]) -> Prepared | None:
        saved = self.prepared
        return saved if saved and tuple(steps[: len(saved.steps)]) == saved.steps else None


def follows_from_file(dataset: Dataset) -> bool:
    """Whether reading and preparing its file gives its cells.

    If not, an earlier release read it otherwise or someone edited the saved analysis. Nothing can
    tell which, so no export may then vouch for the cells by the file.
    """
    return not isinstance(dataset, Kept) or dataset.follows_from_file
