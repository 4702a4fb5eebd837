import pytest
import streamlit as st
from streamlit.proto.Common_pb2 import FileURLs
from streamlit.proto.WidgetStates_pb2 import WidgetStates
from streamlit.runtime.uploaded_file_manager import DeletedFile, UploadedFile, UploadedFileRec

from lbs_ui.panels.common import uploads
from lbs_ui.runtime import leftovers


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


def test_a_click_sent_before_the_page_has_dropped_its_uploader_does_no_harm(open_app, monkeypatch):
    app = open_app("data")
    # As when the click cuts the run short, before absent widgets are forgotten.
    monkeypatch.setattr(leftovers, "forget_absent_widgets", lambda: None)
    app.file_uploader[0].set_value([("mine.csv", b"x,y\n1,2.5\n2,3.5\n3,1.5\n", "text/csv")])
    uploader = app.file_uploader[0].id
    sent = [state for state in app._tree.get_widget_states().widgets if state.id == uploader]
    app.run()
    app._run(WidgetStates(widgets=sent))
    assert not app.exception
    assert app.session_state["work"].dataset.name == "mine.csv"


def test_a_file_is_still_taken_when_a_click_cut_its_callback_short(monkeypatch):
    file = UploadedFile(UploadedFileRec("a", "mine.csv", "text/csv", b"x\n1\n"), FileURLs())
    taken = []
    monkeypatch.setattr(st, "session_state", {"file 0": file})
    monkeypatch.setattr(st, "file_uploader", lambda label, key, **_: st.session_state.get(key))
    monkeypatch.setattr(st, "rerun", lambda: None)
    for _ in range(2):
        uploads.uploader("File", lambda *file: taken.append(file), key="file", help="")
    assert taken == [("mine.csv", b"x\n1\n")]
