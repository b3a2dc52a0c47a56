//! The IR as an indented outline.

use std::fmt::{self, Write};

use super::{Binding, Graph, Id, Items, Op, Properties, Var};

/// Deeper levels are not indented further, so that the text stays linear in size.
const DEEPEST_INDENT: usize = 40;

impl Graph {
    pub fn describe(&self, root: Id) -> String {
        let (mut text, mut pending) = (String::new(), vec![(root, 0)]);
        while let Some((id, depth)) = pending.pop() {
            let indent = "  ".repeat(DEEPEST_INDENT.min(depth));
            let _ = writeln!(text, "{indent}{}  : {}", heading(&self[id].op), self[id].properties);
            pending
                .extend(self[id].op.children().iter().rev().map(|&(child, _)| (child, depth + 1)));
        }
        text
    }
}

fn name(variable: Var) -> String {
    format!("${}", variable.index())
}

fn bound(binding: Binding) -> String {
    binding.variables().map(name).collect::<Vec<_>>().join(" at ")
}

fn names(parameters: &[Var]) -> String {
    parameters.iter().copied().map(name).collect::<Vec<_>>().join(", ")
}

fn heading(op: &Op) -> String {
    let word = match op {
        Op::Constant(value) => return xpath4_vm::describe_constant(value),
        Op::Variable(variable) => return name(*variable),
        Op::Let { variable, .. } => return format!("let {}", name(*variable)),
        Op::For { binding, .. } => return format!("for {}", bound(*binding)),
        Op::Filter { binding, .. } => return format!("filter {}", bound(*binding)),
        Op::Select { comparison: Some(comparison), .. } => {
            return format!("select position {comparison:?}");
        }
        Op::Slice { first, last, .. } => return format!("slice {first} to {last}"),
        Op::Fold { accumulator, item, .. } => {
            return format!("fold {} {}", name(*accumulator), name(*item));
        }
        Op::Generate { binding, .. } => return format!("generate {}", bound(*binding)),
        Op::TakeWhile { binding, .. } => return format!("take while {}", bound(*binding)),
        Op::SortWith { pair, .. } => return format!("sort with {}", names(pair)),
        Op::Pairs { .. } => return format!("pairs {}", names(&op.variables())),
        Op::Tuples { arrangement, variables, position, condition, .. } => {
            let arranged = arrangement.as_ref().map_or(String::new(), |own| format!(" {own:?}"));
            let counted = position.map_or(String::new(), |own| format!(" count {}", name(own)));
            let stops = if condition.is_some() { " while" } else { "" };
            return format!("tuples {}{arranged}{counted}{stops}", names(variables));
        }
        Op::Windows { window, .. } => {
            let kind = if window.is_sliding { "sliding" } else { "tumbling" };
            return format!("{kind} windows {}", names(&op.variables()));
        }
        Op::While { tests_first: true, .. } => return format!("while {}", names(&op.variables())),
        Op::While { .. } => return format!("do while {}", names(&op.variables())),
        Op::Search { search, .. } => return format!("search {:?} {:?}", search.place, search.part),
        Op::Arithmetic { operator, .. } => return operator.to_string(),
        Op::Walk { axis, test, .. } => return format!("walk {axis}::{test:?}"),
        Op::Step { axis, test, .. } => return format!("step {axis}::{test:?}"),
        Op::Coerce { coercion, .. } => return format!("coerce to {}", coercion.wanted),
        Op::Apply { operator, .. } => return operator.to_string(),
        Op::Call { function, .. } => return format!("{function:?}"),
        Op::Function { parameters, .. } => return format!("fn({})", names(parameters)),
        Op::Routine { parameters, .. } => return format!("routine({})", names(parameters)),
        Op::Enter { routine, .. } => return format!("enter {}", name(*routine)),
        Op::Slot { slot, .. } => return format!("slot {}", name(*slot)),
        Op::Cached { slot, .. } => return format!("cached in {}", name(*slot)),
        Op::Kept { slot, .. } => return format!("kept in {}", name(*slot)),
        Op::Assign { cells, .. } => return format!("assign {}", names(cells)),
        Op::Cell { .. } => "cell",
        Op::Compare { comparison, .. } => comparison.symbol(),
        Op::Sequence { .. } => "sequence",
        Op::Defer { .. } => "defer",
        Op::Attempt { .. } => "attempt",
        Op::Try { .. } => "try",
        Op::Select { .. } => "select",
        Op::Probe { .. } => "probe",
        Op::Remembered { .. } => "remembered",
        Op::Last { .. } => "last",
        Op::Count { .. } => "count",
        Op::Sum { .. } => "sum",
        Op::If { .. } => "if",
        Op::And { .. } => "and",
        Op::Or { .. } => "or",
        Op::Not { .. } => "not",
        Op::Exists { .. } => "exists",
        Op::PredicateTruth { .. } => "selects",
        Op::Concat { .. } => "||",
        Op::Lookup { .. } => "lookup",
        Op::Invoke { .. } => "invoke",
    };
    word.to_owned()
}

impl fmt::Display for Properties {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const NAMES: [(Items, &str); 13] = [
            (Items::NONE, "nothing"),
            (Items::INTEGER, "integer"),
            (Items::DOUBLE, "double"),
            (Items::NUMERIC, "number"),
            (Items::STRING, "string"),
            (Items::BOOLEAN, "boolean"),
            (Items::UNTYPED, "untyped"),
            (Items::ATOMIC, "atomic"),
            (Items::XNODE, "node"),
            (Items::GNODE, "gnode"),
            (Items::MAP, "map"),
            (Items::ARRAY, "array"),
            (Items::CALLABLE, "function"),
        ];
        let narrowest = NAMES.iter().find(|(items, _)| self.items.is_within(*items));
        let item = narrowest.map_or("item", |entry| entry.1);
        let occurrence = match (self.may_be_empty, self.may_be_many) {
            (false, false) => "",
            (true, false) => "?",
            (false, true) => "+",
            (true, true) => "*",
        };
        let ordered = if self.may_be_many && self.is_sorted() { " ordered" } else { "" };
        let lazy = if self.may_be_lazy { " maybe lazy" } else { "" };
        write!(f, "{item}{occurrence}{ordered}{lazy}")
    }
}
