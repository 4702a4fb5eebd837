import pytest
import streamlit as st
from streamlit.runtime.uploaded_file_manager import DeletedFile

from lbs_ui.panels.common import uploads


@pytest.mark.parametrize(
    ("draw", "value"),
    [(uploads.uploader, DeletedFile("a")), (uploads.uploader_of_several, [DeletedFile("a")])],
)
def test_a_click_that_still_names_a_file_already_taken_is_ignored(draw, value, monkeypatch):
    drawn, taken = {}, []
    monkeypatch.setattr(st, "session_state", {})
    monkeypatch.setattr(st, "file_uploader", lambda label, **options: drawn.update(options))
    draw("File", lambda *file: taken.append(file), key="file", help="")
    st.session_state[drawn["key"]] = value
    drawn["on_change"]()
    assert taken == []


def test_a_refused_first_file_is_held_nowhere(open_app):
    app = open_app("data")
    app.file_uploader[0].set_value([("wide.csv", b"1," * 5000 + b"\n", "text/csv")]).run()
    assert "1,000 columns" in app.error[0].value
    # With no table the page stops early, and Streamlit then keeps the values of absent widgets.
    assert "upload 0" not in app.session_state
