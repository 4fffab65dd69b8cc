"""A header in any encoding is read rightly, or with a warning that names the right code page."""

import warnings

import numpy as np
import pytest

from tsnotes import read
from tsnotes.reading import ReadError

ROWS = "".join(f"2024-01-{day:02};{day},5\r\n" for day in range(1, 29))
SHORT = {
    "cp1250": ["wartość", "żółć", "ciśnienie", "zł", "sprzedaż", "Łódź", "ilość", "Kraków"],
    "cp1251": ["год", "курс", "т", "Объём", "Температура, °C"],
    "cp1252": ["Größe", "température", "año", "°C", "€", "m³", "£", "crème", "preço", "été"],
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("title", ["y", "zł", "год", "€"])
def test_unicode_needs_no_mark(file, title, encoding):
    assert list(read(file(f"date;{title}\r\n{ROWS}", encoding=encoding))) == [title]


@pytest.mark.parametrize(("page", "title"), [(p, title) for p in SHORT for title in SHORT[p]])
def test_no_name_is_silently_wrong(file, page, title):
    path = file(f"date;{title}\r\n{ROWS}", encoding=page)
    with warnings.catch_warnings(record=True, action="always") as caught:
        titles = list(read(path))
    assert titles == [title] or f"'{page}'" in str(caught[0].message)
    assert list(read(path, encoding=page)) == [title]


@pytest.mark.filterwarnings("ignore:.*code page is uncertain")
def test_pounds_stay_a_currency(file):
    table = read(file("day,y\n2024-01-01,£1.50\n2024-01-02,£2.50\n", encoding="cp1252"))
    assert table["y"].tolist() == [1.5, 2.5]


@pytest.mark.parametrize(
    "junk", [bytes(100), b"\0\1\2\3" * 50, np.random.default_rng(0).bytes(3000)], ids=range(3)
)
def test_binary_junk_is_refused(file, junk):
    with pytest.raises(ReadError, match="not a text table"):
        read(file(junk))
