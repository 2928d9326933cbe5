"""The time of each row in UTC, and the rows of several files in order."""
