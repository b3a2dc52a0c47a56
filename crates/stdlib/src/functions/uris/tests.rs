use super::*;
use crate::catalog::find;

fn context() -> Context {
    Context::new(Default::default(), Default::default())
}

fn call<const N: usize>(local: &str, mut arguments: [Value; N]) -> Value {
    let entry = find(xpath4_xdm::name::namespace::FN, local).unwrap();
    entry.call(&context(), &mut arguments).unwrap()
}

#[test]
fn each_function_escapes_its_own_characters() {
    let escaped = |local| call(local, ["é /{%~".into()]).as_str().unwrap().to_owned();
    assert_eq!(escaped("encode-for-uri"), "%C3%A9%20%2F%7B%25~");
    assert_eq!(escaped("iri-to-uri"), "%C3%A9%20/%7B%~");
    assert_eq!(escaped("escape-html-uri"), "%C3%A9 /{%~");
}

#[test]
fn a_record_carries_repeated_parameters_and_the_port() {
    let parts = call("parse-uri", ["web://h:81/p?a=1&b=2&a=3".into(), Value::Empty]);
    let port = parts.as_item().unwrap().as_map().unwrap().get_str("port").unwrap();
    assert_eq!(port.as_i64(), Some(81));
    assert_eq!(call("build-uri", [parts, Value::Empty]).as_str(), Some("web://h:81/p?a=1&a=3&b=2"));
}

#[test]
fn only_a_relative_reference_needs_a_base() {
    assert!(resolve_uri(&context(), Some("x"), None).unwrap_err().is("FONS0005"));
    assert_eq!(resolve_uri(&context(), Some("urn:x"), None).unwrap().as_deref(), Some("urn:x"));
}
