"""The live service: the clock, the scan, and the threads that store and judge. Also the replay of a file.

Other rooms may use `analyst`, `backend`, `console`, `reloading`, `replay`, `service`, `signals`, `status`, `systemd`,
`tokens`, `viewer`.
"""
