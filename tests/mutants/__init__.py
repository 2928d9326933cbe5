"""Plants one small fault at a time in conduct and uncertainty, and sees whether a test notices: `make mutants`."""
