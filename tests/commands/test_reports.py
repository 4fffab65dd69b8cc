import pandas as pd
from matplotlib.figure import Figure

from tsnotes.core.display import TextTable
from tsnotes.reports.page import Bullets, Heading, Links, Paragraph, Picture, Report


def test_text_stays_text_in_every_part_of_a_report():
    text = '"><script>{{ 6 * 7 }}'
    blocks = [
        Heading(text),
        Paragraph(text, lead=text),
        Bullets([text]),
        Links(text, {text: text}),
        Picture(Figure(figsize=(1, 1)), text),
        TextTable(pd.DataFrame({text: [text]}, [text]), note=text),
    ]
    page = Report(text, [text], blocks, {text: text}).as_html()
    assert "<script" not in page
    assert page.count("&gt;&lt;script&gt;{{ 6 * 7 }}") == 17
    assert 'href="%22%3E%3Cscript' in page
