//! Runs one job under limits, on the stack that the manual asks for, and watches it.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, LazyLock, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use xpath4::{Compiler, Limit, Limits, Query};
use xpath4_sweep::allocator::{self, Counts};

use crate::work::Job;

const STACK: usize = 1 << 20;
/// How long to wait for a job. That is far longer than any job takes that counts its steps, however
/// busy the machine is.
const PATIENCE: Duration = Duration::from_secs(20);
/// A job this short is not repeated. Even if each step between two checks were such a job, they
/// would take under 100 ms in all.
const TOO_SHORT_TO_MATTER: Duration = Duration::from_micros(20);

/// A query that takes one step, as whatever follows a job would. The engine checks the work that a
/// job has noted only at the next step.
static ONE_STEP: LazyLock<Query> =
    LazyLock::new(|| Compiler::new().optimize(false).compile("(1, 2) ! ()").expect("it compiles"));

#[derive(Clone, Copy)]
pub struct Plan {
    pub max_memory: usize,
    /// The job is cancelled at this check of the limits.
    pub max_checks: usize,
    /// For how long the job is repeated while no check comes, as it might be in a loop.
    pub repeats_for: Duration,
}

#[derive(Clone, Copy, Default)]
pub struct Observation {
    pub limit: Option<Limit>,
    pub succeeded: bool,
    pub peak: usize,
    pub volume: usize,
    pub checks: usize,
    /// The most that passed without a check.
    pub unchecked: Stretch,
}

#[derive(Clone, Copy, Default)]
pub struct Stretch {
    pub time: Duration,
    pub volume: usize,
    pub allocations: usize,
}

struct Watch {
    last: (Instant, Counts),
    checks: usize,
    longest: Stretch,
}

impl Watch {
    fn end_stretch(&mut self) {
        let now = (Instant::now(), allocator::counts());
        let ((then, before), longest) = (std::mem::replace(&mut self.last, now), &mut self.longest);
        longest.time = longest.time.max(now.0 - then);
        longest.volume = longest.volume.max(now.1.volume - before.volume);
        longest.allocations = longest.allocations.max(now.1.calls - before.calls);
    }
}

/// Runs a job on a thread of its own. The error says that the job hung or panicked. The thread has
/// the job's name, which Rust prints if its stack overflows.
pub fn observe(name: &str, job: Job, plan: Plan) -> Result<Observation, &'static str> {
    LazyLock::force(&ONE_STEP);
    let (sender, receiver) = mpsc::channel();
    let thread = thread::Builder::new().name(name.into()).stack_size(STACK);
    thread.spawn(move || sender.send(watch(&job, plan))).expect("a thread starts");
    receiver.recv_timeout(PATIENCE).map_err(|cause| match cause {
        RecvTimeoutError::Timeout => "it does not end, or takes gigabytes",
        RecvTimeoutError::Disconnected => "it panics",
    })
}

fn watch(job: &Job, plan: Plan) -> Observation {
    let (begun, before) = (Instant::now(), allocator::restart());
    let watch = Arc::new(Mutex::new(Watch {
        last: (begun, before),
        checks: 0,
        longest: Stretch::default(),
    }));
    let checks = || watch.lock().expect("no panic").checks;
    let shared = watch.clone();
    let limits = Limits::new().max_memory(plan.max_memory).interrupt(move || {
        let mut watch = shared.lock().expect("no panic");
        watch.end_stretch();
        watch.checks += 1;
        watch.checks >= plan.max_checks
    });
    let outcome = limits.run(|| {
        for round in 1.. {
            let made = job();
            let stepped = ONE_STEP.evaluate(());
            let time = begun.elapsed();
            if checks() > 0 || time >= plan.repeats_for || time < TOO_SHORT_TO_MATTER * round {
                return made.and_then(|made| stepped.map(|_| made));
            }
        }
        unreachable!("the rounds end with the time")
    });
    let (mut watch, after) = (watch.lock().expect("no panic"), allocator::counts());
    watch.end_stretch();
    Observation {
        limit: outcome.as_ref().err().and_then(|error| error.limit()),
        succeeded: outcome.is_ok(),
        peak: (after.peak - before.held) as usize,
        volume: after.volume - before.volume,
        checks: watch.checks,
        unchecked: watch.longest,
    }
}
