"""What every room shares: errors, units, records, typed events, the schema reader and formatting.

Other rooms may use `arithmetic`, `errors`, `event_encoding`, `events`, `figures`, `json_schema`, `quantities`,
`readings`, `records`, `schema`, `tracing`, `units`, `workers`.
"""
