import os
from collections import defaultdict
from datetime import date
from decimal import Decimal

import pytest

import xpath4

pytest.importorskip("pyspark")

from pyspark.errors import PythonException

from xpath4.spark import udf


def select(spark, rows, *functions, column_type="string"):
    frame = spark.createDataFrame([(row,) for row in rows], f"doc {column_type}")
    return [tuple(row) for row in frame.select(*(f("doc") for f in functions)).collect()]


def test_results_are_cast_to_the_column_type(spark):
    doc = "<a n='9007199254740993' on='2024-01-02'><b>1.255</b><b>2</b></a>"
    found = select(
        spark,
        [doc, "<a/>", None],
        udf("/a/@n", "long"),
        udf("/a/@on", "date"),
        udf("//b[$i]", variables={"i": 2}),
        udf("//b", "array<double>"),
        udf("//b[1]", "decimal(4, 2)"),
        udf("exists(//b)", "boolean"),
    )
    assert found == [
        (9007199254740993, date(2024, 1, 2), "2", [1.255, 2.0], Decimal("1.26"), True),
        (None, None, None, [], None, False),
        (None,) * 6,
    ]


def test_a_bad_row_gives_null_or_fails(spark):
    rows = [b"[1]", b"[", b'["x"]', b"[1.5]", b"[1, 2]", b"[3000000000]"]
    lenient = udf("?*", "int", format="json", on_error="null")
    assert select(spark, rows, lenient, column_type="binary") == [(1,)] + [(None,)] * 5
    with pytest.raises(PythonException, match="InputError"):
        select(spark, ["<a>"], udf("/a"))


def test_each_worker_compiles_once(spark):
    # Each unpickling, and so each compilation, makes a new list, which counts its calls.
    calls = []

    def count_call():
        calls.append(None)
        return [os.getpid(), len(calls)]

    query = xpath4.compile("count-call()?*", functions={"count-call": count_call})
    documents = spark.range(40, numPartitions=8).selectExpr("'<a/>' as doc")
    counts = defaultdict(list)
    for [[worker, count]] in documents.select(udf(query, "array<long>")("doc")).collect():
        counts[worker].append(count)
    assert 2 <= len(counts) < 8
    assert all(sorted(seen) == list(range(1, len(seen) + 1)) for seen in counts.values())


def test_mistakes_show_before_the_job_starts(spark):
    with pytest.raises(xpath4.StaticError):
        udf("1 +")
    with pytest.raises(TypeError, match="map"):
        udf("1", "map<string, int>")
    with pytest.raises(ValueError, match="on_error"):
        udf("1", on_error="skip")
