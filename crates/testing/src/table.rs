//! Splits a table into its cases.

/// An expression, and the outcome that it must have.
#[derive(Debug, PartialEq)]
pub struct Case {
    pub expression: String,
    pub expected: String,
}

/// The cases of a table. It panics if the table ends in an expression without an outcome, since
/// that case would check nothing.
#[track_caller]
pub fn cases(table: &str) -> Vec<Case> {
    let (mut cases, mut lines) = (Vec::new(), Vec::new());
    for line in table.lines().map(str::trim) {
        if line.is_empty() || line.starts_with("# ") {
            continue;
        }
        match line.split_once('→') {
            None => lines.push(line),
            Some((last, expected)) => {
                lines.push(last);
                let expression = std::mem::take(&mut lines).join("\n").trim_end().to_owned();
                cases.push(Case { expression, expected: expected.trim().to_owned() });
            }
        }
    }
    assert!(lines.is_empty(), "this expression has no arrow and no outcome: {}", lines.join(" "));
    cases
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_expression_runs_up_to_its_arrow() {
        let found = cases("# A comment → no\n 1 +\n\n 2\n → 3\n#a → #a");
        let found: Vec<_> = found.iter().map(|case| (&*case.expression, &*case.expected)).collect();
        assert_eq!(found, [("1 +\n2", "3"), ("#a", "#a")]);
    }

    #[test]
    #[should_panic = "no arrow and no outcome: 2"]
    fn a_case_needs_an_outcome() {
        cases("1 → 1\n2");
    }
}
