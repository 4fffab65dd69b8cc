"""From a user's table to series on their calendars.

`layouts` reads its `labels` and takes its panel apart, `timelines` puts each series on a grid,
`periods` finds the season, and `inputs` lines up what is known ahead.
"""
