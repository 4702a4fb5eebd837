"""One user's table and settings, and what survives a reload."""
