//! Queries on typed nodes, and with the types of a schema.

use std::sync::LazyLock;

use xpath4::{Cache, Compiler, Document, Node, Query, Result, Sandbox, Schema, Value};
use xpath4_testing::{Setup, show};

const SCHEMA: &str = r#"
<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
  <xs:simpleType name="size">
    <xs:restriction base="xs:int"><xs:minInclusive value="1"/><xs:maxInclusive value="9"/></xs:restriction>
  </xs:simpleType>
  <xs:simpleType name="small"><xs:restriction base="size"><xs:maxInclusive value="3"/></xs:restriction></xs:simpleType>
  <xs:simpleType name="code"><xs:restriction base="xs:token"><xs:pattern value="[a-z]*"/></xs:restriction></xs:simpleType>
  <xs:simpleType name="flag"><xs:restriction base="xs:boolean"/></xs:simpleType>
  <xs:simpleType name="sizes"><xs:list itemType="size"/></xs:simpleType>
  <xs:simpleType name="size-or-day"><xs:union memberTypes="size xs:date"/></xs:simpleType>
  <xs:simpleType name="one-or-day">
    <xs:restriction base="size-or-day"><xs:pattern value="1|.*-.*"/></xs:restriction>
  </xs:simpleType>
  <xs:notation name="png" public="image/png"/>
  <xs:simpleType name="picture"><xs:restriction base="xs:NOTATION"><xs:enumeration value="png"/></xs:restriction></xs:simpleType>
  <xs:attribute name="unit" type="code"/>
  <xs:element name="part" type="size" nillable="true"/>
  <xs:element name="bit" type="small" substitutionGroup="part"/>
  <xs:complexType name="item">
    <xs:sequence>
      <xs:element ref="part" maxOccurs="unbounded"/>
    </xs:sequence>
    <xs:attribute name="id" type="xs:ID"/>
    <xs:attribute name="see" type="xs:IDREFS"/>
    <xs:attribute name="fits" type="sizes"/>
    <xs:attribute name="n" type="xs:decimal"/>
    <xs:attribute name="name" type="xs:QName"/>
    <xs:attribute ref="unit" default="cm"/>
  </xs:complexType>
  <xs:element name="shop">
    <xs:complexType>
      <xs:sequence>
        <xs:element name="item" type="item" maxOccurs="unbounded"/>
        <xs:element name="key" type="xs:ID"/>
        <xs:element name="note"/>
      </xs:sequence>
    </xs:complexType>
  </xs:element>
</xs:schema>"#;

const SHOP: &str = r#"
<shop xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:p="urn:p">
  <item id="a" fits=" 2 3 " n="1.10" name="p:x" unit=" mm "><part>05</part><bit>2</bit></item>
  <item id="b" fits="" n="10" see="a k"><part xsi:nil="true"/></item>
  <key>k</key>
  <note>7</note>
</shop>"#;

static TYPES: LazyLock<Schema> = LazyLock::new(|| Schema::parse(SCHEMA).unwrap());

fn shop() -> Node {
    TYPES.validate(&Document::parse_xml(SHOP).unwrap().root().unwrap()).unwrap()
}

fn with_types() -> Setup {
    Setup::new().compiler(|compiler| compiler.schema(&TYPES))
}

#[test]
fn nodes_have_typed_values_with_or_without_the_schema_in_scope() {
    let table = r#"
          data(//part)                                     → 5
          sum(//item/@n) instance of xs:decimal            → true()
          //item[1]/part + 1                               → 6
          //item[@n = 1.1]/@id/string()                    → "a"
          //item[@n > 9]/@id/string()                      → "b"
          //item[@n = '1.10']                              → XPTY0004
          //item[@n eq 10]/@id/string()                    → "b"
          //item[@fits = 3]/@id/string()                   → "a"
          //item[not(@fits != 2)]/@id/string()             → "b"
          //item[@unit = 'mm']/@id/string()                → "a"
          count(//item[starts-with(@unit, 'm')])           → 1
          count(//item[contains(@n, '1')])                 → XPTY0004
          count(//item[normalize-space(@n)])               → 2
          //item/@unit = ('mm', 'in')                      → true()
          'mm' = //@unit                                   → true()
          count(data(//@fits))                             → 2
          //item[1]/@fits eq 2                             → XPTY0004
          //item[2]/part eq 1                              → ()
          (//item[2]/part + 1, -//item[2]/part)            → ()
          //item[1] ! (part || '|' || @fits)               → "5|23"
          //item[1] ! `{ @fits }`                          → "2 3"
          string(//item[1]/part)                           → "05"
          xs:string(//item[1]/part)                        → "5"
          xs:integer(//item[1]/@n)                         → 1
          string-join(//@fits, '+')                        → "2+3"
          namespace-uri-from-QName(//@name)                → "urn:p"
          data(/shop)                                      → FOTY0012
          /shop = 1                                        → FOTY0012
          data(//note) instance of xs:untypedAtomic        → true()
          data(//item[2]/@unit)                            → "cm"
          //part ! nilled(.)                               → false(), true()
          sort(//item, (), fn { -@n })/@id/string()        → "a", "b"
          sort(//item, (), fn { -@n }) ! string(@id)       → "b", "a"
          max(//@n) instance of xs:decimal                 → true()
          distinct-values((//@n, 10))                      → 1.1, 10
          let $two := data(//bit) return (10, 20, 30)[$two]  → 20
          let $two := data(//bit) return (10, 20, 30)[position() = $two]  → 20
          let $two := data(//bit) return ([7, 8]($two), [7, 8]?($two), { 2: 'x' }($two))  → 8, 8, "x"
          for $i in //item, $j in //item[@n = $i/@n * 1] return string($j/@id)  → "a", "b"
          type-of(data(//bit))                             → "Q{}small"
          id('a k')/name(), element-with-id('k')/name()    → "item", "key", "shop"
          idref('k')/name()                                → "see"
          //element(*, xs:int)/name()                      → "part", "bit"
          count(//element(*, xs:int?))                     → 3
          count(//attribute(*, xs:decimal))                → 2
          count(//element(*, xs:untyped))                  → 0
          deep-equal(//item[1]/part, parse-xml('<part>05</part>')/*)  → false()
          serialize(data(//bit)), serialize([data(//bit)], { 'method': 'json' })  → "2", "[2]"
          parse-json(serialize(element-to-map(//item[2]), { 'method': 'json' }))  → {"item":{"@id":"b","@fits":[],"@n":10,"@see":["a","k"],"@unit":"cm","part":[()]}}
    "#;
    Setup::new().context(shop()).check(table);
    with_types().context(shop()).check(table);
}

#[test]
fn the_types_of_a_schema_are_item_types_and_cast_targets() {
    let table = r#"
          size(4) instance of size, size(4) instance of small, small(2) instance of size  → true(), false(), true()
          size(4) instance of xs:int, 4 instance of size   → true(), false()
          size(4) + 1, (size(4) + 0) instance of size      → 5, false()
          size(10)                                         → FORG0001
          size(2.9), size('  3 '), size(true())            → 2, 3, 1
          xs:int(size(4)) instance of size                 → false()
          '0' castable as size, () castable as size?       → false(), true()
          sizes('1 2'), count(sizes(''))                   → 1, 2, 0
          sizes('1 2') instance of size+                   → true()
          sizes(1)                                         → XPTY0004
          size-or-day('2030-01-31') instance of xs:date    → true()
          size-or-day(3e0) instance of size                → true()
          size-or-day(small(2)) instance of small          → true()
          small(2) instance of size-or-day                 → true()
          1 castable as one-or-day, 2 castable as one-or-day  → true(), false()
          1 instance of one-or-day                         → XPST0051
          1 instance of sizes                              → XPST0051
          1 cast as item                                   → XQST0052
          picture('png') instance of xs:NOTATION           → true()
          picture(#png) eq picture('png')                  → true()
          picture('png') eq #png                           → XPTY0004
          picture('gif')                                   → FORG0001
          boolean(flag('false')), boolean(code('')), not(size(1))  → false(), false(), false()
          if (flag('1')) then 'y' else 'n'                 → "y"
          (7, 8, 9)[size(2)], (7, 8, 9)[flag('0')]         → 8
          (7, 8, 9)[size(1), size(3)]                      → 7, 9
          1 to size(3), substring('abcd', size(2), small(2))  → 1, 2, 3, "bc"
          upper-case(code('ab')), string(size(1))          → "AB", "1"
          deep-equal(size(2), 2.0), deep-equal(size(2), small(2), { 'type-annotations': true() })  → true(), false()
          sort((size(3), 1, small(2))) ! type-of(.)        → "xs:integer", "Q{}small", "Q{}size"
          highest((size(3), small(2))) instance of size    → true()
          fn($n as xs:integer) { $n instance of size }(size(1))  → true()
          fn($n as size) { type-of($n) }(1)                → "Q{}size"
          fn($n as size) { $n }(10)                        → XPTY0004
          fn($n as size) { $n }(1.5)                       → XPTY0004
          fn($n as size) { type-of($n) }(xs:untypedAtomic('2'))  → "Q{}size"
          fn($n as xs:double) { type-of($n) }(size(1))     → "xs:double"
          fn($all as small*) { count($all) }(//@fits)      → 2
          (size(1) treat as xs:integer) + 1                → 2
          { size(1): 'a' }?1, { size(1): 'a' } instance of map(size, xs:string)  → "a", true()
          size#1('2'), function-lookup(#size, 1)(3), function-name(size#1)  → 2, 3, #size
          fn($n as size) { 1 } instance of fn(small) as item()*  → true()
          fn($n as small) { 1 } instance of fn(size) as item()*  → false()
          fn($n as size-or-day) { 1 } instance of fn((small | xs:date)) as item()*  → true()
          //schema-element(part)/name()                    → "part", "bit", "part"
          //schema-element(bit)/name(), count(//@schema-attribute(unit))  → "bit", 2
          parse-xml('<part>1</part>')/* instance of schema-element(part)  → false()
          . instance of document-node(schema-element(shop))  → true()
          //schema-element(item)                           → XPST0008
          //item/(element(*, small) | note)/name(), //item[1]/child::(element(*, small) | part)/name()  → "bit", "part", "bit"
          schema-type(#small)?base-type()?name, schema-type(#small)?primitive-type()?name  → #size, #xs:decimal
          schema-type(#size-or-day) ! (?variety, ?members()?name, ?matches(small(1)), ?matches(1))  → "union", #size, #xs:date, true(), false()
          schema-type(#size)?constructor('2') instance of size  → true()
          node-type-annotation(/shop) ! (count(?name), ?variety, ?is-simple)  → 0, "element-only", false()
          atomic-type-annotation(//bit)?name               → #small
      "#;
    with_types().context(shop()).check(table);
    with_types().compiler(Compiler::any_namespace).check("1 cast as size, 1 cast as int → 1, 1");
}

#[test]
fn the_functions_validate() {
    let table = r#"
          xsd-validator()(element #part { 3 }) ! (?is-valid, type-of(data(?typed-node)))  → true(), "Q{}size"
          xsd-validator()(element #part { 0 }) ! (?is-valid, count((?typed-node, ?error-details)))  → false(), 0
          xsd-validator({ 'return-error-details': true() })(element #part { 0 })?error-details ! (name(?node), ?path)  → "part", "/part"
          xsd-validator({ 'return-typed-node': false() })(element #part { 3 })?typed-node  → ()
          xsd-validator()(()), xsd-validator()(attribute #unit { 'cm' })?is-valid  → true()
          xsd-validator()(element #other {})?is-valid      → false()
          xsd-validator({ 'validation-mode': 'lax' })(element #other { element #part { 1 } })?is-valid  → true()
          xsd-validator({ 'type': #sizes })(element #other { 1, 2 })?typed-node => sum()  → 3
          xsd-validator({ 'type': #none })                 → XQST0104
          xsd-validator({ 'use-imported-schema': false() })(element #part { 3 })?is-valid  → false()
          xsd-validator({ 'schema': element #xs:schema { element #xs:other {} } })  → FODC0015
          xsd-validator({ 'schema-location': 'https://example.org/a.xsd' })  → FODC0015
          xsd-validator({ 'xsd-version': 2.0 })            → FODC0009
          parse-xml('<part>3</part>', { 'xsd-validation': 'strict' })/* instance of element(*, size)  → true()
          parse-xml('<a>3</a>', { 'xsd-validation': 'type small' })/* instance of element(*, small)  → true()
          parse-xml('<part>0</part>', { 'xsd-validation': 'lax' })  → FODC0014
          doc-available('app:/a', { 'xsd-validation': 'rng' })  → XPTY0004
          xsd-validator({ 'validation-mode': 'lax' })(parse-xml('<a xml:id="x"><b xml:id="x"/></a>'))?is-valid  → false()
          parse-xml('<a/>', { 'xsd-validation': 'type none' })  → FODC0008
          parse-xml('<note> <a xsi:type="xs:string" xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"> </a></note>', { 'xsd-validation': 'lax', 'strip-space': 'all' })//text()/name(..)  → "a"
          type-of(data(analyze-string('ab', '(a)')//@nr))  → "xs:positiveInteger"
          json-to-xml('[1.5, true]', { 'validate': true() })/*/* ! type-of(data())  → "Q{http://www.w3.org/2005/xpath-functions}finiteNumberType", "xs:boolean"
      "#;
    with_types().check(table);
    let on_its_own = r#"
          let $schema := parse-xml(.)/* return type-of(data(xsd-validator({ 'schema': $schema })(element #bit { 1 })?typed-node))  → "Q{}small"
      "#;
    Setup::new().context(SCHEMA).check(on_its_own);
}

#[test]
fn xquery_imports_schemas_and_validates() {
    let module = "module namespace m = 'urn:m'; import schema '' at 'app:/s.xsd';
        declare function m:f($n as size) as schema-element(part) { validate { <part>{ $n }</part> } };";
    let sandbox = Sandbox::new().resource("app:/s.xsd", SCHEMA).resource("app:/m", module);
    let table = r#"
          IMPORT validate { <part>3</part> } + 1           → 4
          IMPORT validate { <part>0</part> }               → XQDY0027
          IMPORT validate { <other/> }                     → XQDY0084
          IMPORT validate lax { <other/> } instance of element(*, xs:untyped)  → false()
          IMPORT validate type xs:untyped { //bit } instance of element(*, xs:untyped)  → true()
          IMPORT validate type none { <a/> }               → XQST0104
          IMPORT validate { <a/>, <b/> }                   → XQTY0030
          IMPORT validate { document { <a/>, <b/> } }      → XQDY0061
          IMPORT let $copy := <a>{ //bit }</a> return type-of(data($copy/bit))  → "Q{}small"
          IMPORT <a>{ //item[1]/@n, size(1), size(2) }</a> ! (@n + 1, string())  → 2.1, "1 2"
          IMPORT <a>{ //@name }</a>                        → XQTY0086
          IMPORT declare construction strip; type-of(data(<a>{ //bit }</a>/bit))  → "xs:untypedAtomic"
          IMPORT declare copy-namespaces no-preserve, inherit; <a>{ //item }</a>  → XQTY0086
          IMPORT typeswitch (data(//bit)) case $n as size return $n * 2 default return 0  → 4
          IMPORT switch (//bit) case size(2) return 'two' default return 'other'  → "two"
          IMPORT for $n as xs:integer in (size(2), 1, small(2)) group by $k as xs:integer := $n order by $k return count($n)  → 1, 2
          IMPORT for $i in //item order by $i/@n descending return string($i/@id)  → "b", "a"
          IMPORT import module namespace m = 'urn:m' at 'app:/m'; m:f(small(1)) instance of schema-element(part)  → true()
          IMPORT IMPORT 1                                  → XQST0058
          import schema 'urn:other' at 'app:/s.xsd'; 1     → XQST0059
          import schema 'urn:other'; 1                     → XQST0059
          let $none as empty-sequence() := //bit return 1  → XPTY0004
          let $none as empty-sequence() := (<a/>, <b/>) return 1  → XPTY0004
          let $none as empty-sequence() := (xs:untypedAtomic('a'), 1) return 1  → XPTY0004
          declare base-uri 'app:/q'; try { validate type xs:int { <a/> } } catch * { starts-with($err:description, '/a: ') }  → true()
          validate type xs:integer { <a> 42 </a> } eq 42   → true()
          declare construction preserve; <a/> instance of element(*, xs:untyped)  → false()
          import schema namespace f = 'http://www.w3.org/2005/xpath-functions'; validate { csv-to-xml('a') } instance of document-node(schema-element(f:csv))  → true()
      "#;
    let table = table.replace("IMPORT", "import schema '' at 'app:/s.xsd';");
    Setup::new()
        .compiler(|compiler| compiler.xquery(true))
        .sandbox(&sandbox)
        .context(shop())
        .check(&table);
}

#[test]
fn typed_nodes_keep_their_values_by_whatever_way_they_reach_a_query() -> Result<()> {
    // On untyped nodes, `not($a != $b)` may become `$a = $b`, which an empty list tells apart.
    const COUNT: &str = "count($shop//item[not(exactly-one(@fits) != 2)])";
    let via = |source: &str| format!("let $shop := {source} return {COUNT}");
    let in_map = Query::compile("{ 'shop': . }")?.evaluate(shop())?;
    assert_eq!(show(&Query::compile(&via("?shop"))?.evaluate(in_map)?)?, "1");
    let sandbox = Sandbox::new().document("app:/shop", shop());
    let query = Query::compile(&via("doc('app:/shop')"))?;
    assert_eq!(show(&query.evaluation().sandbox(&sandbox).evaluate()?)?, "1");
    let compiler = Compiler::new().function("shop", "fn() as node()", |_| Ok(Value::from(shop())));
    assert_eq!(show(&compiler.compile(&via("shop()"))?.evaluation().evaluate()?)?, "1");
    let function = Query::compile(&format!("fn($shop) {{ {COUNT} }}"))?.evaluation().first()?;
    assert_eq!(show(&function.unwrap().as_function().unwrap().call([shop()])?)?, "1");
    Ok(())
}

#[test]
fn the_schema_is_part_of_the_key_of_the_cache() -> Result<()> {
    let (cache, wider) = (Cache::default(), Schema::parse(&SCHEMA.replace("\"9\"", "\"99\""))?);
    let fits =
        |schema| cache.compile(&Compiler::new().schema(schema), ". castable as size")?.test(50);
    assert_eq!([fits(&*TYPES)?, fits(&wider)?, fits(&*TYPES)?], [false, true, false]);
    assert_eq!(cache.statistics().hits, 1);
    Ok(())
}
