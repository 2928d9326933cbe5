"""A user's own plan on simulated readings around its design values (docs/rehearsal.md).

`roots`, `steady` and `design` find the raw numbers that give those values. `operating_point` adds the sizes of
noise and upset, `schedule` the times, and `rehearsal` holds both for every case. `readings` makes scans of them,
which `live` feeds to the service and `whole_test` stores at once. `account` tells the user.
"""
