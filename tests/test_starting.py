"""`python run.py` and `lbs-dashboard`, started as users start them."""

import hashlib
import os
import shutil
import subprocess
import sys
import sysconfig
import time
import tomllib
import urllib.request
import venv
import zipfile
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest

import run
from tests.support.live_app import ROOT, free_port

pytestmark = pytest.mark.skipif(os.name == "nt", reason="the stand-in browser is a POSIX script")

# Like a real one, it fails unless the server is ready.
BROWSER = """#!{python}
import sys, urllib.request
direct = urllib.request.build_opener(urllib.request.ProxyHandler({{}}))
status = direct.open(sys.argv[1], timeout=120).status
print(sys.argv[1], status, file=open({log!r}, "a"))
"""


def packages_of(folder):
    return Path(sysconfig.get_path("purelib", vars={"base": str(folder / ".venv")}))


@pytest.fixture
def checkout(tmp_path):
    """A copy of the folder, whose environment borrows the packages of this one."""
    folder = tmp_path / "checkout"
    venv.create(folder / ".venv", symlinks=True)
    (packages_of(folder) / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    for name in ("run.py", "app.py", "requirements.txt"):
        shutil.copy(ROOT / name, folder)
    for name in (".streamlit", "lbs_core", "lbs_ui", "pages", "data"):
        (folder / name).symlink_to(ROOT / name)
    digest = hashlib.sha256((ROOT / "requirements.txt").read_bytes()).hexdigest()
    (folder / ".venv/requirements.txt.installed").write_text(digest)
    return [sys.executable, str(folder / "run.py")]


@pytest.fixture
def installed():
    """What the script that pip writes for `lbs-dashboard` does."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    module, name = project["scripts"]["lbs-dashboard"].split(":")
    code = f"import sys; sys.path.insert(0, {str(ROOT)!r}); import {module}; {module}.{name}()"
    return [sys.executable, "-c", code]


@contextmanager
def on_a_desktop(command, home):
    """Run a command from another folder. Yields it, and the file of what the browser opened."""
    browser, log = home / "browser", home / "opened"
    browser.write_text(BROWSER.format(python=sys.executable, log=str(log)))
    browser.chmod(0o755)
    log.touch()
    usual = {name: value for name, value in os.environ.items() if "STREAMLIT" not in name}
    desktop = {**usual, "HOME": str(home), "DISPLAY": ":99", "BROWSER": str(browser)}
    with psutil.Popen(command, cwd=home, env=desktop, stdout=subprocess.DEVNULL) as process:
        try:
            yield process, log
        finally:
            process.kill()


def eventually(find, process):
    for _ in range(1200):
        assert process.poll() is None
        with suppress(OSError):
            if found := find():
                return found
        time.sleep(0.1)
    pytest.fail("waited two minutes")


def listening(process):
    return [one.laddr for one in process.net_connections() if one.status == psutil.CONN_LISTEN]


@pytest.mark.parametrize("way", ["checkout", pytest.param("installed", marks=pytest.mark.sweep)])
def test_the_browser_opens_once_on_a_server_that_only_this_computer_reaches(way, request, tmp_path):
    with on_a_desktop(request.getfixturevalue(way), tmp_path) as (process, log):
        eventually(log.read_text, process)
        time.sleep(1)
        [(address, port)] = listening(process)
        assert address in ("127.0.0.1", "::1")
        assert log.read_text() == f"http://localhost:{port} 200\n"


@pytest.mark.sweep
@pytest.mark.parametrize("way", ["checkout", "installed"])
def test_flags_are_passed_on_and_headless_opens_nothing(way, request, tmp_path):
    port = free_port()
    flags = ["--server.headless", "true", "--server.port", str(port)]
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with on_a_desktop([*request.getfixturevalue(way), *flags], tmp_path) as (process, log):
        eventually(lambda: direct.open(f"http://localhost:{port}").read(), process)
        time.sleep(1)
        assert log.read_text() == "" and process.children() == []


def run_offline(folder, requirement):
    """Run run.py with no index, and one wheel at hand: a `streamlit` that only says it ran."""
    shutil.copy(ROOT / "run.py", folder)
    (folder / "requirements.txt").write_text(requirement)
    with zipfile.ZipFile(folder / "streamlit-1.0-py3-none-any.whl", "w") as wheel:
        wheel.writestr("streamlit.py", "print('serving')")
        about = "streamlit-1.0.dist-info"
        wheel.writestr(f"{about}/METADATA", "Metadata-Version: 2.1\nName: streamlit\nVersion: 1.0")
        wheel.writestr(f"{about}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true")
        wheel.writestr(f"{about}/RECORD", "")
    offline = {**os.environ, "PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(folder)}
    command = [sys.executable, "run.py"]
    return subprocess.run(command, cwd=folder, env=offline, capture_output=True, text=True)


@pytest.mark.sweep
def test_run_py_installs_once_rebuilds_after_an_upgrade_and_gives_pips_reason(tmp_path):
    first = run_offline(tmp_path, "streamlit==1.0").stdout
    assert "1. Fetching streamlit\n" in first and first.endswith("serving\n")
    assert run_offline(tmp_path, "streamlit==1.0").stdout == "serving\n"

    # What an upgrade leaves: an interpreter that runs, and packages filed under the old version.
    versioned = packages_of(tmp_path).parent
    versioned.rename(versioned.with_name("python3.10"))
    again = run_offline(tmp_path, "streamlit==1.0").stdout
    assert "Making it anew" in again and again.endswith("serving\n")

    failed = run_offline(tmp_path, "streamlit==2.0")
    assert failed.returncode and "No matching distribution found for streamlit" in failed.stderr
    assert "ready-built" in failed.stderr and "connection" not in failed.stderr


NO_VERSION = "ERROR: No matching distribution found for numpy==2.4.6"


@pytest.mark.parametrize(
    ("said", "remedy"),
    [
        ([NO_VERSION], "ready-built"),
        (["WARNING: Retrying (Retry(total=4)) after a timeout", NO_VERSION], "ready-built"),
        (["WARNING: Retrying (Retry(total=0)) after NewConnectionError", NO_VERSION], "internet"),
        (["WARNING: Retrying (Retry(total=0)) after SSLError", NO_VERSION], "certificate"),
        (["ERROR: Could not install packages: [Errno 28] No space left on device"], "disk is full"),
        (["Traceback (most recent call last):", "MemoryError"], "what pip names"),
    ],
)
def test_a_failed_installation_quotes_pip_and_names_the_remedy(said, remedy):
    message = run.explain(said)
    assert said[-1] in message and remedy in message.splitlines()[-1]
