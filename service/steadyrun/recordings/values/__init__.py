"""The readings of the plan's channels, with their quality and in the plan's units."""
