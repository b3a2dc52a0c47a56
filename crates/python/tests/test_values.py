import sys
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal

import pytest

import xpath4
from xpath4 import Atomic, evaluate

BOTH_WAYS = [
    ("é\U0001f600", "xs:string"),
    (True, "xs:boolean"),
    (-7, "xs:integer"),
    (2**63, "xs:integer"),
    pytest.param(-(10**5000), "xs:integer", id="vast"),
    (Decimal("0.1000000000000000000000000000000000001"), "xs:decimal"),
    (float("inf"), "xs:double"),
    (b"\x00\xff", "xs:base64Binary"),
    (date(33, 2, 3), "xs:date"),
    (time(1, 2, 3, 400000), "xs:time"),
    (datetime(2024, 2, 29, 23, 59), "xs:dateTime"),
    (datetime(2024, 1, 2, 3, 4, 5, 6, timezone(timedelta(hours=-5))), "xs:dateTime"),
    (datetime(2024, 1, 2, tzinfo=timezone.utc), "xs:dateTime"),
    (timedelta(days=-2, minutes=3, microseconds=50), "xs:dayTimeDuration"),
    (timedelta(), "xs:dayTimeDuration"),
    (Atomic("xs:gYear", "2024"), "xs:gYear"),
    (Atomic("xs:date", "12000-01-01"), "xs:date"),
    (Atomic("xs:duration", "P1M"), "xs:duration"),
    (Atomic("xs:QName", "Q{urn:a}p:b"), "xs:QName"),
    ({"a": [1, None, (2, 3)], 4: {}}, "map(*)"),
    ([], "array(*)"),
]


@pytest.mark.parametrize(("value", "xpath_type"), BOTH_WAYS)
def test_a_value_comes_back_as_it_went(value, xpath_type):
    is_of_type, back = evaluate(f"$v instance of {xpath_type}, $v", v=value)
    assert is_of_type is True
    assert type(back) is type(value)
    assert back == value


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("xs:hexBinary('0A')", b"\n"),
        ("xs:date('2024-01-02+01:00')", date(2024, 1, 2)),
        ("xs:time('01:02:03.123456789')", time(1, 2, 3, 123456)),
        ("xs:duration('PT90M')", timedelta(minutes=90)),
        ("xs:float(0.5)", 0.5),
        ("{'a': ()}/a", None),
    ],
)
def test_values_that_only_come_out(expression, expected):
    assert evaluate(expression) == [expected]


def test_tuples_flatten_and_lists_do_not():
    assert evaluate("count($a), count($b), count($c)", a=(1, (2, 3)), b=[1, 2], c=None) == [3, 1, 0]


def test_any_value_is_a_context():
    assert evaluate("?a?*", {"a": [1, 2]}) == [1, 2]
    assert evaluate(". + 1", 0) == [1]


def test_attributes_and_text_are_plain_strings():
    doc = xpath4.parse_xml("<a b='c'>d</a>")
    references = sys.getrefcount(doc)
    found = evaluate("//@b, //text()", doc)
    assert found == ["c", "d"]
    assert {type(text) for text in found} == {str}
    assert sys.getrefcount(doc) == references


def test_what_cannot_be_converted_is_refused():
    cycle = []
    cycle.append(cycle)
    with pytest.raises(RecursionError, match="contains itself"):
        evaluate("1", cycle)
    with pytest.raises(RecursionError):
        evaluate("fold-left(1 to 20000, [], fn($a, $i) { [$a] })")
    with pytest.raises(TypeError, match="object"):
        evaluate("1", object())
    with pytest.raises(xpath4.DynamicError):
        evaluate("1", Decimal("NaN"))
    with pytest.raises(ValueError, match="equal in Python"):
        evaluate("{1: 'a', true(): 'b'}")


@pytest.mark.parametrize(
    "vast", ["1 to 100000000000", "fold-left(1 to 60, [], fn($a, $i) { [$a, $a] })"]
)
def test_the_memory_limit_covers_the_conversion(vast):
    with pytest.raises(xpath4.LimitError, match="max_memory"):
        evaluate(vast, max_memory=4 << 20)
