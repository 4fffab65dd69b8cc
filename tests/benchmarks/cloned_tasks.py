"""The forecasting tasks that are in no wheel, from a folder of clones: OWNER/REPOSITORY/..."""

import warnings

import numpy as np
import pandas as pd

from tsnotes.studies.models.field_test.tasks import Task, lone, long


def tuning(folder):
    parts = _monthly(folder, "carparts", "1998").dropna(axis=1).iloc[:, ::5]
    parts = parts.loc[:, parts.iloc[:-12].any()]  # one that never sold has no scale for its errors
    return {
        **{f"prices_{market.lower()}": _prices(folder, market) for market in ("BE", "DE", "NP")},
        "orange_juice": Task(_orange_juice(folder), 8, 1, 3),
        "hospital": Task(long(_monthly(folder, "hospital", "2000").iloc[:, ::3]), 12, 12, 2),
        "carparts": Task(long(parts), 12, 1, 1),
        "m4_hourly": Task(_m4_hourly(folder), 48, 24, 1),
    }


def sealed(folder):
    """These had no part in choosing our defaults, and must have none."""
    tables, rdatasets = (
        folder / "skforecast/skforecast-datasets/data",
        "vincentarelbundock/Rdatasets",
    )

    def daily(name, column):
        table = pd.read_csv(folder / rdatasets / "csv" / name, index_col="date", parse_dates=True)
        return lone(table[column].to_frame("y"))

    return {
        **{f"prices_{market.lower()}": _prices(folder, market) for market in ("FR", "PJM")},
        "victoria": Task(_victoria(tables / "vic_electricity.csv"), 24, 24, 26, spacing=13 * 24),
        "chicago": Task(daily("modeldata/Chicago.csv", "ridership"), 56, 7, 13, "US"),
        "births": Task(daily("mosaicData/Births.csv", "births"), 180, 7, 6, "US"),
        "trips": Task(_trips(tables / "australia_tourism.csv"), 8, 4, 1),
    }


def _victoria(path):
    table = pd.read_csv(path, index_col="Time", parse_dates=True).rename(columns={"Demand": "y"})
    local = table[["y", "Temperature", "Holiday"]].tz_convert(None).shift(10, "h")
    return lone(local.resample("h").mean()["2012":"2014-12-30"])


def _trips(path):
    table = pd.read_csv(path, parse_dates=["date_time"])
    names = table["State"] + "/" + table["Region"] + "/" + table["Purpose"]
    return long(table.assign(name=names).pivot(index="date_time", columns="name", values="Trips"))


def _prices(folder, market):
    path = folder / "thuml/TimeXer/dataset/EPF" / f"{market}.csv"
    table = pd.read_csv(path, index_col=0, parse_dates=True).iloc[-800 * 24 :]
    table = table.set_axis(["input1", "input2", "y"], axis=1)
    return Task(lone(table[["y", "input1", "input2"]]), 24, 24, 20)


def _r_data(path, **options):
    import rdata  # the rivals' environments lack it, and are given their tasks ready made

    with warnings.catch_warnings(action="ignore"):  # of encodings, and of R's classes
        return rdata.read_rda(path, **options)[path.stem]


def _monthly(folder, name, start):
    path = folder / "robjhyndman/expsmooth/data" / f"{name}.rda"
    values = np.asarray(_r_data(path, constructor_dict={}))
    return pd.DataFrame(values, pd.date_range(start, periods=len(values), freq="MS"))


def _orange_juice(folder):
    """Eleven brands in each of the first five stores that miss no week."""
    sales = _r_data(folder / "cran/bayesm/data/orangeJuice.rda")["yx"]
    weeks = sales.groupby("store")["week"].nunique()
    sales = sales[sales["store"].isin(weeks.index[weeks == weeks.max()][:5])]
    prices = sales.filter(like="price").to_numpy(float)
    table = {
        "unique_id": sales["store"].astype(str) + "/" + sales["brand"].astype(str),
        "ds": pd.Timestamp("1989-09-07") + pd.to_timedelta(7 * sales["week"].astype(int), "D"),
        "y": np.exp(sales["logmove"].astype(float)).round(),
        "price": prices[np.arange(len(sales)), sales["brand"].to_numpy(int) - 1],
        "deal": sales["deal"].astype(float),
        "feature": sales["feat"].astype(float),
    }
    return pd.DataFrame(table).reset_index(drop=True)


def _m4_hourly(folder):
    """Every fourth series. They have no dates, so all are made to end at one midnight."""
    home = folder / "Mcompetitions/M4-methods/Dataset"
    train = pd.read_csv(home / "Train/Hourly-train.csv", index_col=0)
    test = pd.read_csv(home / "Test/Hourly-test.csv", index_col=0)
    wide = {}
    for name in train.index[::4]:
        y = np.append(train.loc[name].dropna(), test.loc[name])
        wide[name] = pd.Series(y, pd.date_range(end="2018-01-07", periods=len(y), freq="h"))
    return long(pd.DataFrame(wide)).dropna(ignore_index=True)
