//! Compiles Sass. Imports are looked up across all themes, so one can replace another's partial.
//!
//! It is compiled in a process of its own, because the compiler has no limits: a mixin that includes
//! itself overflows the stack, which nothing can catch.

pub mod compiler;

use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::SourceFile;

use super::packages;
use crate::theme::Themes;
use compiler::Message;

const MAX_TIME: Duration = Duration::from_secs(60);
const MAX_MEMORY_KILOBYTES: u64 = 1_000_000;
const WATCH_INTERVAL: Duration = Duration::from_millis(50);

/// Gives the command for a process that calls [`compiler::run`] with the name of a Sass file.
///
/// The caller of a build supplies it, since this library cannot know which executable does that.
pub type Launcher = fn(name: &str) -> io::Result<Command>;

/// Compiles the theme asset `name`, whose source is `file`, to CSS.
pub(super) fn compile(
    name: &str,
    file: &SourceFile,
    themes: &Themes,
    launcher: Launcher,
) -> Result<Arc<str>> {
    let mut child = spawn(launcher, name)
        .map_err(|error| failure(file, &format!("the compiler could not start: {error}")))?;
    let pipes = child.stdin.take().zip(child.stdout.take());

    let last_message = std::thread::scope(|scope| {
        // Dropping the sender, at the end of this closure, tells the watcher to end the process.
        let (_sender, is_done) = mpsc::channel::<()>();
        scope.spawn(move || watch(child, &is_done));
        match pipes {
            Some((answers, messages)) => answer_requests(answers, messages, themes),
            None => Ok(None),
        }
    })?;

    match last_message {
        Some(Message::Compiled(css)) => Ok(css.into()),
        Some(Message::Failed { message, at: Some(at) }) => {
            let source = find_file(themes, &at.file).unwrap_or(file.clone());
            let error = failure(file, &message).at(&source.span(at.line, at.column, at.width));
            if !packages::contains(source.name()) {
                return Err(error);
            }
            Err(error.hint(
                "the package may need a newer Sass than the built-in one; import its compiled CSS",
            ))
        }
        Some(Message::Failed { message, at: None }) => Err(failure(file, &message)),
        // The process crashed, or the watcher ended it.
        _ => Err(failure(file, "this never ends, or uses a feature that is not supported")
            .hint("look for a mixin or function that calls itself, or a `@while` that stays true")),
    }
}

fn failure(file: &SourceFile, message: &str) -> Diagnostic {
    Diagnostic::error(format!("Sass: {message}"))
        .at(&file.whole())
        .hint("see https://sass-lang.com/documentation/")
}

fn find_file(themes: &Themes, name: &str) -> Option<SourceFile> {
    themes.assets.get(name).cloned().or_else(|| packages::find(themes, name))
}

fn spawn(launcher: Launcher, name: &str) -> io::Result<Child> {
    launcher(name)?.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()
}

/// Sends the compiler each file that it asks for. Returns its last message, unless it died.
fn answer_requests(
    mut answers: ChildStdin,
    messages: ChildStdout,
    themes: &Themes,
) -> Result<Option<Message>> {
    for line in BufReader::new(messages).lines().map_while(io::Result::ok) {
        match serde_json::from_str(&line).ok() {
            Some(Message::Wants(name)) => {
                let text = find_file(themes, &name).map(|file| file.text()).transpose()?;
                _ = answers.write_all(format!("{}\n", serde_json::Value::from(text)).as_bytes());
            }
            last => return Ok(last),
        }
    }
    Ok(None)
}

/// Ends the process when `is_done` disconnects, or at the limit of time or memory.
fn watch(mut child: Child, is_done: &mpsc::Receiver<()>) {
    let started = Instant::now();
    while is_done.recv_timeout(WATCH_INTERVAL) == Err(mpsc::RecvTimeoutError::Timeout) {
        let kilobytes = resident_kilobytes(&child).unwrap_or(0);
        if started.elapsed() >= MAX_TIME || kilobytes >= MAX_MEMORY_KILOBYTES {
            break;
        }
    }
    _ = child.kill();
    _ = child.wait();
}

/// The memory that a process uses. Only Linux tells it.
fn resident_kilobytes(child: &Child) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).ok()?;
    let (_, rest) = status.split_once("VmRSS:")?;
    rest.split_whitespace().next()?.parse().ok()
}
