"""Conducting a test: the record with its log and plans, the one list of rules, runs, cases and tests.

Other rooms may use `actions`, `amendments`, `assessment`, `cases`, `entries`, `exclusion_estimates`, `history`,
`imports`, `late_files`, `late_scans`, `logbook`, `logger_clocks`, `loop_check`, `moments`, `monitoring`, `outlook`,
`plans`, `readiness`, `record`, `review`, `rules`, `run_inputs`, `search`, `tests`, `traverses`.
"""
