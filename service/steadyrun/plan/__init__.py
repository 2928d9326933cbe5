"""Reading and checking a plan, and laying cases and amendments over it.

Other rooms may use `accuracy_checks`, `amendments`, `attachments`, `binding`, `calculation_file`, `cases`,
`channel_workbook`, `channels`, `conduct`, `connections`, `criteria`, `documents`, `doubts`, `draft`, `error_sources`,
`grids`, `json_schema`, `loader`, `model`, `monitoring`, `outputs`, `recorded_channels`, `renames`, `samplers`,
`sampling`, `secrets`, `settings`, `setups`, `signals`, `toml_text`, `wording`.
"""
