"""Entry point for `streamlit run`."""

import streamlit as st

from lbs_ui.paths import SHELL
from lbs_ui.runtime import footprint, server

footprint.keep_small()

from lbs_ui.display import failures  # noqa: E402
from lbs_ui.session import visits  # noqa: E402

# Navigation lives in the shell: here, beside pages/, it breaks deep links on a cold server.
app = st.App(
    SHELL, lifespan=server.lifespan(visits.tidy), on_script_error=failures.explain_instead_of_page
)
