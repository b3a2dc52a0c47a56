"""Two whole jobs, each written as the users of each library would write it."""

import gzip
from collections.abc import Callable
from pathlib import Path
from typing import Any

import lxml.html
import parsel
from lxml import etree

import xpath4

Work = Callable[[], object]

# The same twenty selections, in CSS and in XPath 1.0.
HAS = "contains(concat(' ', normalize-space(@class), ' '), ' {} ')".format
SELECTORS = {
    "title::text": "//title/text()",
    "meta[name=description]::attr(content)": "//meta[@name = 'description']/@content",
    "link[rel=canonical]::attr(href)": "//link[@rel = 'canonical']/@href",
    "nav a::attr(href)": "//nav//a/@href",
    "#results > h1::text": "//*[@id = 'results']/h1/text()",
    "div.card::attr(data-sku)": f"//div[{HAS('card')}]/@data-sku",
    "div.card h2 a::text": f"//div[{HAS('card')}]//h2//a/text()",
    ".sale .price::text": f"//*[{HAS('sale')}]//*[{HAS('price')}]/text()",
    "span.price::text": f"//span[{HAS('price')}]/text()",
    "img::attr(src)": "//img/@src",
    "a[href^='https']::attr(href)": "//a[starts-with(@href, 'https')]/@href",
    "a[href*=page]::attr(href)": "//a[contains(@href, 'page')]/@href",
    "ul.tags li:first-child::text": f"//ul[{HAS('tags')}]/li[1]/text()",
    "ul.tags li:last-child::text": f"//ul[{HAS('tags')}]/li[last()]/text()",
    "tr:nth-child(2) td::text": "//tr[2]/td/text()",
    "th:contains(Weight) + td::text": "//th[contains(., 'Weight')]/following-sibling::*[1]/text()",
    "p.blurb ::text": f"//p[{HAS('blurb')}]//text()",
    "input:not([type=hidden])::attr(name)": "//input[not(@type = 'hidden')]/@name",
    "h1::text, h3::text": "//h1/text() | //h3/text()",
    "script[type='application/ld+json']::text": "//script[@type = 'application/ld+json']/text()",
}


def page(cards: int) -> str:
    """A listing of a shop."""

    def card(n: int) -> str:
        host = "" if n % 4 else "https://shop.example"
        return f"""<div class="card {"plain" if n % 7 else "sale"} col-md-4" data-sku="S{n}">
  <a href="{host}/item/{n}?from=list&amp;ref=1"><img src="/img/{n}.jpg" alt="Item {n}"></a>
  <div class="body"><h2><a href="{host}/item/{n}">Item {n}</a></h2>
    <p class="blurb muted">Made by hand in Tórshavn &mdash; <b>new</b> this week, while it lasts.</p>
    <span class="price big">{n % 90}.50</span>
    <ul class="tags"><li>red</li><li>wool</li><li>size {n % 12}</li></ul>
    <table><tbody><tr><th>Weight</th><td>{n} g</td></tr><tr><th>Stock</th><td>{n % 50}</td></tr>
    </tbody></table>
    <form><input type="hidden" name="id" value="{n}"><input name="count"></form></div></div>
"""

    links = "".join(f'<li><a href="/list?page={n}">{n}</a></li>' for n in range(30))
    return f"""<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><title>Shop</title>
<meta name="description" content="Wool"><link rel="canonical" href="https://shop.example/">
<script type="application/ld+json">{{"@type": "ItemList"}}</script></head>
<body><nav><ul>{links}</ul></nav><main id="results"><h1>Wool</h1>
{"".join(map(card, range(cards)))}</main><footer><h3>About</h3></footer></body></html>"""


def scraping(text: str) -> dict[str, tuple[Work, Work]]:
    """Our way and theirs to parse a page and to run each selector on it."""

    def ours(method: str, selectors: list[str]) -> Work:
        return lambda: list(map(getattr(xpath4.parse_html(text), method), selectors))

    def with_parsel() -> object:
        selector = parsel.Selector(text)
        return [selector.css(each).getall() for each in SELECTORS]

    compiled = [etree.XPath(path, smart_strings=False) for path in SELECTORS.values()]

    def with_lxml() -> object:
        tree = lxml.html.fromstring(text)
        return [query(tree) for query in compiled]

    return {
        "CSS, beside parsel": (ours("css", list(SELECTORS)), with_parsel),
        "XPath, beside lxml": (ours("xpath", list(SELECTORS.values())), with_lxml),
    }


def write_orders(folder: Path, count: int) -> list[Path]:
    """The same orders, plain and in gzip."""

    def order(n: int) -> str:
        lines = "".join(f'<line sku="S{n * k % 997}" price="{n * k % 90}"/>' for k in (1, 2, 3))
        who = f"<customer>Customer {n * 31 % 20_000}</customer><city>Tórshavn</city>"
        return f'<order id="{n}" status="{"paid" if n % 3 else "open"}">{who}{lines}</order>\n'

    data = f"<orders>\n{''.join(map(order, range(count)))}</orders>".encode()
    (plain := folder / "orders.xml").write_bytes(data)
    (packed := folder / "orders.xml.gz").write_bytes(gzip.compress(data, 6))
    return [plain, packed]


def streaming(path: Path) -> tuple[Work, Work]:
    """Our way and lxml's to take an attribute, a child's text and a sum from each record."""
    total = "sum(line/@price)"

    def ours() -> object:
        return [
            (order.get("id"), order.xpath("customer/text()")[0], order.xpath(total)[0])
            for order in xpath4.records(path, "order")
        ]

    def with_lxml() -> object:
        rows: list[Any] = []
        query = etree.XPath(total)
        with (gzip.open if path.suffix == ".gz" else open)(path, "rb") as file:
            for _, order in etree.iterparse(file, tag="order"):
                rows.append((order.get("id"), order.findtext("customer"), query(order)))
                # Without this, the memory grows with the file.
                order.clear()
                while order.getprevious() is not None:
                    del order.getparent()[0]
        return rows

    return ours, with_lxml
