import datetime
import pickle
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import pytest

import xpath4

ORDERS = b"""<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
  <xs:simpleType name="price">
    <xs:restriction base="xs:decimal"><xs:minInclusive value="0"/></xs:restriction>
  </xs:simpleType>
  <xs:element name="orders">
    <xs:complexType><xs:sequence>
      <xs:element name="order" maxOccurs="unbounded">
        <xs:complexType>
          <xs:attribute name="price" type="price" use="required"/>
          <xs:attribute name="due" type="xs:date" default="2030-01-31"/>
        </xs:complexType>
      </xs:element>
    </xs:sequence></xs:complexType>
  </xs:element>
</xs:schema>"""
GOOD = "<orders><order price='1.10'/><order price='2.20'/></orders>"
BAD = "<orders>\n<order price='-1'/>\n<order/></orders>"


@pytest.fixture
def schema():
    return xpath4.Schema(ORDERS)


def test_check_lists_each_violation_with_its_place(schema):
    assert schema.check(xpath4.parse_xml(GOOD)) == []
    found = schema.check(xpath4.parse_xml(BAD, line_numbers=True))
    assert [(it.line, it.path) for it in found] == [
        (2, "/orders/order[1]/@price"),
        (3, "/orders/order[2]"),
    ]
    assert str(found[0]).startswith("line 2: /orders/order[1]/@price: ")
    assert len(xpath4.Schema(ORDERS, max_violations=1).check(xpath4.parse_xml(BAD))) == 1


def test_validate_gives_types_and_defaults(schema):
    typed = schema.validate(xpath4.parse_xml(GOOD))
    assert typed.xpath("sum(//@price), data((//@due)[1])") == [
        Decimal("3.3"),
        datetime.date(2030, 1, 31),
    ]
    assert typed.xpath("data(//@price) instance of price+", schema=schema) == [True]


def test_reading_with_a_schema(schema):
    assert xpath4.parse_xml(GOOD, schema=schema).xpath("count(//@due)") == [2]
    assert xpath4.parse_xml(GOOD, schema=schema, typed=False).xpath("count(//@due)") == [0]
    with pytest.raises(xpath4.InputError) as caught:
        xpath4.parse_xml(BAD, schema=schema)
    assert [it.line for it in caught.value.violations] == [2, 3]
    assert pickle.loads(pickle.dumps(caught.value)).violations == caught.value.violations


def test_a_bad_schema_is_a_static_error():
    with pytest.raises(xpath4.StaticError) as caught:
        xpath4.Schema(ORDERS.replace(b'type="price"', b'type="cost"'))
    (violation,) = caught.value.violations
    assert violation.line == 9
    assert "cost" in violation.message


def test_imports_come_from_beside_the_file_or_through_a_catalog(tmp_path):
    start = "<schema xmlns='http://www.w3.org/2001/XMLSchema'>"
    (tmp_path / "orders.xsd").write_bytes(ORDERS)
    main = tmp_path / "main.xsd"
    main.write_text(f"{start}<include schemaLocation='https://example.org/o.xsd'/></schema>")
    (missing,) = xpath4.Schema(main).warnings
    assert "https://example.org/o.xsd" in missing.message
    catalog = tmp_path / "catalog.xml"
    catalog.write_text(
        "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>"
        "<uri name='https://example.org/o.xsd' uri='orders.xsd'/></catalog>"
    )
    schema = xpath4.Schema(main, sandbox=xpath4.Sandbox(catalogs=[catalog]))
    assert pickle.loads(pickle.dumps(schema)).check(xpath4.parse_xml(GOOD)) == []


def test_the_schema_is_part_of_the_cache_key(schema):
    other = xpath4.Schema(ORDERS.replace(b'value="0"', b'value="10"'))
    results = [xpath4.evaluate("5 castable as price", schema=it) for it in (schema, other, schema)]
    assert results == [[True], [False], [True]]


def test_a_variable_named_schema_stays_a_variable():
    assert xpath4.evaluate("$schema + 1", schema=1) == [2]


def test_threads_share_a_schema(schema):
    documents = [xpath4.parse_xml(text) for text in (GOOD, BAD) * 20]
    with ThreadPoolExecutor(4) as pool:
        assert [len(found) for found in pool.map(schema.check, documents)] == [0, 2] * 20


def test_validation_has_limits(schema):
    large = xpath4.parse_xml("<orders>" + "<order price='1'/>" * 100_000 + "</orders>")
    with pytest.raises(xpath4.LimitError):
        schema.validate(large, max_memory=100_000)
