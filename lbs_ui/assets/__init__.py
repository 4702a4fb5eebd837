"""The icon, style and scripts that every page carries."""

from pathlib import Path

_FOLDER = Path(__file__).parent

ICON = str(_FOLDER / "icon.svg")
STYLE = f"<style>{(_FOLDER / 'style.css').read_text(encoding='utf-8')}</style>"
CHART_DOWNLOADS = (_FOLDER / "chart_downloads.js").read_text(encoding="utf-8")
FOCUSABLE_CODE = (_FOLDER / "focusable_code.js").read_text(encoding="utf-8")
TICKET = (_FOLDER / "ticket.js").read_text(encoding="utf-8")
