"""What the calendar and the inputs do to one series: a `regression` on its `columns`.

The regression's errors may drift and persist, which the `kalman` filter allows for.
"""
