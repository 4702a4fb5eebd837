"""Set up a private environment beside this file, then start the app or run the tests.

python run.py [Streamlit flags]
python run.py test [pytest arguments]
"""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

LEAST_PYTHON = (3, 11)
ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def works(*arguments: str) -> bool:
    try:
        return subprocess.run([str(PYTHON), *arguments], capture_output=True).returncode == 0
    except OSError:
        return False


def install(requirements: Path) -> None:
    """Install the pinned packages, unless this very list has been installed before."""
    stamp = ENVIRONMENT / f"{requirements.name}.installed"
    digest = hashlib.sha256(requirements.read_bytes()).hexdigest()
    if stamp.is_file() and stamp.read_text() == digest and works("-c", ""):
        return
    print("Installing what the app needs. This takes a few minutes, once.", flush=True)
    if not works("-m", "pip", "--version"):
        try:
            venv.create(ENVIRONMENT, clear=True, with_pip=True, symlinks=os.name != "nt")
        except (OSError, subprocess.CalledProcessError, SystemExit) as error:
            sys.exit(
                f"Could not create {ENVIRONMENT}: {error}\nCheck that you may write to this "
                "folder. On Debian or Ubuntu, install the package python3-venv."
            )
    # Compiling every module in advance would take longer than the download.
    pip = ["pip", "install", "--quiet", "--no-compile", "-r", str(requirements)]
    if subprocess.call([str(PYTHON), "-m", *pip]):
        sys.exit("The installation failed. Check the internet connection, then run this again.")
    stamp.write_text(digest)


def make_importable() -> None:
    """Let this environment run an exported script, which imports lbs_core, from any folder."""
    line = f"import sys; sys.path.append({str(ROOT)!a})"
    target = "pathlib.Path(sysconfig.get_path('purelib'), 'lbs_dashboard.pth')"
    works("-c", f"import pathlib, sysconfig; {target}.write_text({line!r})")


def main(arguments: list[str]) -> int:
    if sys.version_info[:2] < LEAST_PYTHON:
        sys.exit(f"LBS Dashboard needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    environment = dict(os.environ)
    # Modules are compiled on first use, and that work should be kept.
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    if arguments[:1] == ["test"]:
        install(ROOT / "requirements-dev.txt")
        command = ["pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal"]
        command += arguments[1:]
        # Each worker has a core to itself, so more threads would only compete.
        environment.setdefault("OPENBLAS_NUM_THREADS", "1")
    else:
        install(ROOT / "requirements.txt")
        command = ["streamlit", "run", "app.py", *arguments]
    make_importable()
    if os.name != "nt":
        # Become the program, so that stopping this process stops it.
        os.chdir(ROOT)
        os.execve(PYTHON, [str(PYTHON), "-m", *command], environment)
    try:
        return subprocess.call([str(PYTHON), "-m", *command], cwd=ROOT, env=environment)
    except KeyboardInterrupt:
        return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
