"""The fault drill: the real `steadyrun run` is killed, starved of disk and cut off, and must lose nothing."""
