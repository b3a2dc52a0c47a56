//! Starts a program, for its whole result or for a lazy one, and holds what its fibers share.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use xpath4_stdlib::Context;
use xpath4_stdlib::context::DynamicContext;
use xpath4_stdlib::modules::{Circular, Circulars, RunState};
use xpath4_xdm::Handle;
use xpath4_xdm::sequence::{Lazy, Piece, Source};
use xpath4_xdm::threads::Loan;
use xpath4_xdm::{Item, Result, Value, bail, budget};

use crate::Program;
use crate::fiber::Fiber;
use crate::generator::Generator;
use crate::memories::Memories;

pub const DEFAULT_MAX_CALL_DEPTH: usize = 10_000_000;

/// What one evaluation gets from the host.
pub struct Input {
    pub dynamics: Handle<DynamicContext>,
    pub context_value: Option<Value>,
    /// The context position and size.
    pub position: [i64; 2],
    /// One for each variable that the program was compiled with.
    pub variables: Vec<Value>,
    pub max_call_depth: usize,
}

impl Default for Input {
    fn default() -> Input {
        Input {
            dynamics: Handle::default(),
            context_value: None,
            position: [1, 1],
            variables: Vec::new(),
            max_call_depth: DEFAULT_MAX_CALL_DEPTH,
        }
    }
}

/// Computes the whole result.
pub fn evaluate(program: &Arc<Program>, input: Input) -> Result<Value> {
    evaluate_module(program, input).map(|(result, _)| result)
}

/// Owns the values of the global variables of XQuery that may depend on each other in a circle.
/// The evaluation has only a weak reference, since such a value may hold the evaluation in turn.
type Owner = Option<Arc<Circulars>>;

/// Like [`evaluate`], for a caller that goes on to call the functions in the result. It keeps the
/// `Owner` for as long as it does.
#[inline]
pub fn evaluate_module(program: &Arc<Program>, input: Input) -> Result<(Value, Owner)> {
    let (evaluation, mut fiber, owner) = start(program, input)?;
    fiber.lists.begin();
    fiber.run(&evaluation)?;
    let mut result = Value::Empty;
    fiber.lists.end(&mut result)?;
    Ok((result, owner))
}

/// The result as a lazy sequence. Nothing is computed until it is read.
pub fn stream(program: &Arc<Program>, input: Input) -> Result<Value> {
    if circular_variables(program) > 0 {
        // A generator may end before its last piece is read, so the iterator must hold the owner.
        return iterate(program, input).map(Value::lazy);
    }
    let (evaluation, fiber, _) = start(program, input)?;
    Ok(Value::Lazy(Lazy::of_pieces(Generator::new(evaluation, fiber))))
}

/// The items of the result, for one reader.
pub fn iterate(
    program: &Arc<Program>,
    input: Input,
) -> Result<impl Iterator<Item = Result<Item>> + use<>> {
    let (evaluation, fiber, owner) = start(program, input)?;
    let (mut generator, mut pending) =
        (Generator::new(evaluation, fiber), Value::Empty.into_iter());
    let mut next = move || loop {
        // This makes the closure capture the owner, and so keep it alive.
        let _ = &owner;
        if let Some(item) = pending.try_next()? {
            return Ok(Some(item));
        }
        match generator.next_piece()? {
            Piece::More(Value::Item(item)) => return Ok(Some(item)),
            Piece::Last(Value::Empty) => return Ok(None),
            Piece::More(items) | Piece::Last(items) => pending = items.into_iter(),
        }
        budget::tick()?;
    };
    Ok(std::iter::from_fn(move || next().transpose()))
}

fn circular_variables(program: &Program) -> usize {
    program.prolog().map_or(0, |prolog| prolog.circular_variables)
}

fn start(program: &Arc<Program>, input: Input) -> Result<(Handle<Evaluation>, Box<Fiber>, Owner)> {
    let Input { dynamics, context_value, position, mut variables, max_call_depth } = input;
    let (main, declared) = (program.main(), program.uses_variable().len());
    if variables.len() != declared {
        bail!(
            XPDY0002,
            "the expression has {declared} variables, but {} are given",
            variables.len()
        );
    }
    // The main routine has two further parameters if it reads the context position or size.
    if main.parameters as usize > declared + 2 {
        variables.extend(position.map(Value::integer));
    }
    let mut focus = [context_value.is_some().into(), context_value.unwrap_or_default()];
    let mut fiber = Fiber::first(program, max_call_depth);
    fiber.enter(main, &mut focus, &[])?;
    for (place, value) in fiber.stack.registers[2..].iter_mut().zip(&mut variables) {
        place.move_from(value);
    }
    let count = circular_variables(program);
    let owner = (count > 0).then(|| Arc::new(Mutex::new(vec![Circular::Unset; count])));
    let run = RunState::new(max_call_depth, owner.as_ref().map_or_else(Weak::new, Arc::downgrade));
    let context = Context::of_run(program.statics.clone(), dynamics, run);
    let (memories, keeper) = Memories::new(program);
    fiber.keeper = keeper;
    let evaluation = Evaluation {
        memories,
        program: program.clone(),
        context,
        max_call_depth,
        first: Loan::default(),
        idle: Mutex::default(),
    };
    Ok((Handle::new(evaluation), fiber, owner))
}

/// What the fibers of one evaluation share.
pub struct Evaluation {
    pub program: Arc<Program>,
    pub context: Context,
    pub max_call_depth: usize,
    pub memories: Memories,
    /// The fiber for callbacks from built-in functions, unless one is already running on it.
    first: Loan<Option<Box<Fiber>>>,
    /// Fibers that have ended and hold no values. Reusing one saves resolving its node tests again.
    #[allow(clippy::vec_box, reason = "a fiber changes hands often, and is large")]
    idle: Mutex<Vec<Box<Fiber>>>,
}

impl Evaluation {
    /// Lends `work` a fiber. After an error the fiber is dropped, since frames are left on it.
    #[inline(always)]
    pub fn with_fiber<T>(&self, work: impl FnOnce(&mut Fiber) -> Result<T>) -> Result<T> {
        self.first.with(|first| {
            let mut other = None;
            let place = first.unwrap_or(&mut other);
            let outcome = work(place.get_or_insert_with(|| self.borrow_fiber()));
            if outcome.is_err() {
                *place = None;
            }
            if let Some(fiber) = other {
                self.return_fiber(fiber);
            }
            outcome
        })
    }

    pub fn borrow_fiber(&self) -> Box<Fiber> {
        let idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner).pop();
        idle.unwrap_or_else(|| Box::new(Fiber::new(&self.program, self.max_call_depth)))
    }

    pub fn return_fiber(&self, fiber: Box<Fiber>) {
        const MOST_KEPT: usize = 16;
        let mut idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        if idle.len() < MOST_KEPT {
            idle.push(fiber);
        }
    }
}
