"""Columns and rows as a reader would name them."""

import re
from dataclasses import dataclass

_BRACKETED_UNIT = re.compile(r"(.*\S)\s*[(\[]([^()\[\]]{1,12})[)\]]\s*")
_SUFFIX_UNITS = {
    "mm": "mm",
    "cm": "cm",
    "km": "km",
    "h": "h",
    "pct": "%",
    "hpa": "hPa",
    "degc": "°C",
    "kmh": "km/h",
    "mph": "mph",
    "ppb": "ppb",
    "tenths": "tenths",
}


@dataclass(frozen=True)
class Quantity:
    """A column's name split into words and unit. Both are users' text."""

    name: str
    unit: str = ""

    @property
    def after_number(self) -> str:
        """The unit as it follows a number: "mm", but "× 0.1 mm"."""
        return f"× {self.unit}" if self.unit[:1].isdigit() else self.unit

    @property
    def label(self) -> str:
        """For an axis: "humidity (%)"."""
        return f"{self.name} ({self.unit})" if self.unit else self.name


def quantity(column: str, unit: str = "") -> Quantity:
    """Split "humidity_pct" or "Umidade (%)". A `unit` from the file's units row wins."""
    bracketed = _BRACKETED_UNIT.fullmatch(column)
    if (
        bracketed
        and unit in ("", bracketed[2])
        and not re.fullmatch(r"log\w*|sin|cos", bracketed[1])
    ):
        return Quantity(bracketed[1], bracketed[2])
    stem, _, suffix = column.rpartition("_")
    if stem and not unit and suffix.lower() in _SUFFIX_UNITS and " " not in column:
        return Quantity(stem.replace("_", " "), _SUFFIX_UNITS[suffix.lower()])
    return Quantity(column, unit)
