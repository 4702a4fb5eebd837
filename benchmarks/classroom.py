"""Twenty users at once beside a long simulation, then the server's memory over 200 analyses.

Run `python -m benchmarks.classroom`. It needs the test extra and Chromium, and uses loopback only.
"""

import re
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import psutil

import lbs_core as lbs
from benchmarks import repaint
from benchmarks.visitor import Visitor, connection
from lbs_ui.display import text
from tests.support import live_app

USERS, ANALYSES, ROWS = 20, 200, 365
MOST_SLOWDOWN = 5
# Of the memory after half the analyses.
MOST_GROWTH = 0.1
_IDLE_ROUNDS, _MOST_ROUNDS = 20, 2000
_CLICK = {"trigger_value": True}


def analyse(url: str, user: int, rows: int = ROWS) -> float:
    """Paste a table of one's own, fit it and view the checks. Returns the seconds taken."""
    rng = np.random.default_rng(user)
    frame = pd.DataFrame(rng.uniform(0, 1, (rows, 2)).round(3), columns=[f"x{user}", f"w{user}"])
    x, w = frame.columns
    frame["t"] = lbs.LBS(0.2 + 0.2 * frame[w], np.exp(2 + frame[x])).rvs(rng=rng).round(3)
    expected = lbs.fit(frame, "t", [x], [w]).coefficients["estimate"]
    began = time.perf_counter()
    with connection(url) as socket:
        visitor = Visitor(socket)
        visitor.open("data")
        cells = {"string_value": frame.to_csv(index=False)}
        visitor.send({"Cells copied from a spreadsheet": cells, "Read the pasted table": _CLICK})
        visitor.finish()
        visitor.open("model")
        visitor.send({"Response": {"string_value": "t"}})
        for label, column in (("level (θ)", x), ("spread and shape (α)", w)):
            visitor.send({f"Covariates for {label}": {"string_array_value": {"data": [column]}}})
        visitor.finish()
        shown = visitor.first_table()
        assert set(re.findall(r"\b[xw]\d+", shown.to_csv())) == {x, w}, "another user's columns"
        assert list(shown["Estimate"]) == [text.number(value, 4) for value in expected]
        visitor.open("checks")
        visitor.finish()
        assert len(visitor.all("plotly_chart")) == 8
    return time.perf_counter() - began


def start_long_simulation(visitor: Visitor) -> None:
    visitor.open("simulation")
    visitor.send({label: {"double_value": 20_000} for label in ("Samples", "Samples to bootstrap")})
    visitor.send({"Run the simulation": _CLICK})


def _rounds(probes: list[Callable[[int], float]], more: Callable[[int], bool]) -> list[list[float]]:
    times: list[list[float]] = [[] for _ in probes]
    for number in range(_MOST_ROUNDS):
        if not more(number):
            break
        for own, probe in zip(times, probes, strict=True):
            own.append(probe(number))
    return times


def classroom() -> bool:
    with (
        live_app.serve() as server,
        live_app.chromium() as browser,
        connection(server.url) as reader,
        connection(server.url) as simulating,
        ThreadPoolExecutor(USERS) as pool,
    ):
        slider, simulator = repaint.shapes(browser, f"{server.url}/shapes"), Visitor(simulating)

        def page_reply(_: int) -> float:
            began = time.perf_counter()
            Visitor(reader).open("shapes")
            return 1000 * (time.perf_counter() - began)

        probes = {
            "a slider's move to the repainted curve": lambda n: slider.time_move((0.3, 0.8)[n % 2]),
            "the server's reply with the whole page": page_reply,
        }
        analyse(server.url, USERS)
        alone = analyse(server.url, USERS + 1)
        idle = _rounds([*probes.values()], lambda number: number < _IDLE_ROUNDS)
        start_long_simulation(simulator)
        users = [pool.submit(analyse, server.url, user) for user in range(USERS)]
        busy = _rounds([*probes.values()], lambda _: not all(user.done() for user in users))
        seconds = [user.result() for user in users]
        simulator.send()
        assert simulator.all("progress"), "the simulation ended before the users did"

    print(f"{USERS} users got their own numbers, with no error, in {max(seconds):.0f} s.")
    print(f"One user alone takes {alone:.1f} s.\n")
    print("| Shapes | Idle | Under load | Slowest | Load ÷ idle, medians |\n" + "| --- " * 5 + "|")
    ratios = []
    for name, calm, loaded in zip(probes, idle, busy, strict=True):
        figures = statistics.median(calm), statistics.median(loaded), max(loaded)
        ratios.append(figures[1] / figures[0])
        print(f"| {name} | {' | '.join(f'{ms:.0f} ms' for ms in figures)} | {ratios[-1]:.1f} |")
    return max(ratios) <= MOST_SLOWDOWN


def memory() -> bool:
    megabytes = {}
    with live_app.serve() as server:
        for count in range(1, ANALYSES + 1):
            analyse(server.url, count)
            if count % 25 == 0:
                megabytes[count] = psutil.Process(server.pid).memory_info().rss / 1e6
    print("\nServer memory:", ", ".join(f"{mb:.0f} MB after {n}" for n, mb in megabytes.items()))
    return bool(megabytes[ANALYSES] <= (1 + MOST_GROWTH) * megabytes[ANALYSES // 2])


if __name__ == "__main__":
    sys.exit(not all([classroom(), memory()]))
