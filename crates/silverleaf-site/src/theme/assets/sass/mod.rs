//! Sass, read through the theme cascade, so that a theme can replace another's partial.
//!
//! It is compiled in a process of its own, because the compiler has no limits: a mixin that includes
//! itself overflows the stack, which nothing can catch.

pub mod compiler;

use std::io::{self, BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::SourceFile;

use super::{PACKAGES, packaged};
use crate::theme::Themes;
use compiler::Message;

/// The hidden command that runs the compiler.
pub const COMMAND: &str = "compile-sass";
const MAX_TIME: Duration = Duration::from_secs(60);
const MAX_KILOBYTES: u64 = 1_000_000;
const WATCH_INTERVAL: Duration = Duration::from_millis(50);

pub(super) fn compile(name: &str, file: &SourceFile, themes: &Themes) -> Result<Arc<str>> {
    let failure = |message: &str| {
        Diagnostic::error(format!("Sass: {message}"))
            .at(&file.whole())
            .hint("see https://sass-lang.com/documentation/")
    };
    let mut child =
        start(name).map_err(|error| failure(&format!("the compiler could not start: {error}")))?;
    let pipes = child.stdin.take().zip(child.stdout.take());
    let (talking, ended) = mpsc::channel::<()>();
    let last = std::thread::scope(|scope| {
        scope.spawn(move || watch(child, &ended));
        let _talking = talking;
        pipes.map_or(Ok(None), |(answers, messages)| converse(answers, messages, themes))
    })?;
    match last {
        Some(Message::Compiled(css)) => Ok(css.into()),
        Some(Message::Failed { message, at: Some(at) }) => {
            let source = find(themes, &at.file).unwrap_or(file.clone());
            let diagnostic = failure(&message).at(&source.span(at.line, at.column, at.width));
            Err(match source.name().starts_with(PACKAGES) {
                true => diagnostic.hint("the package may need a newer Sass than the built-in one; import its compiled CSS"),
                false => diagnostic,
            })
        }
        Some(Message::Failed { message, .. }) => Err(failure(&message)),
        _ => Err(failure("this never ends, or uses a feature that is not supported")
            .hint("look for a mixin or function that calls itself, or a `@while` that stays true")),
    }
}

fn find(themes: &Themes, name: &str) -> Option<SourceFile> {
    themes.assets.get(name).cloned().or_else(|| packaged(themes, name))
}

fn start(name: &str) -> io::Result<Child> {
    // This one still works after an upgrade has replaced the binary under a running preview.
    let own = Some(PathBuf::from("/proc/self/exe")).filter(|path| path.exists());
    let mut command = Command::new(own.map_or_else(std::env::current_exe, Ok)?);
    command.args([COMMAND, "--jobs=1", "--", name]);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()
}

/// Its last message, unless it died.
fn converse(
    mut answers: ChildStdin,
    messages: ChildStdout,
    themes: &Themes,
) -> Result<Option<Message>> {
    for line in BufReader::new(messages).lines().map_while(io::Result::ok) {
        match serde_json::from_str(&line).ok() {
            Some(Message::Wants(name)) => {
                let text = find(themes, &name).map(|file| file.text()).transpose()?;
                _ = answers.write_all(format!("{}\n", serde_json::Value::from(text)).as_bytes());
            }
            last => return Ok(last),
        }
    }
    Ok(None)
}

/// Ends the process when the talk has ended, or at a limit. Only Linux tells its memory.
fn watch(mut child: Child, ended: &mpsc::Receiver<()>) {
    let (started, status) = (Instant::now(), format!("/proc/{}/status", child.id()));
    let kilobytes = || {
        std::fs::read_to_string(&status)
            .ok()?
            .split("VmRSS:")
            .nth(1)?
            .split_whitespace()
            .next()?
            .parse()
            .ok()
    };
    while ended.recv_timeout(WATCH_INTERVAL) == Err(mpsc::RecvTimeoutError::Timeout)
        && started.elapsed() < MAX_TIME
        && kilobytes().unwrap_or(0) < MAX_KILOBYTES
    {}
    _ = child.kill();
    _ = child.wait();
}
