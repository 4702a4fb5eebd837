"""Take the app's downloads apart, as their readers would."""

import io
import json
import runpy
import sys
import zipfile
from html.parser import HTMLParser
from pathlib import Path
from unittest import mock

import pandas as pd
from python_calamine import CalamineWorkbook

from lbs_ui.export import archive, data_file, files

# Each was written by the release that it names. Never replace or edit one.
FIXTURES = Path(__file__).parent.parent / "ui/export/fixtures"


class Report(HTMLParser):
    """The words that a reader sees, and the tags around them."""

    def __init__(self, analysis, skip=()):
        super().__init__()
        self.words, self.tags = "", []
        self.feed(files.report(analysis, skip).task.compute().decode())

    def handle_starttag(self, tag, _):
        self.tags.append(tag)

    def handle_data(self, data):
        if self.cdata_elem is None:
            self.words += data


def fixture(name):
    return (FIXTURES / name).read_bytes()


def members(content):
    packed = zipfile.ZipFile(io.BytesIO(content))
    return {name: packed.read(name) for name in packed.namelist()}


def edited(content, change):
    """A saved analysis, after `change` has had its way with the manifest."""
    parts = members(content)
    manifest = json.loads(parts[archive.MANIFEST])
    change(manifest)
    return archive.zipped(parts | {archive.MANIFEST: json.dumps(manifest).encode()})


def sheet(content, name):
    heading, *rows = (
        CalamineWorkbook.from_object(io.BytesIO(content)).get_sheet_by_name(name).to_python()
    )
    return pd.DataFrame(rows, columns=heading)


def run(script, folder, *arguments):
    """The variables that a script leaves."""
    (folder / "analysis.py").write_bytes(script)
    with mock.patch.object(sys, "argv", ["analysis.py", *map(str, arguments)]):
        return runpy.run_path(str(folder / "analysis.py"))


def run_script(analysis, folder, *arguments):
    """That of an analysis, beside its data file, and without the slow simulation."""
    (folder / data_file.name(analysis)).write_bytes(data_file.content(analysis))
    script = files.script(analysis).task.compute()
    return run(script.replace(b"_envelopes = True", b"_envelopes = False"), folder, *arguments)
