"""How often a 95% interval holds 0 for a covariate that cannot matter, on real station records.

    python -m benchmarks.placebo FOLDER

The placebo is a far-off station's temperature, less its seasons, from a random starting point and
with a random sign. Among many stations it is another station's humidity, less that month's mean.
The benchmark ends by timing block intervals against profile ones on the longest record.
"""

import argparse
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import lbs_core as lbs
from benchmarks.fitting import seconds
from lbs_core.model.terms import Term
from lbs_core.types import Floats

# Each file, its time, and its temperature.
_FILES = {
    "Brasília": (
        "inmet_bdmep_new_daily_brasilia_83377.csv",
        "Data Medicao",
        "TEMPERATURA MAXIMA, DIARIA(°C)",
    ),
    "De Bilt": ("knmi_etmgeg_260_de_bilt.txt", "YYYYMMDD", "TG"),
    "Garmisch": ("dwd_produkt_klima_tag_garmisch_01550.txt", "MESS_DATUM", "TMK"),
    "Heathrow": ("metoffice_historic_heathrow.txt", "date", "tmax"),
    "Porto Nacional": (
        "inmet_bdmep_new_monthly_porto_nacional_83064.csv",
        "Data Medicao",
        "TEMPERATURA MINIMA MEDIA, MENSAL(°C)",
    ),
    "Aracaju": (
        "inmet_auto_hourly_aracaju_A409_2015.CSV",
        "date and time",
        "TEMPERATURA DO AR - BULBO SECO, HORARIA (°C)",
    ),
    "Greensboro": ("tmy3_723170.csv", "date and time", "Dry-bulb (C)"),
}
_ALL_STATIONS = "inmet_bdmep_old_monthly_all_stations_2018_2019.csv"
# Each record, its response, and the station that lends the placebo.
_RECORDS = {
    "Aracaju, hourly wind": ("Aracaju", "VENTO, VELOCIDADE HORARIA (m/s)", "Greensboro"),
    "Greensboro, hourly wind": ("Greensboro", "Wspd (m/s)", "Aracaju"),
    "Brasília, daily evaporation": ("Brasília", "EVAPORACAO DO PICHE, DIARIA(mm)", "De Bilt"),
    "Brasília, daily rain": ("Brasília", "PRECIPITACAO TOTAL, DIARIO(mm)", "De Bilt"),
    "De Bilt, daily wind": ("De Bilt", "FG", "Brasília"),
    "Garmisch, daily gusts": ("Garmisch", "FX", "Brasília"),
    "Heathrow, monthly sun": ("Heathrow", "sun", "Porto Nacional"),
    "Porto Nacional, monthly evaporation": (
        "Porto Nacional",
        "EVAPORACAO DO PICHE, MENSAL(mm)",
        "Heathrow",
    ),
}
Trial = Callable[[np.random.Generator], lbs.Fit]


@cache
def _read(path: Path) -> pd.DataFrame:
    return lbs.read_table(path).frame


def _cycles(time: pd.Series) -> list[Term]:
    name = str(time.name)
    return [lbs.Season(name), *[lbs.TimeOfDay(name)] * (time.dt.hour.nunique() > 1)]


def _anomalies(folder: Path, station: str) -> Floats:
    name, time, temperature = _FILES[station]
    rows = _read(folder / name)[[time, temperature]].dropna()
    # As a positive response, so that our own cycles can take the seasons out.
    fit = lbs.fit(
        rows.assign(t=rows[temperature] + 1000), "t", _cycles(rows[time]), family="log_normal"
    )
    return np.asarray(fit.observed - fit.law.mean())


def one_station(folder: Path, station: str, response: str, lender: str) -> Trial:
    name, time, _ = _FILES[station]
    record, placebo = _read(folder / name)[[time, response]].dropna(), _anomalies(folder, lender)
    length = min(len(record), len(placebo))

    def trial(rng: np.random.Generator) -> lbs.Fit:
        rows = record.iloc[rng.integers(len(record) - length + 1) :][:length]
        rows = rows.assign(
            placebo=rng.choice([-1, 1]) * np.roll(placebo, rng.integers(len(placebo)))[:length]
        )
        return lbs.fit(rows, response, ["placebo", *_cycles(rows[time])], time=time, chance=[])

    return trial


def all_stations(folder: Path) -> Trial:
    record = _read(folder / _ALL_STATIONS).drop_duplicates(["Data", "Estacao"])
    humidity = record.pivot(index="Data", columns="Estacao", values="UmidadeRelativaMedia")
    humidity = humidity.dropna(axis=1, how="all").sub(humidity.mean(axis=1), axis=0)
    record = record[record["Estacao"].isin(humidity.columns)]
    months, own = (
        humidity.index.get_indexer(pd.Index(record["Data"])),
        humidity.columns.get_indexer(pd.Index(record["Estacao"])),
    )

    def trial(rng: np.random.Generator) -> lbs.Fit:
        lender = rng.permutation(humidity.shape[1])[own]
        rows = record.assign(placebo=rng.choice([-1, 1]) * humidity.to_numpy()[months, lender])
        theta: list[Term] = ["placebo", lbs.Season("Data")]
        return lbs.fit(rows, "InsolacaoTotal", theta, time="Data", station="Estacao", chance=[])

    return trial


def _holds_zero(trial: Trial, samples: int, seed: int) -> Iterator[list[bool]]:
    rng = np.random.default_rng(seed)
    for _ in range(samples):
        fit = trial(rng)
        limits = (lbs.intervals(fit, method).iloc[1] for method in (None, "wald"))
        yield [row["lower"] < 0 < row["upper"] for row in limits]


def speed(folder: Path) -> bool:
    """The fit is made anew each time, as it keeps its blocks."""
    name, time, _ = _FILES["Brasília"]
    frame = _read(folder / name)
    theta: list[Term] = [
        c
        for c in frame.columns
        if c.startswith(("INSOLACAO", "UMIDADE RELATIVA DO AR, MEDIA", "VENTO"))
    ]
    theta.append(lbs.Season(time, 1))

    def cost(method: str, dated: str | None) -> float:
        fits = [
            lbs.fit(frame, "EVAPORACAO DO PICHE, DIARIA(mm)", theta, time=dated, chance=[])
            for _ in range(5)
        ]
        return seconds(lambda: lbs.intervals(fits.pop(), method))

    blocks, profile = cost("blocks", time), cost("profile", None)
    print(
        f"\nBrasília: blocks {blocks:.3f} s, profile {profile:.3f} s, ratio {blocks / profile:.2f}"
    )
    return blocks <= profile


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="of real station files")
    parser.add_argument("--samples", type=int, default=400)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    trials = {name: one_station(options.folder, *record) for name, record in _RECORDS.items()}
    trials["Brazil's stations, monthly sun"] = all_stations(options.folder)
    print("| Record | Default | As independent |\n| --- | --- | --- |")
    shares = []
    for name, trial in trials.items():
        shares.append(
            100 * np.mean(list(_holds_zero(trial, options.samples, options.seed)), axis=0)
        )
        print("| {} | {:.1f} | {:.1f} |".format(name, *shares[-1]), flush=True)
    print("| All | {:.1f} | {:.1f} |".format(*np.mean(shares, axis=0)))
    own = np.array(shares)[:, 0]
    if not speed(options.folder) or own.mean() < 93 or own.min() < 90:
        raise SystemExit("Coverage is under 93% over all or 90% for a record, or blocks are slow.")


if __name__ == "__main__":
    main()
