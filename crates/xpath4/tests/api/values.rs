//! Converting between the values of Rust and those of XPath.

use std::collections::{BTreeMap, HashMap};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use xpath4::{Array, Document, Map, Node, Query, Value};
use xpath4_testing::show;

#[test]
fn numbers_convert_both_ways_or_say_why_not() {
    assert_eq!(u64::try_from(Value::from(u64::MAX)).unwrap(), u64::MAX);
    assert_eq!(i64::try_from(Value::from(3.0)).unwrap(), 3);
    assert_eq!(i64::try_from(Value::from(u64::MAX)).unwrap_err().code(), "FOCA0003");
    for wrong in [Value::from(1.5), Value::from("1"), Value::from(vec![1, 2]), Value::empty()] {
        assert_eq!(i64::try_from(wrong).unwrap_err().code(), "XPTY0004");
    }
}

#[test]
fn containers_convert_both_ways() {
    let array = Array::from_iter([vec![1, 2], vec![]]);
    let map = Map::from_iter([("list", &array)]);
    assert_eq!(show(&map.into()).unwrap(), r#"{"list":[(1,2),()]}"#);
    assert_eq!(array.iter().map(|member| member.unwrap().len()).collect::<Vec<_>>(), [2, 0]);
}

#[test]
fn standard_maps_options_and_times_come_back() {
    let stock = BTreeMap::from([("pears".to_owned(), Some(3_u8)), ("plums".to_owned(), None)]);
    assert_eq!(BTreeMap::try_from(Value::from(stock.clone())).ok(), Some(stock));
    let alike = Query::compile("{ 1: 0, '1': 0 }").unwrap().evaluation().evaluate().unwrap();
    assert_eq!(HashMap::<String, Value>::try_from(alike).unwrap_err().code(), "XPTY0004");
    for time in [UNIX_EPOCH + Duration::new(1 << 30, 500), UNIX_EPOCH - Duration::from_millis(1500)]
    {
        assert_eq!(SystemTime::try_from(Value::from(time)).unwrap(), time);
    }
}

#[test]
fn nodes_can_be_walked_and_queried() {
    let document = Document::parse_xml("<a xmlns:p='urn:p'><b/>text<p:c p:d='1'/></a>").unwrap();
    let find = |path| Node::try_from(Query::compile(path)?.evaluate(&document)?);
    let (b, c) = (find("//b").unwrap(), find("//*:c").unwrap());
    assert_eq!(b.next_sibling(), c.previous_sibling());
    assert!(b < c && c.next_sibling().is_none());
    assert_eq!(c.attribute_in("urn:p", "d"), Some("1"));
    assert_eq!(find(&c.path().unwrap()).unwrap(), c);
    assert_eq!(b.to_xml().unwrap(), r#"<b xmlns:p="urn:p"/>"#);
}
