"""Performance between tests: steady periods, and their change from a baseline (docs/monitoring.md).

periods      a steady period's figures, which outlive its scans
basis        what those figures rest on, so that a later entry of the log can outdate them
search       the periods that a journal holds, and the search for those that it lacks
baselines    what is compared with, and the actions that say so
instruments  which error sources are the same in two periods
series       one result over many periods, as arrays
scatter      how daily means scatter, given that neighbouring days are alike
dependence   whether a result follows the load or the weather
changes      one result's change and verdict, day by day
comparison   all of that for each baseline
"""
