"""Simulated plants with known answers, behind real protocol servers.

Other rooms may use `demo`, `rehearsal`.
"""
