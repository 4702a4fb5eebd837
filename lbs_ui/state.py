"""One user's data and settings. Widgets only mirror them, so a page change loses nothing."""

from dataclasses import replace
from typing import Any, cast

import streamlit as st

from lbs_ui.dataset import Dataset
from lbs_ui.settings import Settings


def dataset() -> Dataset | None:
    return cast(Dataset | None, st.session_state.get("dataset"))


def settings() -> Settings:
    return cast(Settings, st.session_state.get("settings", Settings()))


def change_settings(**changes: Any) -> None:
    st.session_state["settings"] = replace(settings(), **changes)


def set_dataset(new: Dataset, new_settings: Settings | None = None) -> None:
    """Make `new` the current table.

    Without `new_settings` the choices stay, even of columns that `new` lacks: the Model page
    names those, and undoing a step brings the model back.
    """
    old = dataset()
    st.session_state["dataset"] = new
    if new_settings is not None:
        st.session_state["settings"] = new_settings
    elif old is None or old.digest != new.digest:
        # The same numbers may now mean other rows.
        change_settings(excluded_rows=())
