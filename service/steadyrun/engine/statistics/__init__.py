"""Means, scatter and slopes of a window or a run, for many signals at once."""
