"""Shapes and the lesson."""
