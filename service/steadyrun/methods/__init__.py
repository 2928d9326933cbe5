"""The test codes: from a period's means to results with their uncertainty. Nothing here knows of scans or journals.

The frame, which every method shares:

    method        what a method provides, and the registry
    inputs        a method's inputs and their stated errors, as read from a plan or a calculation file
    input_titles  an input in words
    tables        input tables that several methods have
    fuel_table    the fuel's table; `heating_values` and `standard_volumes` check it
    levels        a vessel's level over a run
    declarations  what a result says of itself: title, paragraph, equation, kind and role
    sheet         where a calculation writes its results
    traced_inputs the inputs as numbers that remember their arithmetic; `curve_readings` reads curves for them
    recording     the steps of such a calculation; `equations` writes them, and `lines` sets runs side by side
    ways          from a measured value to the corrected one; `forms` is a code's own form
    guards        refusals of impossible readings
    iteration     repeated substitution and root finding
    evaluation    one calculation, with the sensitivities that `uncertainty` combines into an `outcome`
    effects       a result's error by its causes, and the effective uncertainty
    suspects      which bias would explain redundant evidence that disagrees
    calculation   the same from a file of constants
    sweep         that, over a range of one input
    requirements  how a method states limits, conduct and headlines
    influences    how a method says what is load and weather
    catalogue     the results that some inputs will give, before there are readings
    guarantees    a guarantee for any result, and its margin; `guarantee_table` reads them
    charts        how a method states its pictures
    diagrams      how it draws its plant; `hrsg_casing` is what the two HRSG methods draw alike
    shapes        the features of a plant for which `templates` fills in a starting plan

Each method is a package with the same files:

    __init__.py      `METHOD`, and nothing else
    method.py        the `Method`, which hands each job to one of the files below
    inputs.py        `Inputs`: the [inputs] table
    calculation.py   `calculate`: the order of the calculation
    requirements.py  `limits`, `CONDUCT` and `headlines`
    advice.py        `advise`: warnings
    charts.py        `charts`
    diagram.py       `diagram`: the plant
    stages.py        `stages`: its results, one correction at a time, if it corrects any
    plan.toml.jinja  the template of the plans that `steadyrun init` gives, for the `features` of its `Method`

Its other modules are named for the code's subjects. A result is declared in the module that writes it.

Other rooms may use `calculation`, `catalogue`, `charts`, `curve_readings`, `declarations`, `diagrams`, `effects`,
`evaluation`, `forms`, `guarantee_table`, `influences`, `input_titles`, `inputs`, `lines`, `method`, `outcome`,
`recording`, `requirements`, `shapes`, `sheet`, `standard_volumes`, `sweep`, `uncertainty`, `ways`.
"""
