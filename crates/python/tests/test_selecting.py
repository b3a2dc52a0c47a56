"""`xpath` and `css` on nodes and documents, and the names of attributes."""

import parsel
import pytest

import xpath4

PAGE = """<!doctype html><html lang=en><body>
<div id=main class="box wide"><h1>Title</h1>
<p class="a b">one <b>two</b> three</p><p class=" b" data-n="it's">four</p><p class=bb></p>
<ul><li>1<li class=on>2<li>3<li>4</ul>
<a href="/x" rel="next up" @click="go" :isOpen=y>x</a><a href="https://e.example/y.pdf">y</a>
<form><input type=checkbox checked><input disabled name=q></form><map name=m></map></div>
<svg viewBox="0 0 1 1"><linearGradient id=g /><use xlink:href="#g" /></svg>"""


def test_xpath_has_the_node_or_the_document_as_its_context():
    doc = xpath4.parse_xml("<a xmlns:p='urn:p'><b>x</b><b>y</b><p:c/></a>")
    [a] = doc.xpath("a")
    assert [b.text for b in a.xpath("b[. = $t]", t="x")] == ["x"]
    assert doc.xpath("count(//b[. = $context])", context="y") == [1]
    assert a.xpath("name(p:c), name(q:c)", namespaces={"q": "urn:p"}) == ["p:c", "p:c"]
    assert xpath4.parse_json('{"a": [1, 2]}').xpath("sum(?a?*)") == [3]
    with pytest.raises(xpath4.LimitError):
        a.xpath("generate(1, fn { . + 1 })[. lt 0]", timeout=0.01)


@pytest.mark.parametrize(
    "selector",
    [
        "p.b::text",
        "p.b ::text",
        "p.a.b *::text",
        "P.b > B::text",
        "h1::text, p b::text, h1::text",
        "#main > p:not(.a)::attr(class)",
        "div ::attr(class)",
        "li:nth-child(2n+1)::text",
        "li:last-child::text",
        "li.on + li::text",
        "li.on ~ *::text",
        "p:nth-of-type(2)::attr(data-n)",
        "p:empty::attr(class)",
        "p:contains(two)::attr(class)",
        "p:has(b)::attr(class)",
        "a[href^='https'][href$='.pdf']::attr(href)",
        "a[rel~=up]::attr('href')",
        "a[rel!=up]::attr(href)",
        '[data-n*="\'"]::text',
        "[class~='']::text",
        "input:checked::attr(type), input:disabled::attr(name)",
        "h1:lang(en)::text",
        "div > map::attr(name)",
        "lineargradient::attr(id)",
        "[viewbox]::attr(viewbox)",
    ],
)
def test_css_selects_what_parsel_does(selector):
    assert xpath4.parse_html(PAGE).css(selector) == parsel.Selector(PAGE).css(selector).getall()


def test_css_starts_at_the_node():
    page = xpath4.parse_html(PAGE)
    first, second = page.css("p.b")
    assert first.css("::text") == ["one ", "two", " three"]
    assert first.css("p, b") == [first, *first.children]
    assert second.css("b") == []
    assert page.css("ul")[0].css(":scope > .on::text") == ["2"]


def test_css_takes_the_names_that_a_page_writes():
    page = xpath4.parse_html(PAGE)
    assert page.css(r"[\@click=go]::attr(\:isOpen)") == ["y"]
    assert page.css("svg[viewBox] linearGradient::attr(id)") == ["g"]
    assert page.css("use::attr('xlink:href')") == ["#g"]
    assert page.css("a::attr('x] | //a[1')") == []


def test_css_on_xml_minds_case_and_prefixes():
    doc = xpath4.parse_xml("<r xmlns='urn:r' xmlns:p='urn:p'><A>1</A><a>2</a><p:b>3</p:b></r>")
    assert (doc.css("A::text"), doc.css("p|b::text")) == (["1"], ["3"])
    assert doc.css("q|*::text", namespaces={"q": "urn:r"}) == ["1", "2"]


@pytest.mark.parametrize("selector", ["", "p[", "p::before", "p:nope", "a::attr()", "a " * 5000])
def test_a_wrong_selector_is_a_static_error(selector):
    with pytest.raises(xpath4.StaticError, match="selector"):
        xpath4.parse_html(PAGE).css(selector)


def test_attributes_have_their_original_names():
    page = xpath4.parse_html(PAGE)
    link, use = page.css("a[rel], use")
    assert (link.get("@click"), link.get(":isOpen"), link.get("U000040click")) == ("go", "y", "go")
    assert list(link.attributes) == ["href", "rel", "@click", ":isopen"]
    assert use.get("xlink:href") == use.get("{http://www.w3.org/1999/xlink}href") == "#g"
    assert xpath4.parse_xml("<a B='1'/>").css("a")[0].get("b") is None
