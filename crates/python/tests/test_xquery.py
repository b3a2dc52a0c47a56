"""XQuery: the switch, modules, external variables and output declarations."""

import pickle
import threading
import time

import pytest

import xpath4

IMPORT = "import module namespace m = 'urn:m' at 'm.xqm'; "


def module(body):
    return f"module namespace m = 'urn:m';\n{body}"


def test_is_off_by_default_and_says_how_to_turn_it_on():
    with pytest.raises(xpath4.StaticError, match="xquery=True"):
        xpath4.evaluate("<a/>")
    assert xpath4.evaluate("<a>{ 1 + 1 }</a>/string()", xquery=True) == ["2"]
    assert xpath4.evaluate("xquery version '4.0'; <a/>/name()", xquery=True) == ["a"]


def test_a_variable_may_have_the_name_of_the_switch():
    assert xpath4.evaluate("$xquery", xquery="text") == ["text"]
    assert xpath4.evaluate("$xquery", xquery=True) == [True]


def test_binds_external_variables():
    text = "declare variable $n as xs:double external := 2; $n * 2"
    query = xpath4.compile(text, xquery=True)
    assert (query.evaluate(), query.evaluate(n=4)) == ([4.0], [8.0])
    assert xpath4.evaluate(text, xquery=True, n=5) == [10.0]
    assert pickle.loads(pickle.dumps(query)).evaluate(n=1) == [2.0]


def test_serializes_as_declared():
    query = xpath4.compile("declare option output:method 'json'; [., <a/>]", xquery=True)
    assert query.serialize(1) == '[1,"<a\\/>"]'
    assert xpath4.compile("1 to 3").serialize() == "1 2 3"


def test_reads_modules_through_the_sandbox_and_keeps_them(tmp_path):
    file = tmp_path / "m.xqm"
    file.write_text(module("declare variable $m:v := 1;"))
    options = {"xquery": True, "base_uri": tmp_path.as_uri() + "/"}
    with pytest.raises(xpath4.StaticError, match="XQST0059"):
        xpath4.evaluate(IMPORT + "$m:v", **options)
    options["sandbox"] = xpath4.Sandbox(folders=[tmp_path])
    assert xpath4.evaluate(IMPORT + "$m:v", **options) == [1]
    file.write_text(module("declare variable $m:v := 2;"))
    assert xpath4.evaluate(IMPORT + "$m:v", **options) == [1]
    xpath4.cache_clear()
    assert xpath4.evaluate(IMPORT + "$m:v", **options) == [2]


def test_an_error_names_its_module():
    text = module("declare function m:f($n) { 1 div $n };").encode()
    sandbox = xpath4.Sandbox(resolver=lambda uri: text, modules={"urn:m": "app:/m"})
    with pytest.raises(xpath4.DynamicError) as caught:
        xpath4.evaluate(IMPORT + "m:f(.)", 0, xquery=True, sandbox=sandbox)
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert (error.module, error.line, error.column, error.span) == ("app:/m", 2, 28, None)
        assert str(error).endswith("(in app:/m, line 2, column 28)")


def test_threads_share_a_resolver_that_lets_go_of_the_interpreter():
    def resolver(uri):
        time.sleep(0.05)
        return module("declare variable $m:v := 3;").encode()

    sandbox = xpath4.Sandbox(resolver=resolver, modules={"urn:m": ["app:/m"]})
    found = []

    def work():
        found.extend(xpath4.evaluate(IMPORT + "$m:v", xquery=True, sandbox=sandbox))

    threads = [threading.Thread(target=work) for _ in range(3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert found == [3, 3, 3]
