"""Sections of the Checks page."""
