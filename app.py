"""Entry point for `streamlit run`."""

import streamlit as st

from lbs_ui.paths import SHELL

# Navigation lives in the shell: here, beside pages/, it breaks deep links on a cold server.
app = st.App(SHELL)
