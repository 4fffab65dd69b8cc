"""What InfluxDB and Prometheus say beside their readings. The values are made up."""

import json

import pytest

from tsnotes import read
from tsnotes.reading import ReadError, ReadWarning

FAILURE = '#datatype,string,long\r\n,error,reference\r\n,"out of memory, at ""sort""",576\r\n'
HISTOGRAM = {"count": "2", "sum": "3", "buckets": [[0, "1", "2", "2"]]}


def block(values, field="temp", datatype="double", result="_result", grouped="true", tags="aa"):
    lines = [
        f"#group,false,false,false,false,true,{grouped}",
        f"#datatype,string,long,dateTime:RFC3339,{datatype},string,string",
        f"#default,{result},,,,,",
        ",result,table,_time,_value,_field,tag",
        *(f",,0,2024-03-01T10:0{k}:00Z,{v},{field},{tags[k]}" for k, v in enumerate(values)),
    ]
    return "\r\n".join([*lines, "", ""])


@pytest.mark.parametrize("before", ["", block([1, 2]), block([1, 2]).replace("_value", "temp")])
def test_an_error_table_gives_the_servers_message(file, before):
    with pytest.raises(ReadError, match='from the server: out of memory, at "sort"'):
        read(file(before + FAILURE))


def test_a_column_outside_the_group_key_makes_no_series(file):
    with pytest.warns(ReadWarning, match="tag, outside the group key"):
        table = read(file(block([1, 2], grouped="false", tags="ab")))
    assert table.to_dict("list") == {"temp": [1, 2]}


def test_each_field_is_read_by_its_type(file):
    text = block([1.5, 2]) + block(["true", "false"], "on", "boolean")
    with pytest.warns(ReadWarning, match="left out the text in note"):
        table = read(file(text + block(["hot", "v1.2"], "note", "string")))
    assert table.to_dict("list") == {"temp": [1.5, 2], "on": [1, 0]}


def test_two_yields_stay_apart(file):
    table = read(file(block([1, 2], result="min") + block([3, 4], result="max")))
    assert table.to_dict("list") == {"min": [1, 2], "max": [3, 4]}


def answer(*series, **envelope):
    data = {"resultType": "matrix", "result": series}
    return json.dumps({"status": "success", "data": data} | envelope)


FLOATS = {"metric": {"job": "web"}, "values": [[1709287200, "1"], [1709287260, "2"]]}


def test_a_failed_query_gives_the_servers_message(file):
    failure = {"status": "error", "errorType": "timeout", "error": "query timed out"}
    for text in (json.dumps(failure), answer(FLOATS, **failure)):
        with pytest.raises(ReadError, match="from the server: query timed out"):
            read(file(text))


def test_the_servers_warnings_are_passed_on(file):
    with pytest.warns(ReadWarning, match="one store is down"):
        assert len(read(file(answer(FLOATS, warnings=["one store is down"])))) == 2


def test_a_native_histogram_loses_only_itself(file):
    native = {"metric": {"job": "db"}, "histograms": [[1709287200, HISTOGRAM]]}
    with pytest.warns(ReadWarning, match="native histograms of db"):
        assert read(file(answer(native, FLOATS))).to_dict("list") == {"web": [1, 2]}
    with pytest.raises(ReadError, match="only native histograms"):
        read(file(answer(native)))
