"""What formats 1 to 3 stored, brought to the present format.

Those formats kept each object's attributes as they were. Their names are written out here, and
never change, wherever the classes move to.
"""
