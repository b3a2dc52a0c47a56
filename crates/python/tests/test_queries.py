import gc
import itertools
import math
import pickle
import weakref

import pytest

import xpath4
from xpath4 import evaluate

ENDLESS = "generate(1, fn { . + 1 })"


def test_names_match_in_any_namespace_by_default():
    doc = xpath4.parse_xml("<a xmlns='urn:a'/>")
    assert evaluate("count(/a)", doc) == [1]
    assert evaluate("count(/a)", doc, default_namespace="") == [0]
    assert evaluate("count(/n:a)", doc, namespaces={"n": "urn:a"}) == [1]


def test_first_test_and_iter_are_lazy():
    query = xpath4.compile(ENDLESS)
    assert query.first() == 1
    assert list(itertools.islice(query.iter(), 3)) == [1, 2, 3]
    assert xpath4.compile(f"{ENDLESS} = 9").test()
    assert xpath4.compile("()").first() is None


def test_variables():
    assert evaluate("$timeout + $a-b", variables={"timeout": 1, "a-b": 2}) == [3]
    query = xpath4.compile("$a", variables=["a"])
    with pytest.raises(xpath4.XPathError, match="XPDY0002"):
        query.evaluate()
    with pytest.raises(xpath4.XPathError, match="XPST0008"):
        query.evaluate(a=1, b=2)
    with pytest.raises(TypeError, match="list of names"):
        xpath4.compile("$a", variables={"a": 1})


def test_the_cache_tells_contexts_apart():
    xpath4.cache_clear()
    before = xpath4.cache_info()
    for uri in ("urn:a", "urn:b", "urn:a"):
        assert evaluate("namespace-uri-from-QName(#p:x)", namespaces={"p": uri}) == [uri]
    after = xpath4.cache_info()
    assert (after.hits - before.hits, after.misses - before.misses, after.entries) == (1, 2, 2)


def test_a_long_expression():
    assert evaluate(" + ".join(["1"] * 5000)) == [5000]


def test_an_error_has_its_position_in_characters_and_pickles():
    with pytest.raises(xpath4.StaticError) as caught:
        xpath4.compile("'é',\n'é', $nope")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (type(error), error.code) == (xpath4.StaticError, "XPST0008")
    assert (error.span, error.line, error.column) == ((10, 15), 2, 6)


@pytest.mark.parametrize(
    ("expression", "option", "amount"),
    [
        (f"{ENDLESS}[. lt 0]", "timeout", 0.01),
        (f"reverse({ENDLESS})", "max_memory", 1 << 20),
        ("let $f := fn($f) { 1 + $f($f) } return $f($f)", "max_call_depth", 100),
        ("1 + 1", "max_length", 2),
    ],
)
def test_a_limit_names_its_option(expression, option, amount):
    with pytest.raises(xpath4.LimitError) as caught:
        evaluate(expression, **{option: amount})
    assert caught.value.limit == option
    with pytest.raises(xpath4.LimitError):
        list(xpath4.compile(expression, **{option: amount}).iter())


def test_a_returned_function_keeps_its_limits():
    [find] = evaluate(f"fn($n) {{ {ENDLESS}[. = $n][1] }}", timeout=0.5)
    assert find(3) == 3
    assert evaluate("$f(4)", f=find) == [4]
    with pytest.raises(xpath4.LimitError):
        find(-1)


def test_functions_take_each_arity_that_python_allows():
    functions = {"f": lambda a, b="default": [a, b], "g": lambda *all: len(all)}
    found = evaluate("f(()), f(1, (2, 3)), g(), g(1, 2, 3)", functions=functions)
    assert found == [[None, "default"], [1, (2, 3)], 0, 3]


def test_a_callback_can_evaluate():
    def factorial(n):
        return evaluate("if ($n = 0) then 1 else $n * $f($n - 1)", n=n, f=factorial)[0]

    assert factorial(30) == math.factorial(30)


def test_an_exception_in_a_callback_comes_back_as_itself():
    exception = KeyError("mine")

    def fail(*_):
        raise exception

    def fail_later():
        yield 1
        raise exception

    for expression, options in [
        ("f()", {"functions": {"f": fail}}),
        ("f()", {"functions": {"f": fail_later}}),
        ("sort((1, 2), (), $f)", {"f": fail}),
        ("trace(1)", {"trace": fail}),
        ("doc('app:a')", {"sandbox": xpath4.Sandbox(resolver=fail)}),
    ]:
        with pytest.raises(KeyError) as caught:
            evaluate(expression, **options)
        assert caught.value is exception


def test_an_iterator_of_nothing_meets_the_timeout():
    with pytest.raises(xpath4.LimitError):
        evaluate("f()", functions={"f": lambda: itertools.repeat(None)}, timeout=0.02)


def test_an_iterator_refuses_to_read_itself():
    items = xpath4.compile("f()", functions={"f": lambda: next(items)}).iter()
    with pytest.raises(ValueError, match="already running"):
        next(items)


def test_no_callback_outlives_its_evaluation():
    def function():
        return 1

    reference = weakref.ref(function)
    assert evaluate("f() + $g()", functions={"f": function}, g=function) == [2]
    del function
    gc.collect()
    assert reference() is None


def test_trace():
    heard = []
    evaluate("trace(1, 'label')", trace=lambda *message: heard.append(message))
    assert heard == [("label", "1")]


def test_a_query_pickles_with_its_context(tmp_path):
    (tmp_path / "n").write_text("9")
    namespaces = {"m": "urn:m"}
    query = xpath4.compile(
        "m:root(number(unparsed-text('n'))) + $a",
        namespaces=namespaces,
        variables=iter(["a"]),
        functions={"m:root": math.sqrt},
        base_uri=tmp_path.as_uri() + "/",
        sandbox=xpath4.Sandbox(folders=[tmp_path]),
    )
    namespaces.clear()
    assert pickle.loads(pickle.dumps(query)).first(a=1) == 4
