//! Tests the example service over a local socket.

use std::io::{Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};

/// The status and the body of the response.
fn post(address: SocketAddr, query: &str, body: &str) -> (u16, String) {
    let query: String = query.bytes().map(|byte| format!("%{byte:02X}")).collect();
    let head = format!("POST /?query={query} HTTP/1.0\r\nContent-Length: {}\r\n\r\n", body.len());
    let (mut stream, mut response) = (TcpStream::connect(address).unwrap(), String::new());
    stream.write_all((head + body).as_bytes()).unwrap();
    stream.read_to_string(&mut response).unwrap();
    let (head, body) = response.split_once("\r\n\r\n").unwrap();
    (head.split(' ').nth(1).unwrap().parse().unwrap(), body.into())
}

#[test]
fn answers_good_requests_between_malformed_and_runaway_ones() {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    let address = listener.local_addr().unwrap();
    std::thread::spawn(move || super::serve(listener));

    let read_a_file = format!("unparsed-text('file://{}/Cargo.toml')", env!("CARGO_MANIFEST_DIR"));
    for (query, body, status, part) in [
        ("?price * json-doc('app:/rates')?NOK", r#"{"price": 2}"#, 200, "23"),
        ("1 +", "<a/>", 400, "XPST0003"),
        (".", "<a><b></a>", 400, "FODC"),
        (&read_a_file, "<a/>", 422, "FOUT1170"),
        ("generate(1, fn { . })[. lt 0]", "<a/>", 422, "time limit"),
        ("fold-left(1 to 99, 'x', fn($s, $i) { $s || $s })", "<a/>", 422, "memory limit"),
    ] {
        let response = post(address, query, body);
        assert!(response.0 == status && response.1.contains(part), "{query}: {response:?}");
        assert_eq!(post(address, "count(//b)", "<a><b/><b/></a>"), (200, "2".into()));
    }
}
