"""Open files, records, and the places of errors."""

import gzip
import io
import itertools
import os
import pickle
import threading
import warnings

import pytest

import xpath4
from xpath4 import evaluate, load, records

ROWS = "<all xmlns:p='urn:p'><r n='1'>é</r><x><r n='2'/></x><p:s n='3'/></all>"


class Endless:
    def __init__(self, start, row):
        self.blocks = itertools.chain([start], itertools.repeat(row * 100))

    def read(self, size):
        return next(self.blocks)


def numbers(source, *name, **options):
    return "".join(record.get("n", "-") for record in records(source, *name, **options))


def test_records_by_name():
    for name, expected in [("r", "12"), (["s", "r"], "123"), ("{urn:p}s", "3"), (None, "1-3")]:
        assert numbers(io.StringIO(ROWS), name) == expected


def test_paths_and_open_files_are_read_alike(tmp_path):
    path = tmp_path / "rows.xml.gz"
    path.write_bytes(gzip.compress(ROWS.encode()))
    assert numbers(path, "r") == numbers(str(path), "r") == "12"
    for opener in (open, io.FileIO, gzip.open):
        with opener(path, "rb") as first, opener(path, "rb") as second:
            assert numbers(first, "r") == "12" and not first.closed
            assert load(second).xpath("string(), document-uri()") == ["é", path.as_uri()]


def test_an_open_file_lends_its_name_and_its_decoding(tmp_path):
    path = tmp_path / "one.csv"
    path.write_text("name\né\n", encoding="latin-1")
    with open(path, encoding="latin-1") as file:
        assert load(file).value == [{"name": "é"}]
    declared = io.StringIO("<?xml version='1.0' encoding='latin1'?><a>é</a>")
    assert load(declared).value.text == "é"
    assert load(io.StringIO("<meta charset=latin1><p>é"), format="html").value.text == "é"


@pytest.mark.parametrize(
    ("text", "format", "expected"),
    [
        ("a;b\n1;2\n3;4\n", "csv", [{"a": "1", "b": "2"}, {"a": "3", "b": "4"}]),
        ('[{"a": 1}, null, [2]]', "json", [{"a": 1}, None, [2]]),
        ("[1, 2]\n[3]\n", "jsonl", [[1, 2], [3]]),
    ],
)
def test_records_of_data(text, format, expected):
    with records(io.BytesIO(text.encode())) as found:
        assert (found.format, list(found)) == (format, expected)


def test_records_need_constant_memory():
    rows = records(Endless(b"<all>", b"<r>" + b"x" * 1000 + b"</r>"), "r", max_memory=1 << 20)
    assert evaluate("count(subsequence($r, 1, 30000))", r=rows, max_memory=1 << 20) == [30000]
    assert next(rows).name == "r"
    rows.close()
    assert list(rows) == []


def test_the_timeout_counts_over_all_records():
    for name in ("r", "absent"):
        with pytest.raises(xpath4.LimitError, match="of 0.05s"):
            for _ in records(Endless(b"<all>", b"<r/>"), name, timeout=0.05):
                pass


def test_a_record_comes_before_the_pipe_is_closed(tmp_path):
    os.mkfifo(path := tmp_path / "pipe.jsonl")
    seen = threading.Event()

    def write():
        with open(path, "w") as pipe:
            print('{"n": 1}', file=pipe, flush=True)
            seen.wait()
            print('{"n": 2}', file=pipe)

    threading.Thread(target=write, daemon=True).start()
    rows = records(path)
    assert next(rows) == {"n": 1}
    seen.set()
    assert list(rows) == [{"n": 2}]


def test_the_lines_after_a_bad_one_follow():
    lines = records(io.StringIO("1\n[2 3]\n4\n"), format="jsonl")
    assert next(lines) == 1
    with pytest.raises(xpath4.InputError) as caught:
        next(lines)
    assert (caught.value.line, caught.value.column, next(lines), lines.line) == (2, 4, 4, 3)


def test_warnings_are_data_too():
    rows = records(io.StringIO("<a><r>R & D</r><r>Q & A</r></a>"), "r", recover=True)
    with pytest.warns(xpath4.InputWarning) as caught:
        assert [row.text for row in rows] == ["R & D", "Q & A"]
    assert [each.filename for each in caught] == [__file__]
    assert [(each.count, each.line, each.column) for each in rows.warnings] == [(2, 1, 9)]
    with pytest.warns(xpath4.InputWarning):
        assert [each.line for each in xpath4.parse_csv("a,b\n1\n").warnings] == [2]


def test_a_warning_that_raises_loses_no_record():
    rows = records(io.StringIO("a,b\n1,2\n3\n5,6\n"), format="csv")
    found = []
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(xpath4.InputWarning):
            found.extend(row["a"] for row in rows)
    assert found + [row["a"] for row in rows] == ["1", "3", "5"]


@pytest.mark.parametrize("read", [load, lambda file, **o: list(records(file, **o))])
def test_an_exception_of_the_file_comes_back_as_itself(read):
    blocks = [gzip.compress(ROWS.encode())[:30]]

    class Failing:
        def read(self, size):
            return blocks.pop()

    with pytest.raises(IndexError):
        read(Failing(), recover=True)
    with pytest.raises(TypeError, match="BytesIO"):
        read(b"<a/>")


def test_parse_csv():
    assert xpath4.parse_csv("a,b\n1,2\n").value == [{"a": "1", "b": "2"}]
    assert xpath4.parse_csv(b"1|2\n", delimiter="|", header=False).value == [["1", "2"]]


@pytest.mark.parametrize(
    ("parse", "text", "place"),
    [
        (xpath4.parse_xml, "<a>\n <b></a>", (2, 5)),
        (xpath4.parse_json, "[1,\n 2 3]", (2, 4)),
        (xpath4.parse_csv, 'a,b\n1,"2\n', (2, 3)),
    ],
)
def test_an_input_error_says_where(parse, text, place):
    with pytest.raises(xpath4.InputError) as caught:
        parse(text)
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert (error.line, error.column) == place and str(error).count("line") == 1


def test_an_error_of_a_function_is_placed_in_the_expression():
    with pytest.raises(xpath4.DynamicError) as caught:
        evaluate("1,\n\nparse-xml('<a>')")
    assert (caught.value.line, caught.value.column) == (3, 1)


def test_the_base_uri_can_differ_from_the_uri():
    doc = xpath4.parse_xml("<a/>", base_uri="app:/b", uri="app:/a")
    assert doc.xpath("document-uri(), base-uri()") == ["app:/a", "app:/b"]
