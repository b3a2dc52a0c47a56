//! What every case of a function finds around it.

use std::path::PathBuf;

use xpath4::{Document, Sandbox};
use xpath4_testing::Setup;

/// The context value.
const SHELF: &str = "<shelf id='s' xml:lang='en-GB' xmlns:n='urn:notes'>\
    <book id='b1' price='10'><title>Ant</title></book>\
    <!--sold out-->\
    <book id='b2' price='25.5' xml:id='bee'><title>Bee</title><n:note id='n1'>old</n:note></book>\
    <?sort by-title?>\
    <book id='b3' xml:lang='de'/>\
    </shelf>";

pub fn folder() -> PathBuf {
    PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").expect("cargo runs the tests"))
        .join("tests/functions")
}

/// The base URI is the folder `files`, which a case may read, and the time zone is +01:00.
pub fn setup() -> Setup {
    let files = folder().join("files");
    let document = |xml| Document::parse_xml(xml).unwrap().root().unwrap();
    let sandbox = Sandbox::new()
        .grant_folder(&files)
        .unwrap()
        .environment_variable("COLOUR", "teal")
        .environment_variable("NOTHING", "")
        .resource("app:/note.txt", "first\nsecond")
        .document("app:/one.xml", document("<one/>"))
        .collection("", [document("<a/>"), document("<b/>")].into_iter().collect::<xpath4::Value>())
        .collection("app:/numbers", [1, 2, 3].into_iter().collect::<xpath4::Value>())
        .uri_collection("app:/all", ["app:/one.xml", "app:/note.txt"]);
    Setup::new()
        .document(SHELF)
        .sandbox(&sandbox)
        .time_zone(60)
        .compiler(|compiler| compiler.base_path(&files).unwrap().namespace("n", "urn:notes"))
}
