"""The static and the dynamic context, and the rules that all keywords follow."""

import pickle
from datetime import datetime, timedelta, timezone

import pytest

import xpath4
from xpath4 import Sandbox, evaluate

NOON = datetime(2024, 7, 1, 12)
GERMAN = {"decimal_separator": ",", "grouping-separator": "."}


@pytest.mark.parametrize(
    ("expression", "options", "expected"),
    [
        ("format-number(1234.5, '#.##0,00')", {"decimal_formats": {None: GERMAN}}, "1.234,50"),
        ("format-number(0.5, '0,0', 'de')", {"decimal_formats": {"de": GERMAN}}, "0,5"),
        (". instance of xs:double", {"context_type": "xs:double"}, "true"),
        ("implicit-timezone()", {"time_zone": "-02:30"}, "-PT2H30M"),
        ("implicit-timezone()", {"time_zone": timedelta(hours=1)}, "PT1H"),
        ("current-dateTime()", {"current_time": NOON}, "2024-07-01T12:00:00Z"),
        ("current-time()", {"current_time": NOON, "time_zone": "Europe/Paris"}, "12:00:00+02:00"),
        (
            "current-time()",
            {"current_time": NOON.replace(year=1960, tzinfo=timezone(timedelta(hours=3)))},
            "12:00:00+03:00",
        ),
        (
            "current-time()",
            {"current_time": NOON.replace(tzinfo=timezone.utc), "time_zone": "+01:00"},
            "13:00:00+01:00",
        ),
        ("default-language()", {"default_language": "de"}, "de"),
        ("position() || '/' || last()", {"context_position": 2, "context_size": 5}, "2/5"),
    ],
)
def test_the_whole_context(expression, options, expected):
    expression = f"string({expression})"
    query = pickle.loads(pickle.dumps(xpath4.compile(expression, **options)))
    assert evaluate(expression, 1, **options) == query.evaluate(1) == [expected]


def test_variables_have_types():
    query = xpath4.compile("$n", variable_types={"n": "xs:double+"})
    assert repr(query.evaluate(n=range(2))) == "[0.0, 1.0]"
    with pytest.raises(xpath4.DynamicError, match=r"\$n: expected xs:double"):
        evaluate("$n", n="x", variable_types={"n": "xs:double"})


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"time_zone": "Nowhere/Land"}, ValueError),
        ({"time_zone": timedelta(hours=15)}, xpath4.DynamicError),
        ({"time_zone": 2}, TypeError),
        ({"current_time": "noon"}, TypeError),
        ({"context_position": 3, "context_size": 2}, xpath4.DynamicError),
        ({"decimal_formats": {None: {"nothing": "x"}}}, xpath4.StaticError),
    ],
)
def test_wrong_options(options, error):
    with pytest.raises(error):
        evaluate("1", **options)


@pytest.mark.parametrize("name", ["time_zone", "current_time", "context_type", "context_size"])
def test_a_variable_keeps_the_name_that_an_option_shares(name):
    assert evaluate(f"${name}", **{name: "mine"}) == ["mine"]
    assert xpath4.compile(f"${name}", variables=[name]).evaluate(**{name: "mine"}) == ["mine"]


def test_a_word_in_the_expression_is_no_variable():
    found = evaluate("'$default_language', string(default-language())", default_language="de")
    assert found == ["$default_language", "de"]


def test_a_keyword_without_effect_gives_a_warning():
    doc = xpath4.parse_xml("<a/>")
    for run in (evaluate, doc.xpath):
        with pytest.warns(UserWarning, match="'timout'") as caught:
            assert run("let $timout := $n return $timout", n=1, timout=1) == [1]
        assert [each.filename for each in caught] == [__file__]


@pytest.mark.filterwarnings("error")
def test_a_mapping_may_have_spare_variables():
    assert evaluate("if (false()) then $a else 1", a=1, variables={"spare": 2}) == [1]


def test_none_is_the_default():
    assert xpath4.serialize((1, 2), item_separator=None, method=None, indent=None) == "1 2"
    reading = """encoding uri base_uri line_numbers recover strip_space validate xinclude header
        external_entities delimiter skip_lines quotes timeout max_memory max_size"""
    assert xpath4.parse_csv("a,b\n1,2", **dict.fromkeys(reading.split())).value[0]["b"] == "2"
    granting = "folders all_files environment trust_documents resolver documents collections"
    sandbox = Sandbox(**dict.fromkeys(granting.split()))
    evaluating = """xpath1 decimal_formats variable_types context_type time_zone current_time
        default_language context_position context_size"""
    options = dict.fromkeys(evaluating.split(), None) | {"sandbox": sandbox}
    assert evaluate("1", **options) == xpath4.compile("1", **options).evaluate() == [1]
    with pytest.raises(TypeError, match="nothing"):
        xpath4.parse_xml("<a/>", nothing=None)


def test_a_sandbox_has_documents_and_collections():
    doc = xpath4.parse_xml("<a/>")
    sandbox = Sandbox(documents={"app:/a": doc}, collections={"": [doc, doc]})
    assert doc.xpath("doc('app:/a') is ., count(collection())", sandbox=sandbox) == [True, 2]


def test_a_callable_fits_each_arity_that_it_accepts():
    expression = "$f(1), $f(1, 2), $f(?, 3)(1), fold-left(1 to 4, 0, $f), for-each((7, 8), $f)"
    assert evaluate(expression, f=lambda a, b=0: a + b) == [1, 3, 4, 10, 7, 8]
    assert evaluate("$f(), apply($f, [1, 2, 3])", f=lambda *all: len(all)) == [0, 3]
    assert evaluate("for-each(' a ', $f), fold-left((2, 1), 0, $g)", f=str.strip, g=max) == ["a", 2]
    with pytest.raises(xpath4.DynamicError, match="XPTY0004"):
        evaluate("$f(1, 2, 3)", f=lambda a, b=0: a + b)


def test_namespaces_may_name_the_default_one():
    doc = xpath4.parse_xml("<a xmlns='urn:a'><b/><b xmlns=''/></a>")
    for prefix in (None, ""):
        assert doc.xpath("count(//b)", namespaces={prefix: "urn:a"}) == [1]


def test_the_cache_stays_within_its_bound():
    xpath4.cache_clear()
    before = xpath4.cache_info().evictions
    for number in range(100):
        evaluate("1", default_namespace=f"urn:{number}:" + "x" * 500_000)
    after = xpath4.cache_info()
    assert after.bytes <= 64 << 20 and after.entries < 50 and after.evictions >= before + 50
    xpath4.cache_clear()
