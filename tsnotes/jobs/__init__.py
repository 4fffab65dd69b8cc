"""Scheduled runs: which rows are judged in this run, and which lines have been told.

A job replays. Its `state` keeps `checkpoints` of its methods from some way back, a `ledger` of the
rows since then, and the `notices` that it has told. Each run merges what its `intake` reads into
the ledger, judges the ledger again from the checkpoints, and tells what is news. So a row that is
late, changed or unfinished needs no rule of its own. `detection` and `monitoring` are the two jobs.
"""
