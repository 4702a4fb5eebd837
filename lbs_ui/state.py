"""One user's data and settings. Widgets only mirror them, so a page change loses nothing."""

from dataclasses import dataclass, field, replace
from typing import Any, cast

import streamlit as st

from lbs_ui.dataset import Dataset
from lbs_ui.settings import Settings


@dataclass(eq=False)
class Work:
    dataset: Dataset | None = None
    settings: Settings = field(default_factory=Settings)


def work() -> Work:
    return cast(Work, st.session_state.setdefault("work", Work()))


def dataset() -> Dataset | None:
    return work().dataset


def settings() -> Settings:
    return work().settings


def change_settings(**changes: Any) -> None:
    work().settings = replace(settings(), **changes)


def set_dataset(new: Dataset, new_settings: Settings | None = None) -> None:
    """Make `new` the current table.

    Without `new_settings` the choices stay, even of columns that `new` lacks: the Model page
    names those, and undoing a step brings the model back.
    """
    old = dataset()
    work().dataset = new
    if new_settings is not None:
        work().settings = new_settings
    elif old is None or old.digest != new.digest:
        # The same numbers may now mean other rows.
        change_settings(excluded_rows=())
