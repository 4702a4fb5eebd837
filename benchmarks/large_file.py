"""A file of 500,000 rows in Chromium, from upload to checks.

Run `python -m benchmarks.large_file`. It needs the test extra and Chromium.
"""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from playwright.sync_api import Page, expect

import lbs_core as lbs
from tests.support import live_app
from tests.support.live_app import choose, go_to

ROWS = 500_000
_PATIENCE_MS = 600_000
_WATCH_PROGRESS = """() => new MutationObserver(() => {
    if (document.querySelector('[data-testid="stProgress"]')) window.sawProgress = true;
}).observe(document.body, { childList: true, subtree: true })"""


def _table() -> pd.DataFrame:
    rng = np.random.default_rng(0)
    humidity, sun = rng.uniform(20, 100, ROWS).round(), rng.uniform(0, 12, ROWS).round(1)
    law = lbs.LBS(0.2 + 0.01 * sun, np.exp(3 - 0.02 * humidity + 0.03 * sun))
    columns = {"humidity": humidity, "sun": sun, "evaporation": law.rvs(rng=rng).round(3)}
    return pd.DataFrame({"time": pd.date_range("1960-01-01", periods=ROWS, freq="h"), **columns})


def _stages(page: Page, path: Path) -> dict[str, Callable[[], None]]:
    def upload() -> None:
        page.locator('input[type="file"]').set_input_files(path)
        page.get_by_text(f"{ROWS:,} rows").first.wait_for()

    def fit() -> None:
        go_to(page, "Model")
        choose(page, "Response", "evaporation")
        choose(page, "Covariates for level (θ)", "humidity", "sun")
        choose(page, "Covariates for spread and shape (α)", "sun")
        expect(page.locator("tbody tr")).to_have_count(5, timeout=_PATIENCE_MS)
        page.get_by_text("No: one peak").wait_for()

    def checks() -> None:
        go_to(page, "Checks")
        page.get_by_role("button", name="Simulate the envelopes").click()
        page.get_by_test_id("stProgress").wait_for()

    def envelopes() -> None:
        go_to(page, "Checks")
        page.locator(".st-key-envelope-quantile .point").first.wait_for()

    return {
        "Upload to table": upload,
        "Four choices, to profile intervals": fit,
        "Residual plots": checks,
        "Going to Shapes while the envelopes run": lambda: go_to(page, "Shapes"),
        "The rest of the envelopes": envelopes,
    }


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        live_app.serve() as server,
        live_app.chromium() as browser,
    ):
        path = Path(folder, "hourly.csv")
        _table().to_csv(path, index=False)
        page = browser.new_page()
        page.set_default_timeout(_PATIENCE_MS)
        page.goto(f"{server.url}/data")
        live_app.settle(page)
        page.evaluate(_WATCH_PROGRESS)
        print("| Stage | Time | Progress bar | Server memory |\n" + "| --- " * 4 + "|")
        for name, stage in _stages(page, path).items():
            page.evaluate("window.sawProgress = false")
            began = time.perf_counter()
            stage()
            seconds = time.perf_counter() - began
            expect(page.get_by_text("Something went wrong")).to_have_count(0)
            bar = "yes" if page.evaluate("window.sawProgress") else "no"
            megabytes = psutil.Process(server.pid).memory_info().rss / 1e6
            print(f"| {name} | {seconds:.1f} s | {bar} | {megabytes:.0f} MB |", flush=True)


if __name__ == "__main__":
    main()
