"""A reader's copy of each notebook, which reads in JupyterLab as its page does on the web.

The book's notebooks hold MyST, which only Sphinx can show. `markdown` turns that into plain
Markdown. `copies` turns each passage that cites a result into a folded cell, which calls `live` to
show the `outputs` of the reader's own run. `folder` writes the copies, and spares those that have
been edited.
"""
