"""Sections of the Report page."""
