"""Cache, background jobs, turns, server and launcher. Nothing here knows any statistics."""
