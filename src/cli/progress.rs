//! Progress on standard error: a bar on a terminal, plain lines in a log.

use std::io::{IsTerminal, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use silverleaf_core::memo::lock;
use silverleaf_core::progress::Progress;

use super::args::{Common, MessageFormat};

/// Often enough that a CI service does not take a long stage for a hung job.
const LINE_INTERVAL: Duration = Duration::from_secs(10);

pub(super) enum Display {
    Hidden,
    Bar(ProgressBar),
    Lines(Mutex<Stage>),
}

pub(super) struct Stage {
    name: &'static str,
    done: usize,
    total: usize,
    last_line: Instant,
}

impl Display {
    pub(super) fn new(common: &Common) -> Self {
        let is_set = |name: &str| {
            std::env::var(name).is_ok_and(|value| !value.is_empty() && value != "false")
        };
        if common.quiet || common.message_format == MessageFormat::Json {
            Self::Hidden
        } else if std::io::stderr().is_terminal()
            && !is_set("CI")
            && std::env::var("TERM").ok().is_none_or(|term| term != "dumb")
        {
            let style =
                ProgressStyle::with_template("{msg:16} [{bar:32.green}] {pos}/{len} {elapsed}")
                    .unwrap_or_else(|_| ProgressStyle::default_bar());
            Self::Bar(ProgressBar::new(0).with_style(style.progress_chars("=> ")))
        } else {
            Self::Lines(Mutex::new(Stage {
                name: "",
                done: 0,
                total: 0,
                last_line: Instant::now(),
            }))
        }
    }

    pub(super) fn finish(&self) {
        if let Self::Bar(bar) = self {
            bar.finish_and_clear();
        }
    }
}

impl Progress for Display {
    fn begin(&self, name: &'static str, total: usize) {
        match self {
            Self::Hidden => {}
            Self::Bar(bar) => {
                bar.set_message(name);
                bar.set_length(total as u64);
                bar.reset();
            }
            Self::Lines(stage) => {
                *lock(stage) = Stage { name, done: 0, total, last_line: Instant::now() };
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
            Self::Lines(stage) => {
                let mut stage = lock(stage);
                stage.done += 1;
                if stage.last_line.elapsed() >= LINE_INTERVAL {
                    stage.last_line = Instant::now();
                    _ = writeln!(
                        std::io::stderr(),
                        "{}: {} of {}",
                        stage.name,
                        stage.done,
                        stage.total
                    );
                }
            }
        }
    }
}
