//! Progress on standard error: a bar on a terminal, plain lines in a log.

use std::io::{IsTerminal, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use silverleaf_core::memo::lock;
use silverleaf_core::progress::Progress;

use super::args::{Common, MessageFormat};

/// The time between lines in a log. It is short enough that a CI service does not take a long stage
/// for a hung job.
const LINE_INTERVAL: Duration = Duration::from_secs(10);

/// How progress is shown.
pub(super) enum ProgressDisplay {
    Hidden,
    Bar(ProgressBar),
    Lines(Mutex<Stage>),
}

/// The progress of the current stage, for a log.
pub(super) struct Stage {
    name: &'static str,
    done: usize,
    total: usize,
    last_line: Instant,
}

impl ProgressDisplay {
    /// Chooses the display that suits the options and the terminal.
    pub(super) fn new(common: &Common) -> Self {
        if common.quiet || common.message_format == MessageFormat::Json {
            return Self::Hidden;
        }
        if !is_interactive() {
            return Self::Lines(Mutex::new(Stage::new("", 0)));
        }

        let style = ProgressStyle::with_template("{msg:16} [{bar:32.green}] {pos}/{len} {elapsed}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        Self::Bar(ProgressBar::new(0).with_style(style.progress_chars("=> ")))
    }

    /// Clears the bar, so that what is printed next starts on an empty line.
    pub(super) fn finish(&self) {
        if let Self::Bar(bar) = self {
            bar.finish_and_clear();
        }
    }
}

/// Whether standard error is a terminal that can redraw a line, outside CI.
fn is_interactive() -> bool {
    let is_ci = std::env::var("CI").is_ok_and(|value| !value.is_empty() && value != "false");
    let is_dumb = std::env::var("TERM").is_ok_and(|term| term == "dumb");
    std::io::stderr().is_terminal() && !is_ci && !is_dumb
}

impl Stage {
    fn new(name: &'static str, total: usize) -> Self {
        Self { name, done: 0, total, last_line: Instant::now() }
    }

    /// Counts a step, and prints a line if the last one is long ago.
    fn step(&mut self) {
        self.done += 1;
        if self.last_line.elapsed() >= LINE_INTERVAL {
            self.last_line = Instant::now();
            _ = writeln!(std::io::stderr(), "{}: {} of {}", self.name, self.done, self.total);
        }
    }
}

impl Progress for ProgressDisplay {
    fn begin(&self, name: &'static str, total: usize) {
        match self {
            Self::Hidden => {}
            Self::Bar(bar) => {
                bar.set_message(name);
                bar.set_length(total as u64);
                bar.reset();
            }
            Self::Lines(stage) => {
                *lock(stage) = Stage::new(name, total);
                let count = if total == 0 { String::new() } else { format!(": {total}") };
                _ = writeln!(std::io::stderr(), "{name}{count}");
            }
        }
    }

    fn add_steps(&self, count: usize) {
        match self {
            Self::Hidden => {}
            Self::Bar(bar) => bar.inc_length(count as u64),
            Self::Lines(stage) => lock(stage).total += count,
        }
    }

    fn step(&self) {
        match self {
            Self::Hidden => {}
            Self::Bar(bar) => bar.inc(1),
            Self::Lines(stage) => lock(stage).step(),
        }
    }
}
