"""Our improvement: a monitor for plant sensors, which learns "self" from healthy running.

`monitor` is the way in. A row passes through each sensor's `habits`, then the `cells` that predict
it from its neighbours, then the tests at several `speeds`, and last the `memory` of known faults.
"""
