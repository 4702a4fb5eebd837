"""A table summarised, smoothed and thinned, before any model."""
