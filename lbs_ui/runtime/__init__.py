"""Cache, background jobs, turns and launcher. Nothing here knows any statistics."""
