"""Streamlit keeps the callback and options of every widget that a visit has ever drawn.

They hold tables, fits and files, which would then outlive their replacement.
"""

from contextlib import suppress

from streamlit.runtime.scriptrunner import get_script_run_ctx

from lbs_ui.runtime import jobs

# A component's events have a widget of their own, which is never listed as drawn.
_COMPANION = "$$STREAMLIT_INTERNAL_KEY"


def forget_absent_widgets() -> None:
    """Call once the whole page is drawn. Values that widgets persist are not touched."""
    # Streamlit has no public way. If a release moves these parts, pages must still be served.
    with suppress(AttributeError):
        if context := get_script_run_ctx():
            known = context.session_state._state._new_widget_state.widget_metadata
            absent = set(known) - context.shared.widget_ids_this_run.snapshot()
            # Those of a later run are not absent.
            jobs.end_if_superseded()
            for widget in absent:
                if not widget.startswith(_COMPANION):
                    known.pop(widget, None)
