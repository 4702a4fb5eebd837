"""Time and memory of `read_table`, against `pandas.read_csv` and at the limits.

Run as `python -m benchmarks.reading`. Memory is measured in child processes, on Linux only.
"""

import gzip
import io
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from lbs_core.tables import read_table

MB = 1024**2
STATION_OPTIONS: dict[str, Any] = {
    "sep": ";",
    "decimal": ",",
    "skiprows": 3,
    "encoding": "cp1252",
    "na_values": ["null", "-9999"],
}
_CHILD = """
import resource, sys, time
resource.setrlimit(resource.RLIMIT_AS, (2 * 1024**3,) * 2)
from lbs_core import LBSError, read_table

def peak():
    return next(int(s.split()[1]) for s in open("/proc/self/status") if "VmHWM" in s) / 1024

before, began = peak(), time.process_time()
try:
    outcome = f"{len(read_table(sys.argv[1]).frame):,} rows"
except LBSError as error:
    outcome = str(error).split(". ")[0]
print(f"{time.process_time() - began:5.2f} s {peak() - before:5.0f} MB  {outcome}")
"""


def _weather(rows: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    scales = (1, 3, 5, 10, 20, 40, 100, 300, 2, 8)
    values = {f"v{i}": rng.gamma(3, scale, rows).round(1 + i % 2) for i, scale in enumerate(scales)}
    return pd.DataFrame({"time": pd.date_range("1900-01-01", periods=rows, freq="h"), **values})


def clean_csv(megabytes: float) -> bytes:
    return _weather(int(megabytes * MB / 74)).to_csv(index=False).encode()


def station_export(megabytes: float) -> bytes:
    """A preamble, a code page, decimal commas, two kinds of gap, and split day-first dates."""
    frame = _weather(int(megabytes * MB / 82))
    times = frame.pop("time").dt
    frame.iloc[::17, 1] = np.nan
    frame.iloc[::23, 3] = -9999
    frame.insert(0, "Hora", times.strftime("%H:%M"))
    frame.insert(0, "Data", times.strftime("%d/%m/%Y"))
    frame.insert(0, "Estação", "SÃO LUÍS")
    body = frame.to_csv(index=False, sep=";", decimal=",", na_rep="null", lineterminator=";\r\n")
    return f"Nome: SÃO LUÍS\r\nLatitude: -2,53\r\n\r\n{body}".encode("cp1252")


def _over_limit() -> Iterator[tuple[str, bytes]]:
    yield "201 MB of text", b"1,2\n" * (201 * MB // 4)
    yield "50 million short rows", b"a,b\n" + b"1,2\n" * 50_000_000
    yield "2,000,001 rows", b"a,b\n" + b"1,2\n" * 2_000_001
    yield "5,000 columns", (b"1," * 5000 + b"\n") * 10_000
    yield "one line of 190 MB", b"1," * (95 * MB)
    yield "a late line of 3 MB", b"a,b\n" + b"1,2\n" * 1000 + b"1," * (3 * MB // 2) + b"\n"
    yield "gzip of 3 GB", gzip.compress(b"1,2\n" * (16 * MB)) * 48
    for label, member in (("zip of 1 GB", "a.csv"), ("xlsx of 1 GB", "xl/workbook.xml")):
        buffer = io.BytesIO()
        archive = zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1)
        with archive, archive.open(member, "w") as part:
            for _ in range(256):
                part.write(b"1,2\n" * MB)
        yield label, buffer.getvalue()
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    yield "xlsx with its far corner filled", buffer.getvalue()


def _best_seconds(*works: Callable[[], object]) -> list[float]:
    """Processor time, the best of five, taken in turns so that a busy spell hits all alike."""
    best = [np.inf] * len(works)
    for _ in range(5):
        for i, work in enumerate(works):
            began = time.process_time()
            work()
            best[i] = min(best[i], time.process_time() - began)
    return best


def _under_cap(label: str, content: bytes, path: Path) -> None:
    path.write_bytes(content)
    child = subprocess.run([sys.executable, "-c", _CHILD, path], capture_output=True, text=True)
    print(f"  {label:32} {child.stdout.strip() or 'FAILED: ' + child.stderr[-200:]}")


def main() -> None:
    kinds = {
        "clean CSV": (clean_csv, {}, 3),
        "station export": (station_export, STATION_OPTIONS, 5),
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table"
        for label, (make, options, target) in kinds.items():
            content = make(50)
            path.write_bytes(content)
            ours, theirs = _best_seconds(
                partial(read_table, path), partial(pd.read_csv, path, **options)
            )
            print(
                f"{label}, {len(content) / MB:.0f} MB: {ours:.2f} s, pandas {theirs:.2f} s, "
                f"ratio {ours / theirs:.2f} (target {target})"
            )
            if sys.platform == "linux":
                for share in (0.25, 0.5, 1, 2):
                    _under_cap(f"{50 * share:g} MB", make(50 * share), path)
        if sys.platform == "linux":
            print("Over the limits, with the address space capped at 2 GB:")
            for label, content in _over_limit():
                _under_cap(label, content, path)


if __name__ == "__main__":
    main()
