"""What the columns of a typed table are, whether it came from a file or as a DataFrame.

`times` finds the column that says when, and `keys` those that tell the series apart, with help from
what their `headers` say. `spellings` makes one key of two ways to write it. `inputs` tells
categories from numbers. The result is a long `table`, which is spread only where that is needed.
"""
