"""What a page of the book calls: to take a reader's data, show results, and check its prose."""

from tsnotes.studies.notebook.checks import book_settings, check, refusing, require
from tsnotes.studies.notebook.glue import figure, quote, slider
from tsnotes.studies.notebook.notices import note, skip
from tsnotes.studies.notebook.own_data import read_series, read_table
from tsnotes.studies.notebook.tables import AllClaims, ClaimsTable, show

__all__ = [
    "AllClaims",
    "ClaimsTable",
    "book_settings",
    "check",
    "figure",
    "note",
    "quote",
    "read_series",
    "read_table",
    "refusing",
    "require",
    "show",
    "skip",
    "slider",
]
