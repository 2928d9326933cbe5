"""What every room shares: errors, units, records, typed events, the schema reader and formatting."""
