"""From a table to a prepared table."""
