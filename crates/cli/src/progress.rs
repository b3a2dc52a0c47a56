//! A progress bar over the bytes of the inputs, on a terminal, once reading has taken a while.

use std::io::{self, IsTerminal};
use std::sync::OnceLock;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::input::Input;

const DELAY_BEFORE_SHOWING: Duration = Duration::from_millis(500);

static BAR: OnceLock<ProgressBar> = OnceLock::new();

/// Sets up the bar, which stays hidden at first. There is none unless standard error is a terminal.
pub fn start(inputs: &[Input]) {
    if inputs.is_empty() || !io::stderr().is_terminal() {
        return;
    }
    let size = |input: &Input| match input {
        Input::File(path) => Some(path.metadata().map_or(0, |about| about.len())),
        Input::Standard => None,
        Input::Unreadable(..) => Some(0),
    };
    let total = inputs.iter().map(size).sum::<Option<u64>>().filter(|total| *total > 0);
    let template = match total {
        Some(_) => "{wide_bar} {bytes}/{total_bytes}, {eta} left",
        None => "{bytes} read",
    };
    if let Ok(style) = ProgressStyle::with_template(template) {
        let bar = ProgressBar::with_draw_target(total, ProgressDrawTarget::hidden());
        BAR.get_or_init(|| bar.with_style(style));
    }
}

pub fn is_wanted() -> bool {
    BAR.get().is_some_and(|bar| !bar.is_finished())
}

pub fn advance(bytes: usize) {
    let Some(bar) = BAR.get().filter(|_| is_wanted()) else { return };
    if bar.is_hidden() && bar.elapsed() >= DELAY_BEFORE_SHOWING {
        bar.set_draw_target(ProgressDrawTarget::stderr());
    }
    bar.inc(bytes as u64);
}

pub fn hide_during<T>(work: impl FnOnce() -> T) -> T {
    match BAR.get() {
        Some(bar) => bar.suspend(work),
        None => work(),
    }
}

/// Removes the bar for good.
pub fn finish() {
    if let Some(bar) = BAR.get() {
        bar.finish_and_clear();
    }
}
