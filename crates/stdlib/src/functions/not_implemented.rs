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
    "fn:csv-doc" csv_doc(Value, Options);
    "fn:csv-to-arrays" csv_to_arrays(Value, Options);
    "fn:csv-to-xml" csv_to_xml(Value, Options);
    "fn:html-doc" html_doc(Value, Options);
    "fn:invisible-xml" invisible_xml(Value, Options);
    "fn:parse-csv" parse_csv(Value, Options);
    "fn:parse-html" parse_html(Value, Options);

    // Dynamic evaluation
}
