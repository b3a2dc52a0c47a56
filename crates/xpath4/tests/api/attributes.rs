//! Validating attributes that stand alone, come through a wildcard or have a default.

use xpath4_testing::Setup;

use crate::validation::{check, schema};

#[test]
fn an_attribute_alone_is_validated_against_a_simple_type() {
    Setup::new().compiler(|compiler| compiler.xquery(true)).check(
        "(<a n='7'/>, <a n='x'/>) ! xsd-validator({ 'type': #xs:byte })(@n)?is-valid → true(), false()
         xsd-validator({ 'type': #xs:anyType })(<a n='7'/>/@n)?is-valid → false()",
    );
}

#[test]
fn a_wildcard_cannot_widen_the_type_that_an_attribute_has_in_the_base() {
    let schema = schema(
        "<x:attribute name='wide' type='x:long'/><x:attribute name='narrow' type='x:byte'/>
         <x:complexType name='base'>
           <x:attribute name='wide' type='x:int'/><x:attribute name='narrow' type='x:int'/>
           <x:anyAttribute/>
         </x:complexType>
         <x:element name='a'><x:complexType><x:complexContent><x:restriction base='base'>
           <x:attribute name='wide' use='prohibited'/><x:attribute name='narrow' use='prohibited'/>
           <x:anyAttribute/>
         </x:restriction></x:complexContent></x:complexType></x:element>",
    );
    check(&schema, &[("<a narrow='1'/>", &[]), ("<a wide='1'/>", &["/a/@wide: its type"])]);
}

#[test]
fn a_default_that_refers_to_an_id_must_find_it() {
    let schema = schema(
        "<x:element name='a'><x:complexType>
           <x:attribute name='id' type='x:ID'/><x:attribute name='see' type='x:IDREF' default='k'/>
         </x:complexType></x:element>",
    );
    check(&schema, &[("<a id='k'/>", &[]), ("<a id='m'/>", &["/a"])]);
}
