//! Standard output: written in blocks, but never held back for long.

use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::failure::{Failure, Status};
use crate::progress;

pub const BLOCK_BYTES: usize = 64 << 10;
const LONGEST_HELD: Duration = Duration::from_millis(20);

/// Where results and messages go, in the order in which they are given.
pub trait Sink {
    fn put(&mut self, bytes: &[u8]);

    /// Writes escape sequences that the terminal is meant to obey.
    fn put_style(&mut self, bytes: &[u8]) {
        self.put(bytes);
    }

    /// Passes on what is held.
    fn send(&mut self);

    /// Writes a message to standard error.
    fn report(&mut self, text: &str);
}

impl Write for dyn Sink + '_ {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.put(bytes);
        Ok(bytes.len())
    }

    /// The sink decides when to send.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The sink of standard output. If a write fails, the process ends. It ends quietly if the reader
/// has closed the pipe.
pub struct Stdout;

struct Held {
    bytes: Vec<u8>,
    /// When [`send_if_stale`] first saw these bytes.
    noticed: Option<Instant>,
}

static HELD: Mutex<Held> = Mutex::new(Held { bytes: Vec::new(), noticed: None });

impl Sink for Stdout {
    fn put(&mut self, bytes: &[u8]) {
        let mut held = held();
        held.bytes.extend_from_slice(bytes);
        if held.bytes.len() >= BLOCK_BYTES {
            held.send();
        }
    }

    fn send(&mut self) {
        held().send();
    }

    fn report(&mut self, text: &str) {
        self.send();
        write_to_stderr(text);
    }
}

/// Sends output that has been held for [`LONGEST_HELD`]. Long work must call this often.
pub fn send_if_stale() {
    if let Ok(mut held) = HELD.try_lock()
        && !held.bytes.is_empty()
        && held.noticed.get_or_insert_with(Instant::now).elapsed() >= LONGEST_HELD
    {
        held.send();
    }
}

/// Ends the process without waiting for standard output.
pub fn exit(failure: &Failure) -> ! {
    progress::finish();
    write_to_stderr(&failure.text);
    std::process::exit(failure.status as i32)
}

impl Held {
    fn send(&mut self) {
        if self.bytes.is_empty() {
            return;
        }
        let mut stdout = io::stdout().lock();
        if progress::is_wanted() && stdout.is_terminal() {
            progress::finish();
        }
        match stdout.write_all(&self.bytes).and_then(|()| stdout.flush()) {
            Ok(()) => {}
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                progress::finish();
                std::process::exit(Status::Success as i32)
            }
            Err(error) => exit(&Failure::new(Status::Dynamic, &format!("cannot write: {error}"))),
        }
        self.bytes.clear();
        self.noticed = None;
    }
}

fn held() -> MutexGuard<'static, Held> {
    HELD.lock().unwrap_or_else(PoisonError::into_inner)
}

fn write_to_stderr(text: &str) {
    // There is nowhere left to say that this failed.
    let _ = progress::hide_during(|| writeln!(io::stderr().lock(), "{text}"));
}
