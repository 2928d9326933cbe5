"""Scans in; signals, statistics, criteria and alerts out. It has no clock, socket or disk.

Other rooms may use `conversion`, `coverage`, `criteria`, `engine`, `health`, `observations`, `period`, `statistics`.
"""
