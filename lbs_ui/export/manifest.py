"""What lbs-analysis.json may hold. Files of every version must open for good: add, never change."""

import json
import math
from collections.abc import Callable, Mapping
from typing import Any

from lbs_core.errors import LBSError, quoted
from lbs_core.tables import limits
from lbs_ui.export.stored_table import TYPES

FORMAT = "lbs-dashboard-analysis"
VERSION = 1

# A test of one value, or the rule for each field of an object, or [the rule for every item].
Rule = Callable[[Any], bool] | Mapping[str, "Rule"] | list["Rule"]


def damaged(reason: str) -> LBSError:
    return LBSError(
        f"The saved analysis is damaged: {reason}. Use another copy, or save the analysis again."
    )


def parse(content: bytes) -> dict[str, Any]:
    """The manifest, with every field checked but the steps, which check themselves."""
    try:
        manifest = json.loads(content.decode("utf-8-sig"))
        # Python's parser lets through NaN and half a surrogate pair, which nothing could show.
        json.dumps(manifest, ensure_ascii=False, allow_nan=False).encode()
    except (ValueError, RecursionError) as error:
        raise damaged("its list of settings cannot be read") from error
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise damaged("it does not say what format it has")
    version = manifest.get("version")
    if _whole(VERSION + 1)(version):
        raise LBSError(
            f"The analysis was saved by a newer LBS Dashboard, in format {version}. This one reads "
            f"formats up to {VERSION}. Update the app to open it."
        )
    _check(manifest, _VERSION_1, "")
    return manifest


def _check(value: Any, rule: Rule, path: str) -> None:
    if isinstance(rule, Mapping) and isinstance(value, dict):
        for name in sorted(rule.keys() ^ value.keys()):
            fault = "missing" if name in rule else "unknown"
            raise damaged(f"the field {quoted(f'{path}.{name[:60]}'[1:])} is {fault}")
        for name, own in rule.items():
            _check(value[name], own, f"{path}.{name}")
    elif isinstance(rule, list) and isinstance(value, list):
        for item in value:
            _check(item, rule[0], path)
    elif not (callable(rule) and rule(value)):
        raise damaged(f"the field {quoted(path[1:])} cannot be {repr(value)[:60]}")


def _text(value: Any) -> bool:
    return isinstance(value, str)


def _whole(least: int, most: int = 2**53 - 1) -> Callable[[Any], bool]:
    return lambda value: type(value) is int and least <= value <= most


def _number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e308 and math.isfinite(value)


def _among(*choices: str) -> Callable[[Any], bool]:
    return lambda value: value in choices


def _or_null(test: Callable[[Any], bool]) -> Callable[[Any], bool]:
    return lambda value: value is None or test(value)


def _distinct(test: Callable[[Any], bool], least: int = 0) -> Callable[[Any], bool]:
    return lambda value: (
        isinstance(value, list) and all(map(test, value)) and least <= len(value) == len(set(value))
    )


def _by_name(test: Callable[[Any], bool]) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, dict) and all(map(test, value.values()))


def _column(value: Any) -> bool:
    rule: dict[str, Rule] = {"name": _text, "type": _among(*TYPES)}
    if isinstance(value, dict) and value.get("type") == "category":
        rule["categories"] = _distinct(_text)
    _check(value, rule, ".columns")
    return True


def _table(value: Any) -> bool:
    _check(value, {"rows": _whole(1), "columns": [_column]}, ".table")
    # Steps can add columns to a table that was at the reader's limit.
    return bool(value["columns"]) and (
        value["rows"] <= limits.MAX_ROWS
        and len(value["columns"]) <= 2 * limits.MAX_COLUMNS
        and value["rows"] * len(value["columns"]) <= 2 * limits.MAX_CELLS
    )


def _codes(value: Any) -> bool:
    return isinstance(value, list) and all(_text(code) or _number(code) for code in value)


def _fit(value: Any) -> bool:
    _check(value, {"rows_used": _whole(1), "log_likelihood": _number}, ".fit")
    return True


OVERRIDES = {
    "member": _text,
    "sheet": _text,
    "encoding": _text,
    "separator": _among("\t", ";", "|", ",", " "),
    "header_line": _whole(0),
    "first_line": _whole(1),
    "last_line": _whole(1),
    "decimal": _among(".", ","),
    "date_order": _among("dmy", "mdy", "ymd"),
    "missing": _codes,
    "column_types": _by_name(_among("number", "text", "date")),
}
_VERSION_1: Rule = {
    "format": _among(FORMAT),
    "version": _whole(1, 1),
    "saved": _text,
    "versions": _by_name(_text),
    "source": {"name": _text, "credit": _text},
    "reading": {
        "overrides": {name: _or_null(test) for name, test in OVERRIDES.items()},
        "notes": [_text],
        "warnings": [_text],
        "units": _by_name(_text),
    },
    "table": _table,
    "steps": [lambda step: isinstance(step, dict)],
    "prepared": _or_null(_table),
    "settings": {
        "response": _or_null(_text),
        "theta": _distinct(_text),
        "alpha": _distinct(_text),
        "theta_link": _among("log", "sqrt"),
        "alpha_link": _among("log", "sqrt"),
        "excluded_rows": [_whole(1)],
        "confidence_level": lambda value: _number(value) and 0 < value < 1,
        "interval_method": _among("profile", "wald", "percentile", "bca"),
        "replicates": _whole(19, 100_000),
        "seed": _whole(0),
        "lags": _distinct(_whole(1, 1000), least=1),
    },
    "fit": _or_null(_fit),
}
