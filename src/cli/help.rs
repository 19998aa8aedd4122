//! `completions` and `man`, which are made from the definition of the arguments.

use std::path::Path;

use clap::CommandFactory;
use serde_json::json;
use silverleaf_core::diagnostic::{Diagnostic, Result};

use super::args::Cli;
use super::report::Outcome;

/// Generates the completion script for a shell.
pub(super) fn completions(shell: clap_complete::Shell) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "silverleaf", &mut script);
    let script = String::from_utf8_lossy(&script);
    Outcome::answer(script.trim_end().to_owned(), json!({ "script": script }))
}

/// Writes the manual pages into `folder`.
pub(super) fn manual(folder: &Path) -> Result<Outcome> {
    std::fs::create_dir_all(folder)
        .and_then(|()| clap_mangen::generate_to(Cli::command(), folder))
        .map_err(|error| Diagnostic::io("write", folder, &error))?;
    let text =
        format!("Wrote silverleaf.1, and a page for each command, into {}", folder.display());
    Ok(Outcome::summary(text, json!({})))
}
