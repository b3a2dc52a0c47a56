//! Tests the reading of a function catalog, on a made-up one.

use expect_test::expect;

use super::{FOS, add_catalog};
use crate::facts::Facts;

fn catalog(body: &str) -> String {
    format!("<functions xmlns='{FOS}'>{body}</functions>")
}

#[test]
fn keeps_the_facts_of_the_first_entry_of_each_name() {
    let first = catalog(
        r#"
        <function prefix="fn" name="brew">
          <signatures><proto return-type-ref="cup-record" return-type-ref-occurs="?">
            <arg name="leaves" type="item()" default="."/>
            <arg name="options" type="map(*)?" default="{}"/>
          </proto></signatures>
          <properties arity="0"><property>focus-dependent</property></properties>
          <properties arity="2">
            <property>deterministic</property>
            <property dependency="collations">context-dependent</property>
          </properties>
          <rules>Prose.<options>
            <option key="milk"><type>xs:boolean</type><default>false</default></option>
            <option key="size"><type>xs:string (: remark :)</type><default>small</default>
              <values><value value="small">Prose.</value><value value="large"/></values>
            </option>
          </options></rules>
        </function>
        <function prefix="op" name="stir"/>
        <record-type id="cup-record">
          <field name="refill" type="fn() as cup-record" required="false"/>
        </record-type>"#,
    );
    let second = catalog(
        r#"
        <function prefix="fn" name="brew"><signatures><proto return-type="item()"/></signatures></function>
        <function prefix="map" name="pour"><signatures>
          <proto return-type="item()"/>
          <proto return-type="item()"><arg name="into" type="item()"/></proto>
        </signatures></function>"#,
    );
    let mut facts = Facts::default();
    add_catalog(&mut facts, &first).unwrap();
    add_catalog(&mut facts, &second).unwrap();
    let written = facts.functions_toml().unwrap() + &facts.records_toml().unwrap();
    expect![[r##"
        # `cargo xtask catalog` rewrites this file from the W3C catalog. The README explains the fields.

        [[function]]
        name = "fn:brew"
        parameters = [
          { name = "leaves", type = "item()", default = "." },
          { name = "options", type = "map(*)?", default = "{}" },
        ]
        returns = "fn:cup-record?"
        properties = ["context-dependent"]
        depends-on = ["collations"]
        options = [
          { key = "milk", type = "xs:boolean", default = "false()" },
          { key = "size", type = "xs:string", default = '"small"', values = ["small", "large"] },
        ]

        [[function]]
        name = "map:pour"
        parameters = [
          { name = "into", type = "item()", optional = true },
        ]
        returns = "item()"
        # `cargo xtask catalog` rewrites this file from the W3C catalog. The README explains the fields.

        [[record]]
        name = "fn:cup-record"
        fields = [
          { name = "refill", type = "fn() as fn:cup-record", optional = true },
        ]
    "##]]
    .assert_eq(&written);

    let read: Facts = toml::from_str(&written).unwrap();
    assert_eq!(read.functions_toml().unwrap() + &read.records_toml().unwrap(), written);
}

#[test]
fn names_the_function_with_a_malformed_type() {
    let xml = catalog("<function prefix='fn' name='f'><proto return-type='map('/></function>");
    let error = add_catalog(&mut Facts::default(), &xml).unwrap_err();
    expect!["fn:f: `map(` is not a sequence type: expected a type after '(', found the end of the expression"].assert_eq(&format!("{error:#}"));
}
