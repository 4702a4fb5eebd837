"""The script that gives every chart, in the app and in the report, a button for SVG."""

from pathlib import Path

SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
