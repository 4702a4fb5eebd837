"""The analysis as a Python script. Whatever it imports or calls is public for ever."""

import json
import re
from dataclasses import MISSING, fields, replace

import jinja2

from lbs_core.tables import Step
from lbs_ui.export import provenance
from lbs_ui.results import checks
from lbs_ui.results.analysis import Analysis
from lbs_ui.results.serial import serial_check
from lbs_ui.session.dataset import Dataset

_NOT_IN_FILE_NAMES = re.compile(r'[\x00-\x1f\x7f<>:"/\\|?*]')
_LONGEST_NAME = 120


def data_file_name(dataset: Dataset) -> str:
    """The user's own name for the file wherever that is a safe one, so that their copy serves."""
    name = _NOT_IN_FILE_NAMES.sub("_", dataset.name)[-_LONGEST_NAME:].strip(". ") or "data"
    # Beside the script, a file named like a module would be imported in its place.
    return name if re.search(r"\.(?!(py[cwd]?|so)$)\w+$", name, re.I) else f"{name}.txt"


def script_text(analysis: Analysis) -> str:
    dataset, settings = analysis.dataset, analysis.settings
    # Everything that the template prints passes through `_literal`, unless marked as code.
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("lbs_ui.export"),
        undefined=jinja2.StrictUndefined,
        finalize=_literal,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["code"] = _Code
    serial = serial_check(analysis)
    return environment.get_template("script.py.jinja").render(
        versions=provenance.versions(),
        file_name=data_file_name(dataset),
        overrides=dataset.overrides,
        step_names=sorted({type(step).__name__ for step in dataset.steps}),
        steps=[_call(step) for step in dataset.steps],
        settings=replace(settings, interval_method=analysis.interval_method),
        log_likelihood=round(analysis.fit.log_likelihood, 6),
        lags=serial.tests.index.tolist(),
        date_column=dataset.date_column if serial.order == "in date order" else None,
        envelopes_are_quick=checks.envelopes(analysis).is_quick,
    )


class _Code(str):
    """Source that holds no user's text, except inside literals."""


def _literal(value: object) -> str:
    if isinstance(value, _Code):
        return value
    # The round trip turns NumPy's numbers into Python's, and tuples into lists.
    return repr(json.loads(json.dumps(value)))


def _call(step: Step) -> _Code:
    arguments = [
        f"{field.name}={_literal(getattr(step, field.name))}"
        for field in fields(step)
        if field.default is MISSING or getattr(step, field.name) not in (None, ())
    ]
    line = ", ".join(arguments)
    if len(line) > 70:
        line = "".join(f"\n        {argument}," for argument in arguments) + "\n    "
    return _Code(f"{type(step).__name__}({line})")
