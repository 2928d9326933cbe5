"""Sensors that should not be trusted, outliers, and the alerts that name them."""
