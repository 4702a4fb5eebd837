"""The `lbs-dashboard` command."""

import sys

from lbs_ui import paths


def main() -> None:
    """Start the app, passing every argument on to `streamlit run`."""
    from streamlit.web import cli

    cli.main(["run", str(paths.ROOT / "app.py"), *sys.argv[1:]], prog_name="streamlit")
