"""Formats whose layout only their description tells: GHCN-Daily's .dly and EnergyPlus's EPW."""

import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv
from numpy.typing import NDArray

from lbs_core.errors import LBSError, counted
from lbs_core.tables import limits
from lbs_core.tables.reading.dates import compose
from lbs_core.tables.table import Account


@dataclass(frozen=True)
class Rewritten:
    """The file as comma-separated text under a line of names."""

    text: bytes
    header_line: int
    codes: Mapping[str, Sequence[float]]  # by column, every number that marks a gap
    legend: Mapping[str, str] = field(default_factory=dict)


def rewrite(text: bytes, account: Account) -> Rewritten | None:
    """None if the text is in neither format."""
    if _DLY_LINE.match(text):
        return _from_dly(text, account)
    if periods := re.match(rb"(?i)LOCATION,(?:.*\n){1,12}?DATA PERIODS,.*\n", text):
        return _from_epw(text, periods.end(), account)
    return None


# The fields of a row in order, each with its code for a gap.
_EPW_FIELDS: dict[str, tuple[float, ...]] = {
    **dict.fromkeys(("Year", "Month", "Day", "Hour", "Minute", "Source flags"), ()),
    "Dry-bulb temperature (°C)": (99.9,),
    "Dew point (°C)": (99.9,),
    "Relative humidity (%)": (999,),
    "Station pressure (Pa)": (999999,),
    "Extraterrestrial horizontal radiation (Wh/m²)": (9999,),
    "Extraterrestrial direct radiation (Wh/m²)": (9999,),
    "Infrared radiation from the sky (Wh/m²)": (9999,),
    "Global horizontal radiation (Wh/m²)": (9999,),
    "Direct normal radiation (Wh/m²)": (9999,),
    "Diffuse horizontal radiation (Wh/m²)": (9999,),
    "Global horizontal illuminance (lux)": (999900, 999999),
    "Direct normal illuminance (lux)": (999900, 999999),
    "Diffuse horizontal illuminance (lux)": (999900, 999999),
    "Zenith luminance (cd/m²)": (9999, 99990, 99999),
    "Wind direction (°)": (999,),
    "Wind speed (m/s)": (999,),
    "Total sky cover (tenths)": (99,),
    "Opaque sky cover (tenths)": (99,),
    "Visibility (km)": (777.7, 9999),
    "Ceiling height (m)": (77777, 88888, 99999),  # no ceiling, only cirrus, and unknown
    "Weather observation flag": (),
    "Weather codes": (999999999,),
    "Precipitable water (mm)": (999,),
    "Aerosol optical depth": (0.999, 999),
    "Snow depth (cm)": (999,),
    "Days since snowfall": (99,),
    "Albedo": (999,),
    "Liquid precipitation (mm)": (999,),
    "Period of precipitation (h)": (99,),
}


def _from_epw(text: bytes, start: int, account: Account) -> Rewritten:
    above = text.count(b"\n", 0, start)
    width = text.count(b",", start, text.find(b"\n", start)) + 1
    names = ",".join(list(_EPW_FIELDS)[:width]).encode()
    account.note(
        "This is an EnergyPlus weather file. Its columns were named as that format describes them. "
        "A typical year takes each month from another year, and the dates keep those years."
    )
    return Rewritten(
        b"".join([b"\n" * (above - 1), names, b"\n", text[start:]]), above, _EPW_FIELDS
    )


# Station, year, month and element, then for each day a value and three flags.
_DLY_LINE = re.compile(rb"[-\w]{11}\d{6}[\w*]{4}(?:[- \d]{4}\d.{3}){27}")
_DLY_WIDTH, _DLY_KEY, _DLY_GAP = 269, 21, -9999
_DLY_LEGEND = {
    "PRCP": "precipitation (0.1 mm)",
    "SNOW": "snowfall (mm)",
    "SNWD": "snow depth (mm)",
    "TMAX": "maximum temperature (0.1 °C)",
    "TMIN": "minimum temperature (0.1 °C)",
    "TAVG": "mean temperature (0.1 °C)",
    "TOBS": "temperature when observed (0.1 °C)",
    "AWND": "mean wind speed (0.1 m/s)",
    "EVAP": "pan evaporation (0.1 mm)",
    "MDPR": "precipitation over several days (0.1 mm)",
    "PSUN": "share of possible sunshine (%)",
    "RHAV": "mean relative humidity (%)",
    "TSUN": "sunshine (minutes)",
    "WDMV": "wind run (km)",
    "WDFG": "direction of the peak gust (degrees)",
    "WSFG": "peak gust (0.1 m/s)",
    "WSF2": "fastest 2-minute wind (0.1 m/s)",
    "WSF5": "fastest 5-second wind (0.1 m/s)",
    "WESD": "water in the snow cover (0.1 mm)",
}


def _from_dly(text: bytes, account: Account) -> Rewritten:
    """A line holds one element for a month. The table has a row a day and a column an element."""
    limits.check_shape(text.count(b"\n"), 1)
    lines = [line for line in text.split(b"\n") if line.strip()]
    months, month_of = np.unique(np.array(lines, dtype="S17"), return_inverse=True)
    names, element_of = np.unique([line[17:_DLY_KEY] for line in lines], return_inverse=True)
    limits.check_shape(28 * len(months), 3 * len(names))
    if damaged := next((line for line in lines if not _DLY_LINE.match(line)), None):
        number = text.split(b"\n").index(damaged) + 1
        raise LBSError(
            f"This is a GHCN-Daily file, but line {number:,} is damaged or cut short. "
            "Download the file again."
        )
    letters = np.array(lines, dtype=f"S{_DLY_WIDTH}").view(np.uint8).reshape(len(lines), -1)
    days = letters[:, _DLY_KEY:].reshape(len(lines), 31, 8)
    stamps = np.array([int(month[11:]) for month in months.tolist()])[:, None]
    dates = compose(stamps // 100, stamps % 100, np.arange(1, 32))
    real = ~np.isnat(dates)
    columns = {
        "station": pa.array(np.repeat(months.astype("S11").astype(str), real.sum(axis=1))),
        "date": pa.array(dates[real].astype("M8[D]")),
    }
    flags, failed = {}, 0
    for element, name in enumerate(names.astype(str).tolist()):
        cells = np.full((len(months), 31, 8), ord(" "), dtype=np.uint8)
        cells[month_of[element_of == element]] = days[element_of == element]
        cells = cells[real]
        values = _whole_numbers(cells[:, :5])
        columns[name] = pa.array(values, mask=values == _DLY_GAP)
        for suffix, place in (("flag", 6), ("mflag", 5)):
            flagged = (cells[:, place] >= ord("A")) & (cells[:, place] <= ord("Z"))
            if flagged.any():
                letter = np.where(flagged, cells[:, place], 0).astype(np.uint8).view("S1")
                flags[f"{name} {suffix}"] = pa.array(letter.astype(str))
                failed += int(flagged.sum()) * (suffix == "flag")
    account.note("This is a GHCN-Daily file. It was laid out with a row for each day.")
    if failed:
        account.warn(
            f"{counted(failed, 'value')} failed the service's quality checks, as the columns of "
            "flags show. They count like any other, until a step makes them missing."
        )
    written = io.BytesIO()
    arrow_csv.write_csv(pa.table(columns | flags), written)
    return Rewritten(written.getvalue(), 1, dict.fromkeys(columns, ()), _DLY_LEGEND)


def _whole_numbers(letters: NDArray[np.uint8]) -> NDArray[np.int64]:
    """Right-aligned digits, a number to a row. A blank is a gap."""
    is_digit = (letters >= ord("0")) & (letters <= ord("9"))
    sizes = np.where(is_digit, letters - ord("0"), 0) @ 10 ** np.arange(4, -1, -1)
    signed = np.where((letters == ord("-")).any(axis=1), -sizes, sizes)
    return np.where(is_digit.any(axis=1), signed, _DLY_GAP)
