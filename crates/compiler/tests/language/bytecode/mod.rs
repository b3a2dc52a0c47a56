//! What each optimizer rule does: the result, and the bytecode.
//! `UPDATE_EXPECT=1 cargo test -p xpath4-compiler bytecode` fills in the bytecode.

mod calls;
mod loops;
mod paths;

use expect_test::Expect;
use xpath4_compiler::{Settings, compile};
use xpath4_testing::cases;

/// Checks one case, and the bytecode of its expression.
#[track_caller]
fn check(case: &str, bytecode: Expect) {
    crate::check(case);
    let settings = Settings { checks: false, ..Settings::default() };
    bytecode.assert_eq(&compile(&cases(case)[0].expression, &settings).unwrap().to_string());
}
