"""Scheduled runs: which rows are judged in this run, and which events have been told.

`detection` and `monitoring` are the two jobs. Their `state` holds a `history` of readings and the
`places` that the series have reached, by which `feeding` picks the rows to judge.
"""
