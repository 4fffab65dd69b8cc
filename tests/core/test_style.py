"""The plot style."""

import pandas as pd
import pytest
from matplotlib.figure import Figure

from tsnotes.core import style


@pytest.mark.parametrize(
    ("start", "corner"), [("2012-10-27", "2012-Oct to 2012-Nov"), ("2012-10-17", "2012-Oct")]
)
def test_a_date_axis_names_every_month_that_it_shows(start, corner):
    @style.styled
    def draw():
        figure = Figure()
        figure.subplots().plot(pd.date_range(start, periods=7), range(7))
        return figure

    (figure := draw()).draw_without_rendering()
    assert figure.axes[0].xaxis.get_offset_text().get_text() == corner
