"""Start: what is this, and where do I begin?"""

import streamlit as st

from lbs_ui import widgets

st.title("LBS Dashboard")
widgets.example_button(then="model")
