//! What the cases of the functions cannot show, since no expression can set a limit of steps.

use xpath4_xdm::budget::Budget;
use xpath4_xdm::name::namespace;
use xpath4_xdm::{Limit, Value};

use crate::{Context, catalog};

#[test]
fn endless_input_ends_at_a_limit() {
    let context = Context::new(Default::default(), Default::default());
    for name in ["count", "sum", "max", "foot", "reverse", "sort", "all-different", "type-of"] {
        let entry = catalog::find(namespace::FN, name).unwrap();
        let function = catalog::function_item(entry, 1, &context);
        let naturals = Value::lazy((1_i64..).map(|number| Ok(number.into())));
        let outcome = Budget::default().with_max_steps(20_000).run(|| function.call([naturals]));
        assert_eq!(outcome.unwrap_err().limit(), Some(Limit::Time), "{name}");
    }
}
