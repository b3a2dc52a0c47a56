//! The catalog entries that have no body. Delete an entry's line when you write its body.
//!
//! A module `functions::map` (or `array`, `math`) hides the one here, and re-exports what is left
//! in it.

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
    // Sequences
    "fn:all-different" all_different(Value, Value);
    "fn:all-equal" all_equal(Value, Value);
    "fn:apply" apply(Value, Value);
    "fn:atomic-equal" atomic_equal(Value, Value);
    "fn:avg" avg(Value);
    "fn:compare" compare(Value, Value, Value);
    "fn:contains-subsequence" contains_subsequence(Value, Value, Value);
    "fn:count" count(Value);
    "fn:deep-equal" deep_equal(Value, Value, Options);
    "fn:distinct-values" distinct_values(Value, Value);
    "fn:do-until" do_until(Value, Value, Value);
    "fn:duplicate-values" duplicate_values(Value, Value);
    "fn:empty" empty(Value);
    "fn:ends-with-subsequence" ends_with_subsequence(Value, Value, Value);
    "fn:every" every(Value, Value);
    "fn:exactly-one" exactly_one(Value);
    "fn:exists" exists(Value);
    "fn:filter" filter(Value, Value);
    "fn:fold-left" fold_left(Value, Value, Value);
    "fn:fold-right" fold_right(Value, Value, Value);
    "fn:foot" foot(Value);
    "fn:for-each" for_each(Value, Value);
    "fn:for-each-pair" for_each_pair(Value, Value, Value);
    "fn:generate" generate(Value, Value);
    "fn:head" head(Value);
    "fn:highest" highest(Value, Value, Value);
    "fn:identity" identity(Value);
    "fn:index-of" index_of(Value, Value, Value);
    "fn:index-where" index_where(Value, Value);
    "fn:insert-before" insert_before(Value, Value, Value);
    "fn:insert-separator" insert_separator(Value, Value);
    "fn:items-at" items_at(Value, Value);
    "fn:lowest" lowest(Value, Value, Value);
    "fn:max" max(Value, Value);
    "fn:min" min(Value, Value);
    "fn:one-or-more" one_or_more(Value);
    "fn:partial-apply" partial_apply(Value, Value);
    "fn:partition" partition(Value, Value);
    "fn:remove" remove(Value, Value);
    "fn:replicate" replicate(Value, Value);
    "fn:reverse" reverse(Value);
    "fn:scan" scan(Value, Value, Value);
    "fn:scan-left" scan_left(Value, Value, Value);
    "fn:scan-right" scan_right(Value, Value, Value);
    "fn:slice" slice(Value, Value, Value, Value);
    "fn:some" some(Value, Value);
    "fn:sort" sort(Value, Value, Value);
    "fn:sort-by" sort_by(Value, Value);
    "fn:sort-with" sort_with(Value, Value);
    "fn:starts-with-subsequence" starts_with_subsequence(Value, Value, Value);
    "fn:subsequence" subsequence(Value, Value, Value);
    "fn:subsequence-where" subsequence_where(Value, Value, Value);
    "fn:sum" sum(Value, Value);
    "fn:tail" tail(Value);
    "fn:take-while" take_while(Value, Value);
    "fn:transitive-closure" transitive_closure(Value, Value);
    "fn:trunk" trunk(Value);
    "fn:unordered" unordered(Value);
    "fn:void" void(Value);
    "fn:while-do" while_do(Value, Value, Value);
    "fn:zero-or-one" zero_or_one(Value);

    // Booleans
    "fn:boolean" boolean(Value);
    "fn:false" r#false();
    "fn:not" not(Value);
    "fn:true" r#true();


    // QNames
    "fn:QName" qname(Value, Value);
    "fn:expanded-QName" expanded_qname(Value);
    "fn:local-name-from-QName" local_name_from_qname(Value);
    "fn:namespace-uri-from-QName" namespace_uri_from_qname(Value);
    "fn:parse-QName" parse_qname(Value);
    "fn:prefix-from-QName" prefix_from_qname(Value);
    "fn:resolve-QName" resolve_qname(Value, Value);

    // Nodes
    "fn:base-uri" base_uri(Value);
    "fn:data" data(Value);
    "fn:distinct-ordered-nodes" distinct_ordered_nodes(Value);
    "fn:document-uri" document_uri(Value);
    "fn:element-with-id" element_with_id(Value, Value);
    "fn:generate-id" generate_id(Value);
    "fn:has-children" has_children(Value);
    "fn:id" id(Value, Value);
    "fn:idref" idref(Value, Value);
    "fn:in-scope-namespaces" in_scope_namespaces(Value);
    "fn:in-scope-prefixes" in_scope_prefixes(Value);
    "fn:innermost" innermost(Value);
    "fn:lang" lang(Value, Value);
    "fn:local-name" local_name(Value);
    "fn:location" location(Value);
    "fn:name" name(Value);
    "fn:namespace-uri" namespace_uri(Value);
    "fn:namespace-uri-for-prefix" namespace_uri_for_prefix(Value, Value);
    "fn:nilled" nilled(Value);
    "fn:node-name" node_name(Value);
    "fn:outermost" outermost(Value);
    "fn:path" path(Value, Options);
    "fn:root" root(Value);
    "fn:siblings" siblings(Value);
    "fn:string" string(Value);

    // Function items
    "fn:function-annotations" function_annotations(Value);
    "fn:function-arity" function_arity(Value);
    "fn:function-identity" function_identity(Value);
    "fn:function-lookup" function_lookup(Value, Value);
    "fn:function-name" function_name(Value);

    // Maps
    "fn:element-to-map" element_to_map(Value, Options);
    "fn:element-to-map-plan" element_to_map_plan(Value);
    "fn:map-to-element" map_to_element(Value, Options);

    // JNodes
    "fn:jkey" jkey(Value);
    "fn:jnode-content" jnode_content(Value);
    "fn:jnode-position" jnode_position(Value);
    "fn:jnode-selector" jnode_selector(Value);
    "fn:jposition" jposition(Value);
    "fn:jtree" jtree(Value);
    "fn:jvalue" jvalue(Value);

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
    "fn:system-properties" system_properties();
    "fn:unparsed-binary" unparsed_binary(Value);
    "fn:unparsed-text" unparsed_text(Value, Options);
    "fn:unparsed-text-available" unparsed_text_available(Value, Options);
    "fn:unparsed-text-lines" unparsed_text_lines(Value, Options);
    "fn:uri-collection" uri_collection(Value);
    "fn:xml-to-json" xml_to_json(Value, Options);
    "fn:xsd-validator" xsd_validator(Options);

    // Dynamic evaluation
    "fn:load-xquery-module" load_xquery_module(Value, Options);
    "fn:op" op(Value);
    "fn:transform" transform(Options);

    // Types
    "fn:atomic-type-annotation" atomic_type_annotation(Value);
    "fn:node-type-annotation" node_type_annotation(Value);
    "fn:schema-type" schema_type(Value);
    "fn:type-of" type_of(Value);

    // The context
    "fn:default-collation" default_collation();
    "fn:default-language" default_language();
    "fn:last" last();
    "fn:position" position();
    "fn:static-base-uri" static_base_uri();

    // Errors and diagnostics
    "fn:error" error(Value, Value, Value);
    "fn:message" message(Value, Value);
    "fn:trace" trace(Value, Value);
}

pub mod array {
    use super::*;

    not_implemented! {
        "array:append" append(Value, Value);
        "array:build" build(Value, Value);
        "array:empty" empty(Value);
        "array:filter" filter(Value, Value);
        "array:flatten" flatten(Value);
        "array:fold-left" fold_left(Value, Value, Value);
        "array:fold-right" fold_right(Value, Value, Value);
        "array:foot" foot(Value);
        "array:for-each" for_each(Value, Value);
        "array:for-each-pair" for_each_pair(Value, Value, Value);
        "array:get" get(Value, Value, Option<Value>);
        "array:head" head(Value);
        "array:index-of" index_of(Value, Value, Value);
        "array:index-where" index_where(Value, Value);
        "array:insert-before" insert_before(Value, Value, Value);
        "array:items" items(Value);
        "array:join" join(Value);
        "array:members" members(Value);
        "array:of-members" of_members(Value);
        "array:put" put(Value, Value, Value);
        "array:remove" remove(Value, Value);
        "array:reverse" reverse(Value);
        "array:size" size(Value);
        "array:slice" slice(Value, Value, Value, Value);
        "array:sort" sort(Value, Value, Value);
        "array:sort-by" sort_by(Value, Value);
        "array:sort-with" sort_with(Value, Value);
        "array:split" split(Value);
        "array:subarray" subarray(Value, Value, Value);
        "array:tail" tail(Value);
        "array:trunk" trunk(Value);
    }
}

pub mod map {
    use super::*;

    not_implemented! {
        "map:build" build(Value, Value, Value, Options);
        "map:contains" contains(Value, Value);
        "map:empty" empty(Value);
        "map:entries" entries(Value);
        "map:entry" entry(Value, Value);
        "map:filter" filter(Value, Value);
        "map:find" find(Value, Value);
        "map:for-each" for_each(Value, Value);
        "map:get" get(Value, Value, Value);
        "map:items" items(Value);
        "map:keys" keys(Value);
        "map:keys-where" keys_where(Value, Value);
        "map:merge" merge(Value, Options);
        "map:put" put(Value, Value, Value);
        "map:remove" remove(Value, Value);
        "map:size" size(Value);
    }
}
