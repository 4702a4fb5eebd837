"""Save an analysis as one file, and open it again. docs/saved-analyses.md defines the format."""

import datetime
import io
import json
import math
import zipfile
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import pandas as pd

from lbs_core.errors import LBSError
from lbs_core.tables import Step, Table, limits, step_from_dict, step_to_dict
from lbs_core.tables.reading.unpacking import ARCHIVE_ERRORS
from lbs_core.types import Progress
from lbs_ui.export import manifest, stored_table
from lbs_ui.export.manifest import damaged
from lbs_ui.export.provenance import versions
from lbs_ui.export.stages import stage
from lbs_ui.results.analysis import analyse
from lbs_ui.runtime import cache
from lbs_ui.session.dataset import Dataset, load
from lbs_ui.session.settings import Settings

SUFFIX = ".lbs"
MANIFEST = "lbs-analysis.json"
ORIGINAL = "original"
# Each member's largest size once unpacked.
MOST_BYTES = {
    MANIFEST: 32 << 20,
    ORIGINAL: limits.MAX_BYTES,
    "table.csv": 3 * limits.MAX_BYTES,
    "prepared.csv": 3 * limits.MAX_BYTES,
}
_NAME_OFFSET = 30


@dataclass(frozen=True, eq=False)
class Opened:
    dataset: Dataset
    settings: Settings
    # Where this release would have done otherwise than the one that saved the file.
    notices: tuple[str, ...]


def is_saved_analysis(content: bytes) -> bool:
    """Whether these bytes are meant as a saved analysis, even a damaged or newer one."""
    if not content.startswith(b"PK\x03\x04"):
        return False
    if content.startswith(MANIFEST.encode(), _NAME_OFFSET):
        return True
    try:
        return MANIFEST in zipfile.ZipFile(io.BytesIO(content)).namelist()
    except ARCHIVE_ERRORS:
        return False


def save(dataset: Dataset, settings: Settings, progress: Progress | None = None) -> bytes:
    """The file's bytes. A model that is unfinished, or cannot be fitted, is saved as it stands."""
    frames = {"table.csv": dataset.with_steps(()).frame}
    if dataset.steps:
        frames["prepared.csv"] = dataset.frame
    described = json.dumps(_describe(dataset, settings), ensure_ascii=False, indent=1).encode()
    members = {MANIFEST: described, ORIGINAL: dataset.content}
    members |= {name: stored_table.encode(frame) for name, frame in frames.items()}
    content = zipped(members, progress)
    # Never hand out a file that could not be opened again.
    manifest.parse(described)
    if len(content) > limits.MAX_BYTES or any(len(members[m]) > MOST_BYTES[m] for m in members):
        raise LBSError(
            "The analysis is too large to be opened again, so it was not saved. Keep the Python "
            "script with your file instead, or start from a file with fewer rows or columns."
        )
    return content


def zipped(members: Mapping[str, bytes], progress: Progress | None = None) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for done, (name, content) in enumerate(members.items()):
            if progress:
                progress(done, len(members))
            archive.writestr(name, content)
    return packed.getvalue()


def open_saved(content: bytes, progress: Progress | None = None) -> Opened:
    """The analysis on exactly the cells that were saved. Any fault raises `LBSError`."""
    if not is_saved_analysis(content):
        raise LBSError(
            f"The file is not a saved analysis. Those end in {SUFFIX} and come from “Save the "
            "analysis” on the Report page. Open a table of data on the Data page."
        )
    described = manifest.parse(_member(content, MANIFEST))
    steps = tuple(map(step_from_dict, described["steps"]))
    if bool(steps) != (described["prepared"] is not None):
        raise damaged("its steps and its prepared table do not go together")
    choices: dict[str, Any] = {
        name: tuple(value) if isinstance(value, list) else value
        for name, value in described["settings"].items()
    }
    settings = Settings(**choices)
    notices: list[str] = []
    dataset = _as_read(content, described, notices, stage(progress, 0, 70))
    if steps:
        dataset = _as_prepared(dataset, steps, _frame(content, described, "prepared"), notices)
    if not pd.Index(settings.excluded_rows).isin(dataset.frame.index).all():
        raise damaged("it sets aside a row that its table does not have")
    if described["fit"] is not None and not _same_fit(described["fit"], _fit(dataset, settings)):
        notices.append(
            "This release does not reach the fit that was saved, which used "
            f"{described['fit']['rows_used']:,} rows and had a log-likelihood of "
            f"{described['fit']['log_likelihood']:,.4f}. Check the results against your report."
        )
    return Opened(dataset, settings, tuple(notices))


def _describe(dataset: Dataset, settings: Settings) -> dict[str, Any]:
    table = dataset.table
    return {
        "format": manifest.FORMAT,
        "version": manifest.VERSION,
        "saved": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
        "versions": versions(),
        "source": {"name": dataset.name, "credit": dataset.credit},
        "reading": {
            "overrides": {name: dataset.overrides.get(name) for name in manifest.OVERRIDES},
            "notes": table.notes,
            "warnings": table.warnings,
            "units": dict(table.units),
        },
        "table": stored_table.describe(table.frame),
        "steps": [step_to_dict(step) for step in dataset.steps],
        "prepared": stored_table.describe(dataset.frame) if dataset.steps else None,
        "settings": asdict(settings),
        "fit": _fit(dataset, settings),
    }


def _fit(dataset: Dataset, settings: Settings) -> dict[str, float] | None:
    try:
        fit = analyse(dataset, settings).fit
    except LBSError:
        return None
    return {"rows_used": fit.n_obs, "log_likelihood": fit.log_likelihood}


def _same_fit(then: Mapping[str, float], now: Mapping[str, float] | None) -> bool:
    return now is not None and all(
        math.isclose(then[name], now[name], rel_tol=1e-9, abs_tol=1e-4) for name in then
    )


def _member(content: bytes, name: str) -> bytes:
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        entry = archive.getinfo(name)
        # Only these two methods let zipfile stop at the size that it is asked for.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise damaged(f"its part {name} is packed in an unknown way")
        if entry.file_size > MOST_BYTES[name]:
            raise damaged(f"its part {name} unpacks to more than {MOST_BYTES[name] >> 20} MB")
        return archive.open(entry).read(entry.file_size + 1)
    except LBSError:
        raise
    except KeyError as error:
        raise damaged(f"its part {name} is missing") from error
    except ARCHIVE_ERRORS as error:
        raise damaged("it was cut short or altered") from error


def _frame(content: bytes, described: Mapping[str, Any], which: str) -> pd.DataFrame:
    cells = _member(content, f"{which}.csv")
    try:
        return stored_table.decode(cells, described[which])
    except ValueError as error:
        raise damaged(f"its part {which}.csv does not match its description") from error


def _as_read(
    content: bytes, described: Mapping[str, Any], notices: list[str], progress: Progress | None
) -> Dataset:
    """The original read afresh if that gives the saved table, and otherwise the saved table."""
    name, credit = described["source"]["name"], described["source"]["credit"]
    reading, original = described["reading"], _member(content, ORIGINAL)
    overrides = {key: value for key, value in reading["overrides"].items() if value is not None}
    frame = _frame(content, described, "table")
    if not frame.index.equals(pd.RangeIndex(1, len(frame) + 1)):
        raise damaged("the rows of its table are out of order")
    try:
        fresh = load(name, original, credit=credit, overrides=overrides, progress=progress)
    except LBSError:
        fresh = None
    if fresh and stored_table.identical(fresh.frame, frame):
        if fresh.table.units == reading["units"]:
            return fresh
    else:
        notices.append(
            "This release would read the original file differently, so the table is kept exactly "
            "as it was saved. “Read again” on the Data page gives the new reading."
        )
    table = replace(
        fresh.table if fresh else Table(frame),
        frame=frame.reset_index(drop=True),
        notes=tuple(reading["notes"]),
        warnings=tuple(reading["warnings"]),
        units=reading["units"],
        questions=(),
        strays=(),
    )
    digest = cache.digest(content)
    return Dataset(name, original, table, frame, digest, credit, overrides, (), digest)


def _as_prepared(
    read: Dataset, steps: tuple[Step, ...], frame: pd.DataFrame, notices: list[str]
) -> Dataset:
    """The steps replayed if that gives the saved table, and otherwise the saved table."""
    try:
        replayed = read.with_steps(steps)
    except LBSError:
        replayed = None
    if replayed and stored_table.identical(replayed.frame, frame):
        return replayed
    if not (replayed and stored_table.alike(replayed.frame, frame)):
        notices.append(
            "This release would carry out the preparation steps differently, so the prepared "
            "table is kept exactly as it was saved. Changing any step carries them all out anew."
        )
    digest = cache.digest(read.digest, steps, stored_table.describe(frame), frame)
    return replace(read, frame=frame, steps=steps, digest=digest)
