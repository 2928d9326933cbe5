"""Reads files as engineers have them: plans, recordings, and the tables beside a plan.

The ways in:

    recording     the files of one test as scans; `assembly` makes them, and `holder` holds a reading until its next
    inventory     what a file holds, when there is no plan yet
    side_tables   channel lists, curves and certificates; `run_inputs` reads a laboratory's sheet with it
    toml          a plan

A recording passes through four parts, and each uses only those before it:

    formats/      a file as rows of cells; `dialects` has a description of each logger
    layout/       the header, the role of each column, and what the file states; wide or long, it gives series
    times/        each row's time in UTC, and the rows in order
    values/       each channel's readings, with their quality and in the plan's unit

All of them share the spelling of one cell or line, which needs no file:

    headers, numbers, stamps, zone_names, stated_units, preamble, export_marks

and the terms of a reading:

    settings      what the plan says of its recordings
    limits        what a file may hold
    account       what was read, skipped and assumed; `unused` adds the columns and settings that did nothing

Other rooms may use `account`, `export_marks`, `headers`, `holder`, `inventory`, `limits`, `numbers`, `preamble`,
`recording`, `run_inputs`, `settings`, `side_tables`, `stamps`, `stated_units`, `toml`.
"""
