"""The field test of `tsnotes.forecast`: tasks with inputs and holidays, and three competitions."""
