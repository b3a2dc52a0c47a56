"""The trees of lxml and ElementTree, and the tree builder."""

import xml.etree.ElementTree as ET

import pytest
from lxml import etree, html, objectify

import xpath4
from xpath4 import TreeBuilder, evaluate

XML = (
    '<a xmlns="urn:a" xmlns:p="urn:p" p:k="1" xml:lang="en">t<b id="1">x<c/>y</b>u'
    '<!--note-->v<?go now?><p:b id="2"/><d xmlns=""/></a>'
)


def from_etree(text):
    builder = ET.TreeBuilder(insert_comments=True, insert_pis=True)
    return ET.fromstring(text, ET.XMLParser(target=builder))


@pytest.fixture(params=[etree.fromstring, from_etree])
def root(request):
    return request.param(XML)


def test_results_are_the_trees_own_elements(root):
    found = evaluate("., b, //comment(), //processing-instruction(go)", root)
    expected = [root, root[0], root[3], root[1], root[2]]
    assert list(map(id, found)) == list(map(id, expected))
    assert evaluate("text(), b/@id, @*:k", root) == ["t", "u", "v", "1", "2", "1"]
    assert evaluate("{ 'in': [b[1]] }", root) == [{"in": [root[0]]}]
    assert evaluate("deep-equal(., $same/*)", root, same=xpath4.parse_xml(XML)) == [True]


def test_a_tree_is_the_document_node(root):
    tree = root.getroottree() if hasattr(root, "getroottree") else ET.ElementTree(root)
    assert evaluate("., a, /a/b[2]", tree) == [tree, root, root[3]]
    assert xpath4.compile("a/b").first(tree) is root[0]


def test_an_element_stays_one_node_through_variables_and_functions(root):
    expression = "$b is b[1], f(b[1]) is b[1]/c, $b/.. is ."
    options = {"functions": {"f": lambda element: element[0]}}
    assert evaluate(expression, root, b=root[0], **options) == [True] * 3
    query = xpath4.compile(expression, variables=["b"], **options)
    assert list(query.iter(root, b=root[0])) == [True] * 3
    assert evaluate("count($all intersect *)", root, all=root.iter()) == [3]
    [is_child] = evaluate("let $root := . return fn { .. is $root }", root)
    assert is_child(root[0])


def test_each_evaluation_sees_the_tree_as_it_is(root):
    copy = xpath4.from_tree(root)
    root[0].set("id", "new")
    assert evaluate("b[1]/@id", root) == ["new"]
    assert copy.xpath("//b[@id = '1']") == copy.node(root[0][0]).xpath("..") == [root[0]]
    with pytest.raises(KeyError):
        copy.node(object())


def test_lxml_keeps_prefixes_ancestors_and_what_surrounds_the_root(tmp_path):
    (path := tmp_path / "a b.xml").write_text(f"<!--1--><?p 2?>{XML}<!--3-->")
    tree = etree.parse(str(path))
    inner = tree.getroot()[0][0]
    assert evaluate("serialize(/), base-uri()", inner) == [path.read_text(), path.as_uri()]
    assert evaluate("/*/p:b/@id", inner) == ["2"]
    inner.getparent().remove(inner)
    assert evaluate("count(ancestor::*), string(/)", inner) == [0, ""]


def test_other_trees_of_lxml():
    page = html.fromstring('<html xmlns:o="o"><o:p @click=go {{x}}>a<!-- -- --><br>b</o:p>')
    [paragraph] = evaluate("//*[@U000040click]", page)
    assert paragraph.get("@click") == "go" and evaluate("string()", page) == ["ab"]
    assert xpath4.from_tree(page).css(r"[\@click]") == [paragraph]
    assert evaluate("id('k')/text()", html.fromstring("<p><b id=k>x")) == ["x"]
    assert evaluate("sum(n)", objectify.fromstring("<a><n>1</n><n>2</n></a>")) == [3]
    parser = etree.XMLParser(resolve_entities=False)
    kept = etree.fromstring("<!DOCTYPE a [<!ENTITY e 'x'>]><a>1&e;2</a>", parser)
    assert evaluate("string()", kept) == ["1&e;2"]


def test_odd_trees_of_element_tree():
    top = deepest = ET.Element(ET.QName("urn:a", "a"))
    for _ in range(20_000):
        deepest = ET.SubElement(deepest, "b")
    assert evaluate("namespace-uri(), //b[not(*)]", top) == ["urn:a", deepest]
    deepest.append(top)
    with pytest.raises(RecursionError):
        evaluate(".", top)
    with pytest.raises(TypeError, match="found int"):
        evaluate(".", ET.Element("a", n=1))
    with pytest.raises(ValueError, match="no root"):
        evaluate(".", ET.ElementTree())


def test_a_builder_gives_the_hosts_objects_back():
    element, attribute, text = object(), object(), object()
    builder = TreeBuilder(uri="app:/a")
    builder.namespace("p", "urn:p")
    builder.start("p:a", origin=element)
    builder.attribute("{urn:p}k", "<1>", origin=attribute)
    builder.text("R & D", origin=text)
    builder.comment("c")
    builder.processing_instruction("go", "now")
    builder.start("b")
    builder.end()
    builder.end()
    doc = builder.finish()
    assert doc.xpath("*, //@*, //text(), document-uri()") == [element, attribute, text, "app:/a"]
    assert doc.node(attribute).xpath("..") == [element] and doc.css("b")[0].name == "b"
    expected = '<p:a xmlns:p="urn:p" p:k="&lt;1&gt;">R &amp; D<!--c--><?go now?><b/></p:a>'
    assert xpath4.serialize(doc) == expected
    with pytest.raises(ValueError, match="finished"):
        builder.end()


def test_a_builder_refuses_what_is_no_tree():
    builder = TreeBuilder()
    for wrong in (builder.end, lambda: builder.start("@"), lambda: builder.attribute("a", "")):
        with pytest.raises(xpath4.InputError):
            wrong()
    TreeBuilder(lenient=True).start("@")
