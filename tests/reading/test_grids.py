"""Time across the page, and which column is the time."""

import numpy as np
import pandas as pd
import pytest

from tsnotes import read
from tsnotes.reading import ReadError, ReadWarning


@pytest.mark.parametrize(
    ("header", "first", "last"),
    [
        ("1998,1999,2000", "1998", "2000"),
        ("1990,1995,2000", "1990", "2000"),
        ("1998 [YR1998],1999 [YR1999],2000 [YR2000]", "1998", "2000"),
        ("2021-Q3,2021-Q4,2022-Q1", "2021-07", "2022-01"),
        ("2021M11,2021M12,2022M01", "2021-11", "2022-01"),
        ("1/22/20,1/23/20,1/24/20", "2020-01-22", "2020-01-24"),
        ("Nov 2021,Dec 2021,Jan 2022", "2021-11", "2022-01"),
    ],
)
def test_dates_as_headers(file, header, first, last):
    frame = read(
        file(f"Made up,2024\n\nkind,town,{header},\nrent,Ely,1.5,..,3,\nrent,Rye,4,5,6,\n")
    )
    assert frame.fillna(0).to_dict("list") == {"Ely": [1.5, 0, 3], "Rye": [4, 5, 6]}
    assert list(frame.index[[0, -1]]) == [pd.Timestamp(first), pd.Timestamp(last)]


def test_a_statistics_office_table(file):
    text = (
        "unit,geo\\TIME\t2022 \t2021 \t2020 \nPC,AT\t3.5 p\t2.5 \t: c\nPC,BE\t6.5 e\t: \t4.5 bp\n"
    )
    with pytest.warns(ReadWarning) as caught:
        frame = read(file(text))
    assert frame.fillna(0).to_dict("list") == {"PC,AT": [0, 2.5, 3.5], "PC,BE": [4.5, 0, 6.5]}
    assert len(caught) == 2


def test_rows_are_named_by_as_many_labels_as_it_takes(file):
    head = "shop,item,2020-01,2020-02,2020-03,Total\n"
    with pytest.warns(ReadWarning, match="left out Total"):
        frame = read(file(head + "1,tea,1,2,3,6\n1,jam,4,5,6,15\n2,tea,7,8,9,24\n"))
    assert list(frame) == ["1 tea", "1 jam", "2 tea"]
    with pytest.raises(ReadError, match=r"line 3: '5\.\.'"):
        read(file(head + "1,tea,1,2,3,6\n1,jam,4,5..,6,15\n"))


def test_readings_that_look_like_years_stay_readings(file):
    assert read(file("3,2001,2002,2003\n4,1850,1870,1890\n")).shape == (2, 4)
    assert read(file("a,b,c\n2001,2002,2003\n1850,1870,1890\n")).shape == (2, 3)


@pytest.mark.parametrize(
    "months",
    [
        "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec",
        "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    ],
)
@pytest.mark.parametrize("turned", [False, True])
def test_years_by_months(file, months, turned):
    cells = np.where(np.arange(36) < 29, np.arange(36), np.nan).reshape(3, 12)
    grid = pd.DataFrame(cells, pd.Index([1991, 1992, 1993], name="Year"), months.split())
    grid["Annual"] = 99
    with pytest.warns(ReadWarning, match="left out Annual"):
        series = read(file((grid.T if turned else grid).to_csv()))["value"]
    assert series.tolist() == list(range(29))
    assert list(series.index) == list(pd.date_range("1991", periods=29, freq="MS"))


@pytest.mark.parametrize(
    "titles",
    [
        [f"{h:02}:00" for h in range(24)],
        [f"H{h}" for h in range(1, 25)],
        [f"{h // 2}:{h % 2 * 3}0" for h in range(48)],
    ],
)
def test_days_by_hours_for_two_meters(file, titles):
    size, rows = len(titles), []
    for day, meter in np.ndindex(3, 2):
        rows.append([f"m{meter}", f"2023-05-0{day + 1}", *(size * day + np.arange(size) + meter)])
    frame = read(file(pd.DataFrame(rows, columns=["meter", "date", *titles]).to_csv(index=False)))
    assert frame.to_dict("list") == {f"m{k}": list(range(k, 3 * size + k)) for k in (0, 1)}
    assert list(frame.index) == list(
        pd.date_range("2023-05", periods=3 * size, freq=f"{1440 // size}min")
    )


def test_bare_hours_are_announced(file):
    grid = pd.DataFrame(np.arange(48).reshape(2, 24), ["2023-05-01", "2023-05-02"], range(1, 25))
    with pytest.warns(ReadWarning, match="1 to 24 are read as hours"):
        assert read(file(grid.rename_axis("date").to_csv()))["value"].tolist() == list(range(48))


@pytest.mark.parametrize("fine", ["%Y-%m-%d %H:%M", "unix"])
@pytest.mark.parametrize("coarse", ["%Y-%m-%d", "%Y-%m", "%Y%m%d"])
def test_the_finest_time_wins(file, coarse, fine):
    times = pd.date_range("2022-01-31 21:00", periods=7, freq="h")
    stamps = times.as_unit("s").asi8 if fine == "unix" else times.strftime(fine)
    table = pd.DataFrame({"date": times.strftime(coarse), "timestamp": stamps, "v": 5})
    frame = read(file(table.to_csv(index=False)))
    assert (list(frame), list(frame.index)) == (["v"], list(times))


def test_a_later_date_or_a_time_of_update_is_not_the_time(file):
    text = "date,ticker,close,updated\n" + "".join(
        f"2022-03-1{d},{t},{d},2022-03-1{d} 18:0{k}\n" for d in range(3) for k, t in enumerate("AB")
    )
    with pytest.warns(ReadWarning, match="updated"):
        assert read(file(text)).shape == (3, 2)


@pytest.mark.parametrize("header", ["unique_id,ds,y", "store,step,sales"])
def test_a_step_number_in_a_long_table_is_the_time(file, header):
    frame = read(file(f"{header}\nb,12,1\nb,11,2\nb,13,3\na,12,4\na,13,5\na,14,6\n"))
    assert frame.fillna(0).to_dict("list") == {"b": [2, 1, 3, 0], "a": [0, 4, 5, 6]}
    assert list(frame.index) == [11, 12, 13, 14]


def test_a_time_of_loading_is_not_the_time(file):
    rows = "".join(
        f"2022-03-1{d},{d + k},2022-03-1{d + 2} 03:0{k}\n" for d in range(3) for k in (0, 1)
    )
    with pytest.warns(ReadWarning, match="text in shipped"):
        frame = read(file("date,paid,shipped\n" + rows), duplicates="sum", every="D")
    assert (frame["paid"].tolist(), frame.index[0].day) == ([1, 3, 5], 10)


@pytest.mark.parametrize(
    ("head", "start", "last"),
    [
        (
            "Year," + "Apr May Jun Jul Aug Sep Oct Nov Dec Jan Feb Mar".replace(" ", ","),
            "2021",
            "2023-03",
        ),
        (
            "Date," + ",".join(f"{2 * h % 24:02}:00" for h in range(1, 13)),
            "2021-05-10",
            "2021-05-12",
        ),
    ],
)
def test_a_grid_that_wraps_round(file, head, start, last):
    following = "2022" if start == "2021" else "2021-05-11"
    rows = [
        f"{when}," + ",".join(map(str, range(12 * k, 12 * k + 12)))
        for k, when in enumerate((start, following))
    ]
    with pytest.warns(ReadWarning, match="in the next"):
        series = read(file("\n".join([head, *rows])))["value"]
    assert (series.tolist(), series.index[-1]) == (list(range(24)), pd.Timestamp(last))


@pytest.mark.filterwarnings("ignore::tsnotes.reading.ReadWarning")
@pytest.mark.parametrize(
    "head",
    [
        "Feb 2024,Mar 2024,Q1 2024,Apr 2024",
        "2023 Q3,2023 Q4,2023,2024 Q1",
        "202402,202403,Total,202404",
    ],
)
def test_totals_among_dates_and_merged_labels(file, head):
    rows = "N,tea,1,2,3,4\n,jam,5,6,11,7\nS,tea,1,1,2,1\n,jam,2,2,4,2\n"
    frame = read(file(f"area,item,{head}\n{rows}"))
    assert (list(frame), frame["N jam"].tolist()) == (
        ["N tea", "N jam", "S tea", "S jam"],
        [5, 6, 7],
    )


def test_a_year_written_once(file):
    text = "Jahr;Monat;v\n2021;November;1\n;Dezember;2\n2022;Januar;3\n;Februar;4\n"
    assert list(read(file(text)).index) == list(pd.date_range("2021-11", periods=4, freq="MS"))
