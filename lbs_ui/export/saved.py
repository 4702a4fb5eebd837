"""Save an analysis as one file, and open it again. docs/saved-analyses.md defines the format."""

import datetime
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from lbs_core import Specification
from lbs_core.errors import LBSError
from lbs_core.tables import limits, step_to_dict
from lbs_core.types import Progress, span
from lbs_ui.export import archive, manifest, stored_table
from lbs_ui.export.plain import damaged, from_plain, to_plain
from lbs_ui.export.provenance import versions
from lbs_ui.export.restoring import restore
from lbs_ui.results.analysis import Analysis, analyse, model_frame, specify
from lbs_ui.session.dataset import Dataset
from lbs_ui.session.settings import AUTOMATIC_METHOD, Settings

SUFFIX = ".lbs"


@dataclass(frozen=True, eq=False)
class Opened:
    dataset: Dataset
    settings: Settings
    # Where this release would have done otherwise than the one that saved the file.
    notices: tuple[str, ...]
    # Its user had no way to say that rows are related, or that values are limits.
    is_version_1: bool = False


def is_saved_analysis(content: bytes) -> bool:
    """Whether these bytes are meant as a saved analysis, even a damaged or newer one."""
    return archive.has_manifest(content)


def save(dataset: Dataset, settings: Settings, progress: Progress | None = None) -> bytes:
    """The file's bytes. A model that is unfinished, or cannot be fitted, is saved as it stands."""
    tables = {"table": dataset.with_steps(())} | ({"prepared": dataset} if dataset.steps else {})
    # Never hand out a file that could not be opened again.
    aside = tuple(row for row in settings.excluded_rows if row in dataset.frame.index)
    settings = replace(settings, excluded_rows=aside)
    described = json.dumps(_describe(dataset, settings), ensure_ascii=False, indent=1).encode()
    manifest.parse(described)
    members = {archive.MANIFEST: described, archive.ORIGINAL: dataset.content}
    for which, table in tables.items():
        members[f"{which}.csv"] = stored_table.encode(table.frame)
        if table.marks:
            members[f"{which}-marks.csv"] = stored_table.encode(pd.DataFrame(table.marks))
    content = archive.zipped(members, progress)
    if len(content) > limits.MAX_BYTES or any(
        len(part) > archive.most_bytes(name) for name, part in members.items()
    ):
        raise LBSError(
            "The analysis is too large to be opened again, so it was not saved. Keep the Python "
            "script with your file instead, or start from a file with fewer rows or columns."
        )
    return content


def open_saved(content: bytes, progress: Progress | None = None) -> Opened:
    """The analysis on exactly the cells that were saved. Any fault raises `LBSError`."""
    if not is_saved_analysis(content):
        raise LBSError(
            f"The file is not a saved analysis. Those end in {SUFFIX} and come from “Save the "
            "analysis” on the Report page. Open a table of data on the Data page."
        )
    described = manifest.parse(archive.member(content, archive.MANIFEST))
    settings: Settings = from_plain(Settings, described["settings"], "settings")
    dataset, notices = restore(content, described, span(progress, 0, 85))
    if not pd.Index(settings.excluded_rows).isin(dataset.frame.index).all():
        raise damaged("it sets aside a row that its table does not have")
    if (then := described["fit"]) is not None:
        settings = _as_fitted(dataset, settings, then)
        if not _same_fit(then, _analysis(dataset, settings)):
            notices.append(
                "This release does not reach the fit that was saved, which used "
                f"{then['rows_used']:,} rows and had a log-likelihood of "
                f"{then['log_likelihood']:,.4f}. Check the results against your report."
            )
    return Opened(dataset, settings, tuple(notices), is_version_1=described["marks"] is None)


def _describe(dataset: Dataset, settings: Settings) -> dict[str, Any]:
    table, analysis = dataset.table, _analysis(dataset, settings)
    return {
        "format": manifest.FORMAT,
        "version": manifest.VERSION,
        "saved": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
        "versions": versions(),
        "source": {"name": dataset.name, "credit": dataset.credit},
        "reading": {
            "overrides": {k: value for k, value in dataset.overrides.items() if value is not None},
            "notes": table.notes,
            "warnings": table.warnings,
            "units": dict(table.units),
            "labels": dict(table.labels),
            "legend": dict(table.legend),
        },
        "names": {"labels": dict(dataset.given_labels), "units": dict(dataset.given_units)},
        "table": stored_table.describe(table.frame),
        "steps": [step_to_dict(step) for step in dataset.steps],
        "prepared": stored_table.describe(dataset.frame) if dataset.steps else None,
        "marks": {
            "table": list(dataset.with_steps(()).marks),
            "prepared": list(dataset.marks) if dataset.steps else [],
        },
        "settings": to_plain(settings),
        "fit": analysis
        and {
            "rows_used": analysis.fit.n_obs,
            "log_likelihood": analysis.fit.log_likelihood,
            "model": to_plain(analysis.fit.specification),
            "interval_method": analysis.interval_method,
        },
    }


def _analysis(dataset: Dataset, settings: Settings) -> Analysis | None:
    try:
        return analyse(dataset, settings)
    except LBSError:
        return None


def _as_fitted(dataset: Dataset, settings: Settings, then: Mapping[str, Any]) -> Settings:
    """What was left to the app stays so, unless this release would now settle it otherwise."""
    model = from_plain(Specification, then["model"], "fit.model")
    if not {*settings.columns} <= {*dataset.frame.columns}:
        return settings
    now = specify(dataset, settings, model_frame(dataset, settings))
    settled = {name: getattr(model, name) for name in settings.automatic}
    settings = settings.choose(**{k: own for k, own in settled.items() if own != getattr(now, k)})
    if settings.interval_method != AUTOMATIC_METHOD:
        return settings
    analysis = _analysis(dataset, settings)
    if analysis is None or analysis.interval_method == then["interval_method"]:
        return settings
    return replace(settings, interval_method=then["interval_method"])


def _same_fit(then: Mapping[str, Any], now: Analysis | None) -> bool:
    return (
        now is not None
        and now.fit.n_obs == then["rows_used"]
        and math.isclose(now.fit.log_likelihood, then["log_likelihood"], rel_tol=1e-9, abs_tol=1e-4)
    )
