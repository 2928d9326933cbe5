"""What is true of any plant, whichever code tests it: pure functions of SI numbers, with no plans, scans or I/O.

    properties   steam, gases, moist_air, fuels, metered_fluids
    instruments  thermocouples, rtds, transmitters, meters, water_legs, calibration, accuracy, grid_layout, pitot
    arithmetic   curves, scatter, and the customary units in which the codes state their constants

A formula that one test code prescribes belongs to that code's package in `steadyrun.methods`, whose docstring
gives a method's layout. Import from the modules: the package itself exports nothing.

Other rooms may use `accuracy`, `calibration`, `curves`, `customary`, `fuels`, `gases`, `grid_layout`,
`metered_fluids`, `meters`, `model_runs`, `moist_air`, `natural_gas`, `pitot`, `rtds`, `scatter`, `steam`,
`thermocouples`, `transmitters`, `water_legs`.
"""
