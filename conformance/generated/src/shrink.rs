//! Makes an expression smaller for as long as it still shows a difference.

use std::time::{Duration, Instant};

use crate::expression::{Expression, Spelling};
use crate::generator::simple_expressions;
use crate::oracle::{Difference, Oracle};
use crate::types::{Count, Kind};

const TIME_ALLOWED: Duration = Duration::from_secs(10);

pub fn shrink(
    oracle: &Oracle,
    mut expression: Expression,
    mut difference: Difference,
) -> Difference {
    let start = Instant::now();
    let mut place = 0;
    // Shrinking ends when it has gone once round the tree without success.
    let mut failures = 0;
    while failures < expression.subexpressions().len() && start.elapsed() < TIME_ALLOWED {
        place %= expression.subexpressions().len();
        let smaller = replacements(&expression, place).into_iter().find_map(|replacement| {
            let mut candidate = expression.clone();
            *candidate.subexpression_mut(place) = replacement;
            // If a variable has lost its binding, all runs give a static error, which is no
            // difference.
            let found = oracle.judge(&candidate).difference?;
            found.is_like(&difference).then_some((candidate, found))
        });
        match smaller {
            Some(smaller) => ((expression, difference), failures) = (smaller, 0),
            None => (place, failures) = (place + 1, failures + 1),
        }
    }
    difference
}

/// The shorter expressions that could stand at `place`, shortest first.
fn replacements(whole: &Expression, place: usize) -> Vec<Expression> {
    let old = whole.subexpressions()[place];
    let mut found: Vec<Expression> = old.subexpressions().into_iter().cloned().collect();
    // A part must keep its kind, or the result might come to depend on the order among trees. Only
    // the whole expression may take any type.
    if place > 0 {
        let wanted = old.value_type.kind.clone().with(Count::Many);
        found.retain(|inner| inner.value_type.fits(&wanted));
        // Under another focus, `.` would be of another kind.
        found.retain(|inner| {
            inner.focus == old.focus || !inner.spell(Spelling::Stored).contains('.')
        });
        if !matches!(wanted.kind, Kind::Letter(_)) {
            found.extend(simple_expressions(&old.value_type));
        }
    }
    let length = |expression: &Expression| expression.spell(Spelling::Lazy).len();
    let old_length = length(old);
    found.retain(|new| length(new) < old_length);
    found.sort_by_cached_key(length);
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::expression::Part;

    #[test]
    fn a_difference_is_found_and_shrinks_to_its_cause() {
        let integers = |parts| Expression::new(Kind::INTEGER.with(Count::Many), parts);
        let text = |text: &str| Part::Text(text.into());
        let unequal =
            integers(vec![Part::Source { lazy: "(1, 3)".into(), stored: "(1, 2)".into() }]);
        let reversed = integers(vec![text("reverse("), Part::Child(unequal), text(")")]);
        let whole = integers(vec![text("(7, "), Part::Child(reversed), text(")")]);

        let oracle = Oracle::new(crate::fixture::Fixture::new(false));
        let difference = oracle.judge(&whole).difference.unwrap();
        let shrunk = shrink(&oracle, whole, difference);
        assert_eq!((&*shrunk.reference.query, &*shrunk.faulty.query), ("(1, 2)", "(1, 3)"));
    }
}
