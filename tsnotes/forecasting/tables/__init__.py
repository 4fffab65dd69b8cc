"""From a user's table to series on their calendars.

`layouts` takes the table apart and reads its `labels`, `timelines` puts each series on a grid,
`periods` finds the season, and `inputs` lines up what is known ahead.
"""
