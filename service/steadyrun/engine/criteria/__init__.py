"""Limits on signals over a window or a run, and the plant's stability that follows from them."""
