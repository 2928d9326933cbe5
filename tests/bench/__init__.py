"""Benchmarks: `python -m tests.bench`, and `python -m bench.outliers` for the outlier rates."""
