"""Sections of pages: widgets and the results beside them."""
