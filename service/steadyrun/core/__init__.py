"""What every room shares: errors, units, records, typed events, the schema reader and formatting.

Other rooms may use `errors`, `event_encoding`, `events`, `figures`, `json_schema`, `quantities`, `readings`,
`records`, `schema`, `units`, `workers`.
"""
