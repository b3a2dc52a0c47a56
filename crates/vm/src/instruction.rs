//! The instruction set. This one table gives the enum, the disassembler, the verifier and the
//! compiler's liveness analysis what they need.
//!
//! Any register can hold any value. An instruction tries its common case inline and leaves the
//! rest to the operators in `xpath4_stdlib`. A conditional jump is taken if its test equals `when`.
//! `docs/bytecode.md` defines the terms that the table uses, such as *list*, *walk* and *split*.

use crate::operand::{Operand, Usage, usage};

macro_rules! instructions {
    ($($(#[doc = $doc:literal])* $name:ident { $($field:ident: $usage:ident),* })*) => {
        #[derive(Clone, Copy, Debug)]
        pub enum Instruction {
            $($(#[doc = $doc])* $name { $($field: <usage::$usage as Usage>::Field),* },)*
        }

        /// For the manual: each name, its operands with their usage, and its description.
        #[cfg(test)]
        const ROWS: &[(&str, &[&str], &str)] = &[
            $((stringify!($name), &[$(concat!(stringify!($field), ": ", stringify!($usage))),*], concat!($($doc),*)),)*
        ];

        impl Instruction {
            pub fn name(&self) -> &'static str {
                match self { $(Instruction::$name { .. } => stringify!($name),)* }
            }

            #[inline(always)]
            pub fn visit_operands(&mut self, mut visit: impl FnMut(Operand<'_>)) {
                match self {
                    $(Instruction::$name { $($field),* } => { $(visit(usage::$usage::view($field));)* })*
                }
            }
        }
    };
}

instructions! {
    /// `target = constant`
    Load { target: Write, constant: Constant }
    /// `target = value`
    LoadInteger { target: Write, value: Integer }
    /// `target = value`
    LoadBoolean { target: Write, value: Flag }
    /// `target = ()`
    Clear { target: Write }
    /// `target = source`
    Copy { target: Write, source: Read }
    /// `target = source`. The source gives up its value, which so has one holder fewer.
    Move { target: Write, source: Update }
    /// Empties `target` if it may hold a lazy sequence, so that the items which others read of that can be freed.
    Release { target: Write }
    /// Panics unless `source` has the properties that the compiler inferred. Only debug builds emit it.
    Check { source: Read, claim: Claim }

    /// `target = left + right`
    Add { target: Write, left: Read, right: Read }
    /// `target = left - right`
    Subtract { target: Write, left: Read, right: Read }
    /// `target = left * right`
    Multiply { target: Write, left: Read, right: Read }
    /// `target = left div right`
    Divide { target: Write, left: Read, right: Read }
    /// `target = left idiv right`
    Quotient { target: Write, left: Read, right: Read }
    /// `target = left mod right`
    Modulo { target: Write, left: Read, right: Read }
    /// `target = left + right`
    AddInteger { target: Write, left: Read, right: Integer }
    /// `target = left - right`
    SubtractInteger { target: Write, left: Read, right: Integer }
    /// `target = left * right`
    MultiplyInteger { target: Write, left: Read, right: Integer }
    /// `target = left idiv right`
    QuotientInteger { target: Write, left: Read, right: Integer }
    /// `target = left mod right`
    ModuloInteger { target: Write, left: Read, right: Integer }
    /// `total = sum((total, source), ())`
    Accumulate { total: Update, source: Read }
    /// If `left` and `right` are two integers or two doubles, sets `target` to the one that `comparison` prefers, and jumps.
    Choose { target: Maybe, left: Read, comparison: Compared, right: Read, to: Label }
    /// `target = first to last`
    Range { target: Write, first: Read, last: Read }
    /// `target = parts[0] || parts[1] || …`
    Join { target: Write, parts: Arguments }
    /// `target = left op right`, which is empty if a value comparison has an empty operand.
    Compare { target: Write, left: Read, comparison: Compared, right: Read }

    /// Goes to `to`.
    Jump { to: Label }
    /// Tests the effective boolean value of `source`.
    JumpIf { when: Flag, source: Read, to: Label }
    /// Tests `exists(source)`.
    JumpIfExists { when: Flag, source: Read, to: Label }
    /// Tests whether `source` is a lazy sequence.
    JumpIfLazy { when: Flag, source: Read, to: Label }
    /// Tests whether `source` is one map.
    JumpIfMap { when: Flag, source: Read, to: Label }
    /// Tests `source` with the `instance of` that is `operator`.
    BranchType { when: Flag, source: Read, operator: Operator, to: Label }
    /// Tests the predicate truth value of `source` at `position`.
    JumpIfSelected { when: Flag, source: Read, position: Read, to: Label }
    /// Tests `left op right`.
    Branch { when: Flag, left: Read, comparison: Compared, right: Read, to: Label }
    /// Tests `left op right`.
    BranchInteger { when: Flag, left: Read, comparison: Compared, right: Integer, to: Label }
    /// Tests `left op right`, where `right` is a string and the collation is by codepoints.
    BranchText { when: Flag, left: Read, comparison: Compared, right: Constant, to: Label }
    /// Tests `contains`, `starts-with` or `ends-with` of `source` and a constant.
    BranchSearch { when: Flag, source: Read, search: Search, to: Label }

    /// Moves the first item of `source` to `item` and jumps, unless there is none.
    Next { item: Write, source: Update, to: Label }
    /// Like `Next`, but an endless array moves to `item` with its members unread.
    NextWhole { item: Write, source: Update, to: Label }
    /// Starts a loop over `source?*`, its members or its entries, as `operator` says. If `source` can be read in place, `index` counts the parts; otherwise `source = operator(source)`.
    BeginParts { source: Update, index: Write, operator: Operator }
    /// Like `Next`, for the loop that `BeginParts` started. With `unwraps`, `item` gets a member, or `item` and `second` get a key and its value.
    NextPart { item: Write, second: Write, source: Update, index: Update, unwraps: Flag, to: Label }
    /// Moves the next members of the array `source` to the `values`, advances `index` past them and jumps, unless there are none.
    NextTuple { values: Results, source: Update, index: Update, to: Label }
    /// Jumps if `source` is known to have no item left for `Next`.
    JumpIfSpent { source: Read, to: Label }
    /// Adds one to `counter`, and jumps if that makes it `last`.
    CountTo { counter: Update, last: Integer, to: Label }
    /// Starts a list, which is the current one until it ends.
    BeginList {}
    /// Like `BeginList`. If an error comes before the list ends, the code goes on at `to`, and `target` = the items so far, and then the error for whoever reads that far.
    BeginAttempt { target: Write, to: Label }
    /// Starts the body of a `try`. If an error comes before `EndTry`, the code goes on at `to`, and `target` = a value that describes the error.
    BeginTry { target: Write, to: Label }
    /// Ends the body of a `try`. It first reads a lazy `source` to its end, so that its errors are caught too.
    EndTry { source: Update }
    /// Starts a list of the tuples of a FLWOR expression, each from one `PushAll` or one array. It ends as one array of their values, which `operator` has grouped or ordered.
    BeginTuples { operator: Operator }
    /// Starts a list for a function's result. If the caller would only yield that result, it starts none, so that the items go straight to the reader of the fiber.
    BeginResult {}
    /// Starts a list that ends as an array. `Push` adds a member for each item, and `PushAll` one for each value.
    BeginArray {}
    /// Starts a list whose items go one by one to the first parameter of `function`. The `others` are its other arguments.
    BeginReduce { function: Function, others: Arguments }
    /// Starts a list that ends as the items of `source`, sorted by the answers that `NextPair` gets.
    BeginSort { source: Update }
    /// Gives the current sort the `answer` for its last pair of items. Unless the order is now known, sets `left` and `right` to the next pair and jumps.
    NextPair { left: Write, right: Write, answer: Read, to: Label }
    /// Adds `source` to the current list. A source that is not a single item gives up its value.
    Push { source: Update }
    /// Adds each of the `values` to the current list, and leaves their registers empty.
    PushAll { values: Arguments }
    /// Adds `source?*` to the current list.
    PushContent { source: Read }
    /// Adds the members of the arrays in `source` to the current array.
    PushMembers { source: Read }
    /// Adds a key and its value to the current list of `map:merge`, without making a map of them.
    PushEntry { entry: Arguments }
    /// Jumps if no further item can change the result of the current list's function.
    JumpIfSettled { to: Label }
    /// Ends the current list: `target` = its items, or the result of its function. If there is no list, `target = ()`, and a fiber that has no other frame ends.
    EndList { target: Write }
    /// Starts a list that is written, as it is made, into a new tree.
    BeginTree {}
    /// Writes what the constructor `operator` makes into the current tree: the start of an element or a document, or an attribute or a text.
    WriteNode { operator: Operator, operands: Arguments }
    /// Ends the innermost element of the current tree.
    EndElement {}
    /// Ends the current tree: `target` = its root.
    EndTree { target: Write }
    /// `target = (target, source)`, in place if the longer one has no other holder.
    Concatenate { target: Update, source: Update }
    /// `target = source[position]`
    Select { target: Write, source: Read, position: Read, is_last: Last }
    /// `target = count(source)`
    Count { target: Write, source: Read, is_last: Last }

    /// Sets `target = function(source)` and jumps, if that is just the text, number or name of an XML node, or the digits of an integer.
    Access { target: Maybe, function: Function, source: Read, to: Label }
    /// `target = origins/axis::test`, in document order.
    Step { target: Write, origins: Read, step: Step }
    /// `target = origin/axis::test[position]`, for one origin.
    StepAt { target: Write, origin: Read, step: Step, position: Read }
    /// `target = origin/axis::test[last()]`, for one origin.
    StepLast { target: Write, origin: Read, step: Step }
    /// Tests `exists(origin/axis::test)`, for any number of origins.
    JumpIfStep { when: Flag, origin: Read, step: Step, to: Label }
    /// Tests the general comparison `origin/axis::test op right`, with `right` as in `BranchText`.
    BranchStep { when: Flag, origin: Read, step: Step, comparison: Compared, right: Constant, to: Label }
    /// `total = total + count(origin/axis::test)` for one origin.
    CountStep { total: Update, origin: Read, step: Step }
    /// Puts `node` and `cursor` at the start of the axis from one origin, or jumps if it is empty.
    BeginWalk { node: Write, cursor: Write, origin: Read, step: Step, to: Label }
    /// Starts a walk over the nodes that `cursor` holds, and jumps unless there are none.
    BeginListed { node: Write, cursor: Update, to: Label }
    /// Moves `node` along its walk, and jumps at one that passes the `sieve`. Otherwise `is_undecided` tells whether it stopped at one that the sieve cannot judge, or at the end. With `advances`, it starts at the next node.
    Sift { node: Update, cursor: Update, advances: Flag, sieve: Sieve, is_undecided: Write, to: Label }
    /// Like `Sift`, but it counts the nodes that pass in `total`, and jumps only at one that the sieve cannot judge.
    CountSifted { node: Update, cursor: Update, advances: Flag, sieve: Sieve, total: Update, to: Label }
    /// Moves `node` along the axis and jumps, unless it is at the end.
    Walk { node: Update, cursor: Update, step: Step, to: Label }

    /// `target = source?(key)`
    Lookup { target: Write, source: Read, key: Read, is_last: Last }
    /// `target = source?key`. With `takes`, the value may move out of its container.
    LookupConstant { target: Write, source: Read, key: Constant, is_last: Last, takes: Flag }
    /// If the map or array `source` has the `key`, sets `target` to its value and jumps. With `takes`, the value may move out of its container if `key` equals `replaced`, whose entry is about to be overwritten.
    Fetch { target: Maybe, source: Read, key: Read, replaced: Read, takes: Flag, to: Label }
    /// Like `Apply` for the constructor of a map or an array. It reuses the memory of one of the same shape that `target` holds.
    Make { target: Write, operator: Operator, operands: Arguments }
    /// `target` = `source` after coercion. If they are one register, the value is not copied.
    Coerce { target: Write, source: Read, coercion: Coercion }
    /// `target = operator(operands…)`
    Apply { target: Write, operator: Operator, operands: Arguments }
    /// `target = function(arguments…)`, for a built-in whose arguments are coerced. With `releases`, the arguments then let go of any containers.
    Call { target: Write, function: Function, arguments: Arguments, releases: Flag }

    /// `ticket` = the number that `memory` has for these `watched` values. Small subtrees are not worth remembering and give `()`, unless the expression `leaves_subtrees`.
    Watch { ticket: Write, memory: Integer, watched: Arguments, leaves_subtrees: Flag }
    /// If the memory has a value for `ticket`, sets `target` to it and jumps.
    Recall { target: Write, ticket: Read, memory: Integer, to: Label }
    /// Keeps `source` in the memory, unless other watched values have given that a newer ticket.
    Remember { source: Read, ticket: Read, memory: Integer }

    /// `target` = a function item that runs `routine` with `captures` after its arguments.
    Closure { target: Write, routine: Routine, captures: Arguments }
    /// `target = function(arguments…)`. The callee's frame starts at the first argument.
    Invoke { target: Write, function: Read, arguments: Arguments, is_last: Last }
    /// Like `Invoke`, but a callee in bytecode replaces the current frame. A `Return` follows it.
    TailInvoke { target: Write, function: Read, arguments: Arguments, is_last: Last }
    /// `target = routine(arguments…)`, for a function that is known and captures nothing.
    Enter { target: Write, routine: Routine, arguments: Arguments }
    /// Like `Enter`, but the callee replaces the current frame.
    TailEnter { routine: Routine, arguments: Arguments }
    /// Ends the current frame with the result `source`.
    Return { source: Update }

    /// If there is a current list, ends it and jumps. `target` = its items, followed lazily by those that a new fiber yields by running the code from here on.
    Fork { target: Write, split: Split, to: Label }
    /// Jumps, and leaves the code from here on to a new fiber. `target` = a lazy sequence of the value that this fiber delivers.
    Defer { target: Write, split: Split, to: Label }
    /// Ends the fiber that `Defer` made for `split`, with the value `source`. In any other fiber it does nothing.
    Deliver { source: Update, split: Split }
    /// Like `Push`, but if there is no current list, it hands `source` to the reader of this fiber.
    Yield { source: Update }
    /// Ends a routine that yields.
    End {}
}

const _: () = assert!(size_of::<Instruction>() <= 24);

impl Instruction {
    /// Whether the instruction after this one can come next.
    pub fn falls_through(&self) -> bool {
        use Instruction::{End, Jump, Return, TailEnter};
        !matches!(self, Jump { .. } | TailEnter { .. } | Return { .. } | End {})
    }
}

#[test]
fn the_manual_lists_the_table() {
    let manual = expect_test::expect_file!["../../../docs/bytecode.md"];
    let introduction = manual.data().split("| instruction").next().unwrap().to_owned();
    let rows = ROWS.iter().map(|(name, operands, effect)| {
        format!("| `{name}` | {} |{} |\n", operands.join(", "), effect.replace('|', "\\|"))
    });
    let table = "| instruction | operands | effect |\n|---|---|---|\n".to_owned()
        + &rows.collect::<String>();
    manual.assert_eq(&(introduction + &table));
}
