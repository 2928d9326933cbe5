"""Scans in; signals, statistics, criteria and alerts out. It has no clock, socket or disk.

Other rooms may use `conversion`, `coverage`, `criteria`, `engine`, `findings`, `flow_weights`, `health`,
`observations`, `pauses`, `period`, `statistics`, `withheld`.
"""
