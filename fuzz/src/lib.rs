//! What the fuzz targets share: limits, and checks that must hold for any input. It uses the engine
//! only through the public `xpath4` crate, and must not know libFuzzer.

use std::io::{self, Read};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use xpath4::{Compiler, Limits, Loader, Method, Query, Result, Serializer, Value};
use xpath4_sweep::allocator;

#[global_allocator]
static ALLOCATOR: allocator::Counting = allocator::Counting;

/// Runs `work` under limits that count steps instead of time, so that a finding can be repeated, and
/// checks what it has allocated. Work that counts no steps shows up as libFuzzer's time-out.
pub fn bounded<T>(work: impl FnOnce() -> T) -> T {
    const MOST_CHECKS: usize = 24;
    const MAX_MEMORY: isize = 4 << 20;
    let checks = AtomicUsize::new(0);
    let is_spent = move || checks.fetch_add(1, Relaxed) >= MOST_CHECKS;
    let before = allocator::restart();
    let outcome = Limits::new().max_memory(MAX_MEMORY as usize).interrupt(is_spent).run(work);
    let peak = allocator::counts().peak - before.held;
    assert!(peak <= 2 * MAX_MEMORY + 16_000_000, "{peak} bytes under a limit of {MAX_MEMORY}");
    outcome
}

/// Writes a value as text, so that two values can be compared.
pub fn show(value: &Value) -> Result<String> {
    Serializer::new().method(Method::Adaptive).to_string(value)
}

/// A *claim* is an expression that must be true, or raise an error, for any strings in its `N`
/// variables.
pub struct Claims<const N: usize> {
    variables: [&'static str; N],
    queries: Vec<Query>,
}

impl<const N: usize> Claims<N> {
    pub fn new(variables: [&'static str; N], claims: &[&str]) -> Self {
        let compiler = variables.into_iter().fold(Compiler::new(), Compiler::variable);
        let compile = |claim: &&str| compiler.compile(claim).expect("a claim compiles");
        Claims { variables, queries: claims.iter().map(compile).collect() }
    }

    /// Splits `input` at tabs into the values of the variables, and panics if a claim is false.
    pub fn check(&self, input: &str) {
        for query in &self.queries {
            let fields = input.splitn(N, '\t').chain(std::iter::repeat(""));
            let bindings = self.variables.iter().zip(fields);
            let evaluation =
                bindings.fold(query.evaluation(), |all, (name, field)| all.variable(name, field));
            assert!(!matches!(bounded(|| evaluation.test()), Ok(false)), "{query:?} is false");
        }
    }
}

/// Reads `bytes` whole and in small pieces, and checks that both give the same value.
pub fn read_both_ways(loader: &Loader, bytes: &[u8]) -> Option<Value> {
    let whole = bounded(|| loader.parse_bytes(bytes)).map(Value::from);
    let pieces = bounded(|| loader.read(Trickle(bytes))).map(Value::from);
    let outcomes = [&whole, &pieces];
    if !outcomes.iter().any(|outcome| outcome.as_ref().is_err_and(|e| e.limit().is_some())) {
        let [whole, pieces] = outcomes.map(|outcome| outcome.as_ref().ok().map(|v| show(v).ok()));
        assert_eq!(whole, pieces, "the size of the pieces matters");
    }
    whole.ok()
}

/// Checks that `value`, written with `method` and read back with `loader`, is written the same way
/// again.
pub fn check_round_trip(loader: &Loader, method: Method, value: &Value) {
    let serializer = Serializer::new().method(method);
    let Ok(written) = serializer.to_string(value) else { return };
    let again = loader.parse_str(&written).and_then(|read| serializer.to_string(read.value()));
    // JSON's `-0` is written for a double, and read as an integer, which has no negative zero.
    let unsigned = |text: &str| match method {
        Method::Json => text.replace("-0", "0"),
        _ => text.to_owned(),
    };
    assert_eq!(again.as_deref().ok().map(unsigned), Some(unsigned(&written)), "{again:?}");
}

/// Reads every record, up to the first error.
pub fn drain_records(loader: &Loader, bytes: &[u8]) {
    bounded(|| {
        if let Ok(records) = loader.records(Trickle(bytes)) {
            records.take_while(Result::is_ok).for_each(drop);
        }
    });
}

/// Gives a few bytes at a time, as a pipe may.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = buffer.len().min(1 + self.0.len() % 7);
        self.0.read(&mut buffer[..count])
    }
}
