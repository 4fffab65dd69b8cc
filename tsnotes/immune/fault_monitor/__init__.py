"""Our improvement: a monitor for plant sensors, which learns "self" from healthy running.

`monitor` is the way in. To fit, `modes` finds the ways of running, `history` leaves out what looks
faulty, and `training` gives each sensor in each mode one of the `detectors`. A row then passes the
checks of single `sensors`, and becomes `residuals`. The `charts` turn those into a score, and an
alarm gets its `blame`, one of the `kinds`, and a name from the `memory`. `gaps` knows when
rows and readings are due. A sensor that is silent, or whose baseline adopted one of its `jumps`, is
`standing` once its alarm is over. `stream` joins those stages. `correction` changes a fit without
losing it.
"""
