//! The catalog entries that have no body. Delete an entry's line when you write its body.

use xpath4_xdm::{Result, Value, error};

use crate::{Context, Options};

macro_rules! not_implemented {
    ($($name:literal $body:ident($($parameter:ty),*);)*) => {$(
        pub fn $body(_: &Context, $(_: $parameter),*) -> Result<Value> {
            Err(error!(FOER0000, "{} is not implemented", $name))
        }
    )*};
}

not_implemented! {
    // Maps
    "fn:element-to-map" element_to_map(Value, Options);
    "fn:element-to-map-plan" element_to_map_plan(Value);
    "fn:map-to-element" map_to_element(Value, Options);

    // Resources and data formats
    "fn:available-environment-variables" available_environment_variables();
    "fn:collection" collection(Value);
    "fn:csv-doc" csv_doc(Value, Options);
    "fn:csv-to-arrays" csv_to_arrays(Value, Options);
    "fn:csv-to-xml" csv_to_xml(Value, Options);
    "fn:doc" doc(Value, Options);
    "fn:doc-available" doc_available(Value, Options);
    "fn:environment-variable" environment_variable(Value);
    "fn:html-doc" html_doc(Value, Options);
    "fn:invisible-xml" invisible_xml(Value, Options);
    "fn:json-doc" json_doc(Value, Options);
    "fn:json-to-xml" json_to_xml(Value, Options);
    "fn:parse-csv" parse_csv(Value, Options);
    "fn:parse-html" parse_html(Value, Options);
    "fn:parse-json" parse_json(Value, Options);
    "fn:parse-xml" parse_xml(Value, Options);
    "fn:parse-xml-fragment" parse_xml_fragment(Value, Options);
    "fn:unparsed-binary" unparsed_binary(Value);
    "fn:unparsed-text" unparsed_text(Value, Options);
    "fn:unparsed-text-available" unparsed_text_available(Value, Options);
    "fn:unparsed-text-lines" unparsed_text_lines(Value, Options);
    "fn:uri-collection" uri_collection(Value);
    "fn:xml-to-json" xml_to_json(Value, Options);
    "fn:xsd-validator" xsd_validator(Options);

    // Dynamic evaluation
    "fn:load-xquery-module" load_xquery_module(Value, Options);
    "fn:transform" transform(Options);
}
