"""Each kind of file as numbered rows of cells. A new logger is an entry in `dialects`."""
