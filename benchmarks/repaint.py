"""Time from a slider's move to the repainted curve: Shapes beside a bare one-chart page.

Run `python -m benchmarks.repaint`. It needs the test extra and Chromium.
"""

import statistics
import tempfile
from pathlib import Path

from playwright.sync_api import Browser, Locator, Page

from tests.support import live_app

MOVES = 30
TARGET = 2

_BARE_PAGE = """
import numpy as np
import plotly.graph_objects as go
import streamlit as st

st.title("Bare")
width = st.slider("Width", 0.1, 5.0, 3.0)
t = np.linspace(-5, 5, 360)
st.plotly_chart(go.Figure(go.Scatter(x=t, y=np.exp(-((t / width) ** 2)))), key="curve")
"""
_BUSIEST = "?sample=100000&overlay=bs&pin=1,1&pin=2,1&pin=4,1&pin=5,2&lower=1&upper=9&quantile=0.9"

# Milliseconds from the pointer event to the end of the first frame that shows another curve.
_WATCH = """(holder, [selector, event]) => {
    const curve = () => holder.querySelector(selector)?.getAttribute("d");
    const before = curve();
    window.repainted = new Promise((resolve) => {
        const began = ({ timeStamp }) => requestAnimationFrame(function look() {
            if (!curve() || curve() === before) requestAnimationFrame(look);
            else setTimeout(() => resolve(performance.now() - timeStamp));
        });
        window.addEventListener(event, began, { once: true, capture: true });
    });
}"""


class Subject:
    """A page with a slider to click. The clock starts at the event that the slider acts on."""

    def __init__(self, page: Page, slider: Locator, holder: Locator, curve: str, event: str):
        self.page, self.slider, self.holder, self.watched = page, slider, holder, [curve, event]

    def time_move(self, share: float) -> float:
        box = self.slider.bounding_box()
        assert box is not None
        self.holder.evaluate(_WATCH, self.watched)
        self.page.mouse.click(box["x"] + share * box["width"], box["y"] + 0.7 * box["height"])
        milliseconds = float(self.page.evaluate("window.repainted"))
        self.page.wait_for_timeout(300)
        live_app.settle(self.page)
        return milliseconds


def _open(browser: Browser, url: str, ready: str) -> Page:
    page = browser.new_page(viewport={"width": 1280, "height": 720})
    page.goto(url)
    page.locator(ready).first.wait_for(state="attached", timeout=90_000)
    live_app.settle(page)
    return page


def _bare(browser: Browser, url: str) -> Subject:
    page = _open(browser, url, ".js-line")
    slider, holder = page.get_by_test_id("stSlider"), page.get_by_test_id("stMain")
    return Subject(page, slider, holder, ".js-line", "pointerup")


def shapes(browser: Browser, url: str) -> Subject:
    page = _open(browser, url, ".chart .main")
    slider = page.get_by_role("slider").first
    return Subject(page, slider, page.locator(".chart"), ".main", "pointerdown")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "bare.py")
        script.write_text(_BARE_PAGE, encoding="utf-8")
        # Both servers start in the project's folder, so both have its Streamlit settings.
        with (
            live_app.serve((*live_app.STREAMLIT_RUN, str(script))) as bare,
            live_app.serve() as app,
            live_app.chromium() as browser,
        ):
            subjects = {
                "Bare page: one slider, one Plotly chart": _bare(browser, bare.url),
                "Shapes, as it opens": shapes(browser, f"{app.url}/shapes"),
                "Shapes, every tool on, 100,000 draws": shapes(
                    browser, f"{app.url}/shapes{_BUSIEST}"
                ),
            }
            # Taking turns spreads any other load evenly. The first two rounds warm up.
            rounds = [
                [subject.time_move((0.3, 0.8)[move % 2]) for subject in subjects.values()]
                for move in range(MOVES + 2)
            ][2:]

    columns = list(zip(*rounds, strict=True))
    print(f"| Page | Median of {MOVES} moves | Slowest | Median ÷ bare page (at most {TARGET}) |")
    print("| --- | --- | --- | --- |")
    for name, times in zip(subjects, columns, strict=True):
        median = statistics.median(times)
        ratio = median / statistics.median(columns[0])
        print(f"| {name} | {median:.0f} ms | {max(times):.0f} ms | {ratio:.2f} |")


if __name__ == "__main__":
    main()
