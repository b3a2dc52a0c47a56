//! Compiled programs.

use std::ops::Range;
use std::sync::Arc;

use xpath4_stdlib::catalog::Entry;
use xpath4_stdlib::context::StaticContext;
use xpath4_stdlib::modules::Prolog;
use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::node_test::NodeTest;
use xpath4_xdm::types::{FunctionType, Shared};
use xpath4_xdm::{Annotations, Axis, Error, Handle, QName, Result, Value};

use crate::operand::Register;
use crate::{Coercion, Instruction, Search, Sieve};

/// Verified bytecode with the static context that it was compiled in.
pub struct Program {
    pub(crate) tables: Tables,
    pub(crate) statics: Handle<StaticContext>,
}

/// The code and all that its operands refer to.
#[derive(Default)]
pub struct Tables {
    pub code: Vec<Instruction>,
    /// For each instruction, the bytes of the source text that it came from.
    pub spans: Vec<Range<u32>>,
    /// The last one is the whole expression. It yields the result, and its arguments are whether
    /// there is a context value, that value, the external variables, and then the context position
    /// and size if it reads either.
    pub routines: Vec<Routine>,
    /// For each external variable, whether the expression refers to it.
    pub uses_variable: Vec<bool>,
    pub uses_context: bool,
    pub constants: Vec<Value>,
    pub steps: Vec<(Axis, NodeTest)>,
    pub functions: Vec<&'static Entry>,
    pub operators: Vec<Operator>,
    pub coercions: Vec<Coercion>,
    pub searches: Vec<Search>,
    pub sieves: Vec<Sieve>,
    pub splits: Vec<Split>,
    pub claims: Vec<Claim>,
    /// The number of expressions whose last value an evaluation remembers.
    pub memories: usize,
    /// Absent for XPath.
    pub prolog: Option<Arc<Prolog>>,
}

/// What a new fiber takes from a frame, in order to run a part of that frame's code.
#[derive(Default)]
pub struct Split {
    /// The registers of the enclosing code that the part reads. Both fibers keep their values.
    pub shared: Vec<Register>,
    /// The registers from this one on are the part's own, and move.
    pub first_own: u32,
}

/// What the compiler has inferred about a value. Only programs with checks have any.
pub struct Claim {
    pub text: String,
    pub holds: Box<dyn Fn(&Value) -> bool + Send + Sync>,
}

/// The body of a function, or the whole expression.
#[derive(Default)]
pub struct Routine {
    pub code: Range<u32>,
    /// The size of its frame, which starts with the parameters and then the captured values.
    pub registers: u32,
    pub parameters: u32,
    pub captures: u32,
    /// Absent if every parameter and the result have the type `item()*`.
    pub signature: Option<Shared<FunctionType>>,
    pub title: Option<Arc<Title>>,
}

/// What a function item of XQuery has besides its signature.
pub struct Title {
    pub name: Option<QName>,
    pub annotations: Annotations,
    /// What all references to one declared function with one arity have in common.
    pub definition: Option<u64>,
}

impl Program {
    /// Fails if the code could reach outside its frames or tables.
    pub fn new(tables: Tables, statics: Handle<StaticContext>) -> Result<Program> {
        crate::verify::verify(&tables)?;
        Ok(Program { tables, statics })
    }

    pub fn statics(&self) -> &Handle<StaticContext> {
        &self.statics
    }

    /// Whether the expression refers to the context value.
    pub fn uses_context(&self) -> bool {
        self.tables.uses_context
    }

    /// For each external variable, whether the expression refers to it.
    pub fn uses_variable(&self) -> &[bool] {
        &self.tables.uses_variable
    }

    pub fn prolog(&self) -> Option<&Arc<Prolog>> {
        self.tables.prolog.as_ref()
    }

    /// Gives `error` the place of the instruction at `address`, unless it has one.
    #[cold]
    pub(crate) fn locate(&self, error: Error, address: usize) -> Error {
        let span = &self.tables.spans[address];
        let span = span.start as usize..span.end as usize;
        match self.prolog() {
            Some(prolog) => prolog.locate(error, span),
            None => error.at(span),
        }
    }

    /// Roughly the memory that the program holds, apart from what its constants have charged.
    pub fn table_bytes(&self) -> usize {
        let Tables {
            code,
            spans,
            routines,
            uses_variable,
            uses_context: _,
            constants,
            steps,
            functions,
            operators,
            coercions,
            searches,
            sieves,
            splits,
            claims,
            memories: _,
            prolog,
        } = &self.tables;
        fn bytes<T>(table: &Vec<T>) -> usize {
            table.capacity() * size_of::<T>()
        }
        // Steps, operators, coercions and splits hold about as much again in names, types and lists.
        size_of::<Program>()
            + prolog.as_ref().map_or(0, |prolog| prolog.bytes())
            + bytes(code)
            + bytes(spans)
            + bytes(routines)
            + bytes(uses_variable)
            + bytes(constants)
            + bytes(functions)
            + bytes(claims)
            + 2 * (bytes(steps) + bytes(operators) + bytes(coercions) + bytes(splits))
            + bytes(sieves)
            + sieves.iter().map(Sieve::held_bytes).sum::<usize>()
            + bytes(searches)
            + searches.iter().map(Search::held_bytes).sum::<usize>()
    }

    pub(crate) fn main(&self) -> &Routine {
        &self.tables.routines[self.tables.routines.len() - 1]
    }
}
