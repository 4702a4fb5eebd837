"""The search on real station records, beside its start and gradient boosting.

    LBS_STATION_FILES=<folder> python -m benchmarks.real_jobs [--jobs other] [--start season]

A job's complete rows with a positive response are cut into 16 runs of time. Fold k holds the runs
whose number is k modulo 4, and is predicted from the other three, on which alone the search runs.
Boosting needs scikit-learn, which the app does not: install it for this benchmark. "Listed" is
its CRPS in real_jobs.tsv, from an earlier run. The other jobs played no part in setting the
search's rules.
"""

import argparse
import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

import lbs_core as lbs
from lbs_core.types import Floats

SCORED = (np.arange(20) + 0.5) / 20
STATED = np.concatenate([SCORED, [0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99]])
BOOSTED = np.array([0.01, 0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95, 0.99])


def jobs(name: str = "real") -> list[Any]:
    table = pd.read_csv(Path(__file__).with_name(f"{name}_jobs.tsv"), sep="\t", na_filter=False)
    return list(table.itertuples())


def rows_of(job: Any) -> tuple[pd.DataFrame, list[str]]:
    """The job's rows in time order, and its covariates with any yearly wave."""
    frame = lbs.read_table(Path(os.environ["LBS_STATION_FILES"]) / job.file).frame
    columns = job.covariates.split(" | ")
    frame = frame[[job.response, *columns, *filter(None, [job.time])]].dropna()
    frame = frame[frame[job.response] > 0]
    if job.time:
        frame = frame.sort_values(job.time, kind="stable")
    if job.season == "yes":
        angle = 2 * np.pi * frame[job.time].dt.day_of_year / 365.25
        frame = frame.assign(sine=np.sin(angle), cosine=np.cos(angle))
        columns += ["sine", "cosine"]
    return frame.reset_index(drop=True), columns


def boosted(job: Any, train: pd.DataFrame, test: pd.DataFrame, columns: list[str]) -> Floats:
    from sklearn.ensemble import HistGradientBoostingRegressor

    known, new = (
        rows[columns].assign(hour=rows[job.time].dt.hour if job.time else 0).to_numpy(float)
        for rows in (train, test)
    )
    found = [
        HistGradientBoostingRegressor(
            loss="quantile",
            quantile=p,
            max_iter=60,
            max_depth=3,
            learning_rate=0.12,
            random_state=0,
        )
        .fit(known, train[job.response])
        .predict(new)
        for p in BOOSTED
    ]
    return np.array([np.interp(ndtri(STATED), ndtri(BOOSTED), row) for row in np.sort(found, 0).T])


def scores(quantiles: Floats, t: Floats) -> tuple[float, float]:
    """CRPS, and the largest gap in points between a stated chance and the share observed."""
    above = quantiles[:, : SCORED.size] - t[:, None]
    crps = 2 * (above * ((above > 0) - SCORED)).mean()
    return crps, 100 * abs((t[:, None] <= quantiles).mean(axis=0) - STATED).max()


def run(job: Any, start: str, boosting: bool) -> dict[str, Any]:
    frame, columns = rows_of(job)
    theta: list[Any] = columns
    if start == "season" and job.season == "yes":
        theta = [*columns[:-2], lbs.Season(job.time)]
    folds = np.arange(len(frame)) * 16 // len(frame) % 4
    names = ["start", "ours", *["boosting"] * boosting]
    quantiles = {name: np.empty((len(frame), STATED.size)) for name in names}
    for fold in range(4):
        train, test = frame[folds != fold], frame[folds == fold]
        fit = lbs.fit(train, job.response, theta, time=job.time or None)
        better = lbs.improve(fit).fit
        quantiles["start"][folds == fold] = lbs.quantiles(fit, test, STATED)
        quantiles["ours"][folds == fold] = lbs.quantiles(better, test, STATED)
        if boosting:
            quantiles["boosting"][folds == fold] = boosted(job, train, test, columns)
    row = {"job": f"{job.file[:24]} {job.response[:12]}", "rows": len(frame)}
    for name, found in quantiles.items():
        row[name], row[f"miss_{name}"] = scores(found, frame[job.response].to_numpy(float))
    whole = lbs.improve(lbs.fit(frame, job.response, theta, time=job.time or None))
    row["verdict on all rows"] = f"{whole.before.verdict} to {whole.after.verdict}"
    return row | {"listed_boosting": getattr(job, "crps_boosting", np.nan)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", choices=["real", "other"], default="real")
    parser.add_argument("--start", choices=["wave", "season"], default="wave")
    parser.add_argument("--no-boosting", action="store_true")
    given = parser.parse_args()
    table = pd.DataFrame(run(job, given.start, not given.no_boosting) for job in jobs(given.jobs))
    print(table.dropna(axis=1).to_string(index=False, float_format="{:.4g}".format))
    for rival in table.dropna(axis=1).columns.intersection(["boosting", "listed_boosting"]):
        for name in ("start", "ours"):
            ratio = np.exp(np.log(table[name] / table[rival]).mean())
            print(f"CRPS of {name} over {rival}, geometric mean: {ratio:.4f}")
    print(f"Worst CRPS over that of the start: {(table['ours'] / table['start']).max():.3f}")
    for name in table.columns.intersection(["start", "ours", "boosting"]):
        print(f"Within 5 points, {name}: {(table[f'miss_{name}'] <= 5).sum()} of {len(table)}")


if __name__ == "__main__":
    main()
