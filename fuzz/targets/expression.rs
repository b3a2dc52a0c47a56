//! The compiler and the VM: where both finish, the optimizer changes no result.

#![no_main]

use std::sync::LazyLock;
use std::time::UNIX_EPOCH;

use xpath4::{Compiler, Document, Sandbox};
use xpath4_fuzz::{bounded, show};

const XML: &str = "<r xmlns:p='urn:p'><a id='1' n='2'>x<b>3</b><b>4.5</b></a><!--c-->\
                   <a id='2'><p:c><b/>y</p:c><?t d?></a>z</r>";
/// Functions whose results may differ between two evaluations.
const UNSTABLE: [&str; 2] = ["generate-id", "function-identity"];

static DOCUMENT: LazyLock<Document> = LazyLock::new(|| Document::parse_xml(XML).unwrap());
static MODULES: LazyLock<Sandbox> = LazyLock::new(|| {
    let module = "module namespace m = 'urn:m'; declare variable $m:v := <v/>;
                  declare function m:f($n, $m := 1) { if ($n) { <f>{ m:f($n - $m) }</f> } };";
    Sandbox::new().resource("urn:m", module)
});

libfuzzer_sys::fuzz_target!(|expression: &str| {
    let [optimized, plain] = [true, false].map(|optimize| {
        bounded(|| {
            let compiler = Compiler::new().namespace("p", "urn:p").variable("v").optimize(optimize);
            let as_xquery = |_| compiler.clone().xquery(true).sandbox(&MODULES).compile(expression);
            let query = compiler.compile(expression).or_else(as_xquery)?;
            let evaluation = query.evaluation().context(&*DOCUMENT).current_time(UNIX_EPOCH);
            show(&evaluation.variable("v", 2).evaluate()?)
        })
    });
    if let (Ok(optimized), Ok(plain)) = (optimized, plain)
        && !UNSTABLE.iter().any(|name| expression.contains(name))
    {
        assert_eq!(optimized, plain, "the optimizer changes the result");
    }
});
