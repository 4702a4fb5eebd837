"""Fifty users at once beside a long simulation, then the server's memory over many analyses.

Run `python -m benchmarks.classroom`. It needs the test extra and Chromium, and uses loopback only.
"""

import re
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pandas as pd
import psutil

import lbs_core as lbs
from benchmarks import repaint
from benchmarks.visitor import Visitor, connection
from lbs_core.model.terms import Term
from lbs_ui.display import text
from tests.support import live_app

USERS, IMPROVING, ANALYSES = 50, 10, 210
DAYS = pd.date_range("2011-01-01", "2020-12-31")
MOST_SLOWDOWN = 5
# From the middle third of the analyses to the last.
MOST_GROWTH = 0.1
_IDLE_ROUNDS, _MOST_ROUNDS = 20, 2000
_CLICK = {"trigger_value": True}


@dataclass(frozen=True)
class Record:
    """One user's ten years, and what the library makes of them outside the server."""

    cells: str
    x: str
    w: str
    fit: lbs.Fit
    improved: lbs.Fit | None


def record(user: int, *, improve: bool = False) -> Record:
    """A season, a bent effect and related days. Every other user has dry days."""
    rng = np.random.default_rng(user)
    x, w = f"x{user}", f"w{user}"
    frame = pd.DataFrame({"date": DAYS, x: rng.random(len(DAYS)), w: rng.random(len(DAYS))}).round(
        {x: 3, w: 3}
    )
    season = np.cos(2 * np.pi * DAYS.day_of_year.to_numpy() / 365.25 + user)
    spells = np.convolve(rng.normal(0, 0.1, len(DAYS)), np.ones(5), "same")
    level = np.exp(2 + 0.4 * season + 1.5 * frame[x] ** 3 + spells)
    frame["t"] = lbs.LBS(0.3 + 0.2 * frame[w], level).rvs(rng=rng).round(2)
    theta: list[Term] = [lbs.Season("date"), x]
    if has_zeros := user % 2:
        frame.loc[rng.random(len(DAYS)) < 0.5 - 0.2 * season, "t"] = 0
    fit = lbs.fit(frame, "t", theta, [w], time="date", chance=theta if has_zeros else None)
    return Record(frame.to_csv(index=False), x, w, fit, lbs.improve(fit).fit if improve else None)


def analyse(url: str, own: Record) -> float:
    """Paste the table, build its model, perhaps improve it, and view the checks. In seconds."""
    began = time.perf_counter()
    with connection(url) as socket:
        visitor = Visitor(socket)
        visitor.open("data")
        cells = {"string_value": own.cells}
        visitor.send({"Cells copied from a spreadsheet": cells, "Read the pasted table": _CLICK})
        visitor.finish()
        visitor.open("model")
        visitor.send({"Response": {"string_value": "t"}})
        for label, terms in (
            ("level (θ)", ["Time of year", own.x]),
            ("spread and shape (α)", [own.w]),
        ):
            visitor.send({f"Covariates for {label}": {"string_array_value": {"data": terms}}})
        _expect(visitor, own, own.fit)
        if own.improved:
            visitor.send({"Improve this model": _CLICK})
            visitor.finish()
            visitor.send({"Accept": _CLICK})
            _expect(visitor, own, own.improved)
        visitor.open("checks")
        visitor.finish()
        assert visitor.all("plotly_chart")
    return time.perf_counter() - began


def _expect(visitor: Visitor, own: Record, fit: lbs.Fit) -> None:
    visitor.finish()
    assert any("-badge[" in words.body for words in visitor.all("markdown")), "no verdict"
    shown = visitor.table_with("Estimate")
    assert set(re.findall(r"\b[xw]\d+", shown.to_csv())) == {own.x, own.w}, "another's columns"
    # A curve or a season is one row, with no estimate.
    estimates = set(shown["Estimate"][shown["Standard error"] != "–"])
    expected = {text.number(value, 4) for value in fit.coefficients["estimate"]}
    assert len(estimates) >= 2 and estimates <= expected, "other numbers"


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
        # Without a pause the browser would take a core from the server.
        time.sleep(0.3)
    return times


def _megabytes(server: live_app.Server) -> float:
    return float(psutil.Process(server.pid).memory_info().rss / 1e6)


def classroom() -> bool:
    records = [record(user, improve=user < IMPROVING) for user in range(USERS)]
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
        analyse(server.url, record(USERS))
        alone = [analyse(server.url, record(USERS + 1 + 2 * n, improve=n > 0)) for n in range(2)]
        idle = _rounds([*probes.values()], lambda number: number < _IDLE_ROUNDS)
        start_long_simulation(simulator)
        users = [pool.submit(analyse, server.url, own) for own in records]
        busy = _rounds([*probes.values()], lambda _: not all(user.done() for user in users))
        seconds = [user.result() for user in users]
        megabytes = _megabytes(server)
        simulator.send()
        assert simulator.all("progress"), "the simulation ended before the users did"

    print(
        f"{USERS} users got their own numbers, with no error. The server held {megabytes:.0f} MB."
    )
    groups = {"Without Improve": seconds[IMPROVING:], "With it": seconds[:IMPROVING]}
    for (name, own), single in zip(groups.items(), alone, strict=True):
        print(f"{name}: {min(own):.0f} to {max(own):.0f} s, and {single:.1f} s alone.")
    print("| Shapes | Idle | Under load | Slowest | Load ÷ idle, medians |\n" + "| --- " * 5 + "|")
    ratios = []
    for name, calm, loaded in zip(probes, idle, busy, strict=True):
        figures = statistics.median(calm), statistics.median(loaded), max(loaded)
        ratios.append(figures[1] / figures[0])
        print(f"| {name} | {' | '.join(f'{ms:.0f} ms' for ms in figures)} | {ratios[-1]:.1f} |")
    return max(ratios) <= MOST_SLOWDOWN


def memory() -> bool:
    megabytes = []
    with live_app.serve() as server:
        for user in range(ANALYSES):
            analyse(server.url, record(user))
            megabytes.append(_megabytes(server))
    # Single readings swing by a tenth, as ended sessions come and go.
    thirds = np.reshape(megabytes, (3, -1)).mean(axis=1)
    print(f"\nMean memory in each third: {thirds.round()} MB. Most: {max(megabytes):.0f} MB.")
    return bool(thirds[2] <= (1 + MOST_GROWTH) * thirds[1])


if __name__ == "__main__":
    sys.exit(not all([classroom(), memory()]))
