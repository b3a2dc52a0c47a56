"""The inputs, which have the same bytes every time."""

import json
import random
import re
from pathlib import Path

XMARK_LISTS = (
    "africa|asia|australia|europe|namerica|samerica"
    "|categories|catgraph|people|open_auctions|closed_auctions"
)
CITIES = ["Oslo", "São Paulo", "Kraków", "東京", "Nairobi", "Lima", "Montréal", "Perth"]
STATUSES = ["open", "paid", "shipped", "returned"]


def make(name: str, xmark_source: Path) -> str:
    match Path(name).stem.split("-"):
        case ["xmark", copies]:
            return xmark(xmark_source.read_text(encoding="utf-8"), int(copies))
        case ["orders"]:
            return orders(100_000)
        case ["shop"]:
            return shop(10_000)
        case ["shop", count]:
            return shop(int(count))
        case ["sales", count]:
            return sales(int(count))
        case ["events", count]:
            return events(int(count))
        case ["users", count]:
            return json.dumps([{"id": f"u{i}", "team": i % 7} for i in range(int(count))])
        case ["flat", count]:
            rows = (f'<a id="{i}" ref="{i * 2}"><b/></a>' for i in range(int(count)))
            return f"<r>{''.join(rows)}</r>"
        case ["types", count]:
            return types(int(count))
        case ["deep", depth]:
            return '<a id="1">' * int(depth) + "</a>" * int(depth)
    raise ValueError(f"there is no input {name}")


def xmark(source: str, copies: int) -> str:
    """The auction site with every list repeated. Each copy has its own ids, and refers to them."""

    def renumber(entries: str, copy: int) -> str:
        ids = r'"(item|person|category|open_auction)(\d+)"'
        return re.sub(ids, lambda id: f'"{id[1]}{int(id[2]) + 10_000 * copy}"', entries)

    def repeat(found: re.Match[str]) -> str:
        body = "".join(renumber(found[2], copy) for copy in range(copies))
        return f"<{found[1]}>{body}</{found[1]}>"

    site, count = re.subn(rf"<({XMARK_LISTS})>(.*?)</\1>", repeat, source, flags=re.DOTALL)
    if not count:
        raise ValueError("the file given with --xmark is not an XMark auction site")
    return site


def types(count: int) -> str:
    """A schema of XSD 1.0 in which half the types are simple, and each other one has three parts."""

    def pair(i: int) -> str:
        base, facets = [
            ("string", f'<xs:maxLength value="{i + 20}"/>'),
            ("int", f'<xs:minInclusive value="0"/><xs:maxInclusive value="{i + 99}"/>'),
            ("token", "".join(f'<xs:enumeration value="{value}"/>' for value in (7, i + 8, "n"))),
            ("string", f'<xs:pattern value="[0-9]{{1,{i % 9 + 1}}}|c{i}"/>'),
        ][i % 4]
        return (
            f'<xs:simpleType name="s{i}"><xs:restriction base="xs:{base}">{facets}'
            "</xs:restriction></xs:simpleType>\n"
            f'<xs:complexType name="c{i}"><xs:sequence><xs:element name="value" type="s{i}"/>'
            '<xs:element name="note" type="xs:string" minOccurs="0" maxOccurs="3"/>'
            f'<xs:element ref="e{(i + 1) % (count // 2)}" minOccurs="0"/></xs:sequence>'
            '<xs:attribute name="id" type="xs:NCName"/></xs:complexType>\n'
            f'<xs:element name="e{i}" type="c{i}"/>\n'
        )

    content = "".join(map(pair, range(count // 2)))
    return f'<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">\n{content}</xs:schema>\n'


def orders(count: int) -> str:
    rng = random.Random(4)

    def line() -> dict[str, object]:
        return {
            "sku": f"SKU-{rng.randrange(5_000):05}",
            "quantity": rng.randint(1, 9),
            "price": rng.randrange(100, 20_000) / 100,
        }

    def order(number: int) -> dict[str, object]:
        return {
            "id": number,
            "status": rng.choice(STATUSES),
            "customer": {
                "name": f"customer {rng.randrange(20_000)}",
                "city": rng.choice(CITIES),
                "vip": rng.random() < 0.1,
            },
            "lines": [line() for _ in range(rng.randint(1, 5))],
        }

    return json.dumps({"orders": [order(number) for number in range(count)]}, ensure_ascii=False)


def sales(count: int) -> str:
    """A table in CSV. One row in ten has a note that needs quotes."""
    rng = random.Random(4)
    notes = [""] * 18 + ['"late, and damaged"', '"the ""blue"" one"']

    def row(number: int) -> str:
        day = f"2025-{rng.randint(1, 12):02}-{rng.randint(1, 28):02}"
        who = f"customer {rng.randrange(20_000)},{rng.choice(CITIES)}"
        amounts = f"{rng.randint(1, 9)},{rng.randrange(100, 20_000) / 100:.2f}"
        return f"{number},{day},{who},{rng.choice(STATUSES)},{amounts},{rng.choice(notes)}\n"

    return "id,day,customer,city,status,quantity,price,note\n" + "".join(map(row, range(count)))


def events(count: int) -> str:
    """JSON Lines, each of which names one of the first hundred users."""
    return "".join(f'{{"event": {i}, "user": "u{i * 37 % 100}"}}\n' for i in range(count))


def shop(count: int) -> str:
    """A page with the usual omitted end tags, void elements and unquoted attributes."""

    def product(number: int) -> str:
        host = "" if number % 4 else "https://shop.example"
        return f"""<div id=p{number} class="card {"plain" if number % 7 else "sale"}  wide">
<h2><a href="{host}/products/{number}?from=list&amp;page=1">Product {number}</a></h2>
<img src="/images/{number}.png" alt=""><p>Made in {CITIES[number % 8]}&nbsp;&mdash; <b>new</b></p>
<ul><li>{("red", "green", "blue")[number % 3]}<li>size {number % 12}</ul>
<table><tr><th>Price<td>{number % 90}.50<tr><th>Stock<td>{number % 50}</table></div>
"""

    head = '<!DOCTYPE html><html><head><meta charset="utf-8"><title>Shop</title></head>'
    return f"{head}<body>{''.join(map(product, range(count)))}</body></html>"
