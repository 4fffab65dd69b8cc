"""All that the methods know of time.

`times` reads labels as instants or by the wall clock, `steps` finds the usual step and the seasons,
`streams` does that row by row, and `future` continues a calendar. `grids` lays labels on an even
grid, and `slots` finds that of a table in which most are absent. `calendar` learns what recurs at
each minute, and `periods` are those that a user names. `pauses` times the silences and freezes of a
table's series, by their usual `waits` and the `timetable` of when rows are due.
`parsing` reads text as times, by its `spellings` and `months`, and `zones` finds the clock behind
their offsets. What each method does with a repeated time is in the book, under "Your own data".
"""
