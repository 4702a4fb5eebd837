"""Users' names, as Streamlit's Markdown really shows them."""

import json
import random

import pytest
from playwright.sync_api import expect

from tests.support import live_app

NAMES = [
    *("band:red", "T:max{1}", "::note", ":::note", ":red[hot]", "a:help", "1:2{3}", "12:30"),
    *(":small[x]", ":material/home:", ":streamlit:", "a::b", "x:", ":", "T:é", "rain (mm) :blue"),
    *("$a$", "**b**", "_c_", "a->b", "www.x.org", "<b>x</b>", "&amp;", "1. a", "- a", "`", "a\\"),
]
PIECES = [*":::{}[]()*_`$\\<>&#~|!-+=.@/ ", "red", "a", "1", "12", "é", "help", "material"]
PAGE = """
import json, sys
sys.path.insert(0, {root!r})
import streamlit as st
from lbs_ui.display.text import plain
st.title("Names")
names = json.loads({names!r})
with st.container(key="names"):
    for name in names:
        st.markdown(plain(name))
    for place, name in enumerate(names[:{labels}]):
        st.button(plain(name), key=str(place))
        st.info(plain(name))
"""


@pytest.mark.sweep
def test_any_name_is_shown_as_it_was_written(visit, tmp_path):
    draw = random.Random(0)
    drawn = ("".join(draw.choices(PIECES, k=draw.randint(1, 8))) for _ in range(300))
    names = NAMES + [" ".join(name.split()) for name in drawn if name.strip()]
    source = PAGE.format(root=str(live_app.ROOT), names=json.dumps(names), labels=len(NAMES))
    (tmp_path / "names.py").write_text(source, encoding="utf-8")
    with live_app.serve((*live_app.STREAMLIT_RUN, str(tmp_path / "names.py"))) as server:
        page = visit(url=server.url)
        wanted = names + [name for name in NAMES for _ in range(2)]
        cells = page.locator(".st-key-names > .stElementContainer")
        expect(cells).to_have_count(len(wanted))
        shown = [words.strip() for words in cells.all_inner_texts()]
    assert [pair for pair in zip(wanted, shown, strict=True) if pair[0] != pair[1]] == []
