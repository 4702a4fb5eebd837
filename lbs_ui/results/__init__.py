"""Cached look-ups of the core. Nothing here draws."""
