//! Runs the query on many inputs at once, and prints the results in the order of the inputs.
//!
//! Each input has a short queue of output. A worker that is ahead waits when its queue is full,
//! so memory stays bounded even if a result is endless.

use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Mutex, PoisonError};

use crate::failure::{Failure, Status};
use crate::input::Input;
use crate::job::{Job, Outcome};
use crate::options::Options;
use crate::session::{Compiled, Session};
use crate::stdout::{self, BLOCK_BYTES, Sink, Stdout};

const BLOCKS_AHEAD: usize = 32;
const INPUTS_AHEAD_PER_THREAD: usize = 8;

/// How many inputs to work on at once. That is one if they share a memory limit, a timing, a CSV
/// header or a context.
pub fn thread_count(options: &Options, inputs: usize) -> usize {
    let is_timed = options.timing || options.repeat.is_some();
    let is_shared = options.slurp || options.output.csv || options.max_memory.is_some();
    if inputs < 2 || is_timed || is_shared {
        return 1;
    }
    std::thread::available_parallelism().map_or(1, usize::from).min(inputs)
}

pub fn run(session: &Session, query: &Compiled, inputs: &[Input], threads: usize) -> Outcome {
    let (announce, queues) = mpsc::sync_channel(threads * INPUTS_AHEAD_PER_THREAD);
    let waiting = Mutex::new(inputs.iter());
    std::thread::scope(|scope| {
        for announce in vec![announce; threads] {
            let waiting = &waiting;
            // The lock is held until the queue is announced, which keeps the queues in order.
            let claim = move || {
                let mut waiting = waiting.lock().unwrap_or_else(PoisonError::into_inner);
                let (input, (events, queue)) = (waiting.next()?, mpsc::sync_channel(BLOCKS_AHEAD));
                announce.send(queue).ok()?;
                Some((input, Queue { block: Vec::new(), events }))
            };
            scope.spawn(move || {
                while let Some((input, mut queue)) = claim() {
                    let job = Job::new(session, query, &mut queue);
                    let outcome = session.limits().run(|| job.run_one(input));
                    queue.push(Event::Done(outcome));
                }
            });
        }
        drain(session, queues)
    })
}

/// Prints what the queues hold, one input after the other.
fn drain(session: &Session, queues: Receiver<Receiver<Event>>) -> Outcome {
    let mut total = Outcome::default();
    for event in queues.into_iter().flatten() {
        match event {
            Event::Output(block) => Stdout.put(&block),
            Event::Report(_) if session.is_out_of_time() => {
                Stdout.send();
                stdout::exit(&Failure::timeout(&session.options));
            }
            Event::Report(text) => Stdout.report(&text),
            Event::Done(Outcome { worst, has_match }) => {
                total.worst = Status::max(total.worst, worst);
                total.has_match |= has_match;
            }
        }
    }
    total
}

enum Event {
    Output(Vec<u8>),
    Report(String),
    Done(Outcome),
}

struct Queue {
    block: Vec<u8>,
    events: SyncSender<Event>,
}

impl Queue {
    fn push(&mut self, event: Event) {
        self.send();
        // The receiver is gone only while the process ends.
        let _ = self.events.send(event);
    }
}

impl Sink for Queue {
    fn put(&mut self, bytes: &[u8]) {
        self.block.extend_from_slice(bytes);
        if self.block.len() >= BLOCK_BYTES {
            self.send();
        }
    }

    fn send(&mut self) {
        if !self.block.is_empty() {
            let _ = self.events.send(Event::Output(std::mem::take(&mut self.block)));
        }
    }

    fn report(&mut self, text: &str) {
        self.push(Event::Report(text.to_owned()));
    }
}
