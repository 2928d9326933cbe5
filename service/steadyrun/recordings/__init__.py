"""Reads files as engineers have them: plans, recordings, and the tables beside a plan."""
