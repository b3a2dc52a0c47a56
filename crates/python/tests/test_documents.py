import gzip
import warnings

import pytest

import xpath4
from xpath4 import Sandbox, evaluate


@pytest.mark.parametrize(
    "data",
    [
        "<a>é</a>",
        "<a>é</a>".encode("utf-16"),
        bytearray("<?xml version='1.0' encoding='ISO-8859-1'?><a>é</a>", "latin-1"),
    ],
)
def test_xml_from_text_and_bytes(data):
    assert evaluate("string(/a)", xpath4.parse_xml(data)) == ["é"]


def test_html():
    assert evaluate("//li/text()", xpath4.parse_html("<ul><li>a<li>b")) == ["a", "b"]


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("a.json", '{"a": [1, null]}', {"a": [1, None]}),
        ("a.jsonl", "1\n2\n", (1, 2)),
        ("a.csv", "a,b\nx,y\n", [{"a": "x", "b": "y"}]),
    ],
)
def test_load_goes_by_the_extension(tmp_path, name, text, value):
    path = tmp_path / name
    path.write_text(text)
    document = xpath4.load(path)
    assert (document.format, document.value) == (path.suffix[1:], value)
    assert xpath4.load(str(path), format="text").value == text


def test_bad_input(tmp_path):
    with pytest.raises(xpath4.InputError, match="missing.xml") as caught:
        xpath4.load(tmp_path / "missing.xml")
    assert isinstance(caught.value.__cause__, FileNotFoundError)
    with pytest.raises(xpath4.InputError):
        xpath4.parse_xml("<a>")
    with pytest.raises(xpath4.LimitError, match="max_nesting"):
        xpath4.parse_json("[[[[1]]]]", max_nesting=2)
    with pytest.raises(TypeError, match="bytes or str"):
        xpath4.parse_xml(7)
    with pytest.raises(TypeError, match="line_number"):
        xpath4.parse_xml("<a/>", line_number=True)


def test_nodes():
    text = "<a xmlns:n='urn:n'>\n<n:b xml:lang='en'>x<c/>y</n:b></a>"
    doc = xpath4.parse_xml(text, line_numbers=True)
    a, b = evaluate("/a, //b", doc)
    assert (b.kind, b.name, b.local_name, b.namespace) == ("element", "n:b", "b", "urn:n")
    assert (b.text, b.line, b.attributes) == ("xy", 2, {"xml:lang": "en"})
    assert (b.get("xml:lang"), b.get("z"), b.get("z", 0)) == ("en", None, 0)
    assert (b.parent, a.children, a.parent) == (a, [b], doc.value)
    assert sorted({b, a, b.parent}) == [a, b]
    assert evaluate(b.path, doc) == [b]
    assert evaluate("name(*)", b) == ["c"]


def test_serialize():
    assert xpath4.serialize({"a": [1, None]}, method="json") == '{"a":[1,null]}'
    doc = xpath4.parse_xml("<a/>")
    assert xpath4.serialize(doc, omit_xml_declaration=False).startswith("<?xml")


def test_only_what_is_granted_can_be_read(tmp_path):
    (tmp_path / "open").mkdir()
    (tmp_path / "open/a.txt").write_text("a")
    (tmp_path / "b.txt").write_text("b")
    read = xpath4.compile("unparsed-text(.)", base_uri=(tmp_path / "open").as_uri() + "/")
    sandbox = Sandbox(folders=[tmp_path / "open"], resolver={"app:c": b"c"}.get)
    assert [read.first(uri, sandbox=sandbox) for uri in ("a.txt", "app:c")] == ["a", "c"]
    with pytest.raises(xpath4.DynamicError):
        read.first("a.txt")
    with pytest.raises(xpath4.DynamicError):
        read.first("../b.txt", sandbox=sandbox)
    assert read.first("../b.txt", sandbox=Sandbox(all_files=True)) == "b"


def test_what_is_repaired_is_a_warning_at_the_callers_line(tmp_path):
    path = tmp_path / "a.csv.gz"
    path.write_bytes(gzip.compress(b"# a note\na,b\n1\n2\n"))
    with pytest.warns(xpath4.InputWarning) as caught:
        assert xpath4.load(path).value == [{"a": "1", "b": ""}, {"a": "2", "b": ""}]
    assert [(each.message.line, each.message.count) for each in caught] == [(1, 1), (3, 2)]
    assert "use skip_lines=1" in str(caught[0].message)
    assert caught[0].filename == __file__
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(xpath4.InputWarning, match="padded"):
            xpath4.load(path, skip_lines=1, quotes=False)


def test_recovery_is_suggested_and_can_be_asked_for():
    with pytest.raises(xpath4.InputError, match="use recover=True"):
        xpath4.parse_xml("<a>R & D</a>")
    with pytest.warns(xpath4.InputWarning, match="line 1, column 6"):
        assert evaluate("string()", xpath4.parse_xml("<a>R & D</a>", recover=True)) == ["R & D"]


def test_the_root_lends_its_prefixes():
    one, two = (xpath4.parse_xml(f"<r xmlns:p='{u}' xmlns:fn='f'><p:a>{u}</p:a></r>") for u in "12")
    assert [evaluate("fn:string(//p:a)", document) for document in (one, two)] == [["1"], ["2"]]
    assert evaluate("//p:a", one, namespaces={"p": "2"}) == []
    assert evaluate("name(../p:a)", evaluate("//a", one)[0]) == ["p:a"]
    with pytest.raises(xpath4.StaticError, match="XPST0081"):
        evaluate("//q:a", one)
