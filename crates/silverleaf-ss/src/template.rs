//! A parsed template, and which of its names have resolved.

use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::{SourceFile, Span};

use crate::syntax::{self, Call, Node, Part, TextRange};

/// A parsed `.ss` file.
pub struct Template {
    /// The file that diagnostics point into.
    pub file: SourceFile,
    /// The text that was parsed.
    pub source: String,
    /// The syntax tree.
    pub body: Vec<Node>,
    /// The best `Resolution` so far of the name that starts at each byte.
    resolutions: Box<[AtomicU8]>,
}

/// What has come of looking up a name, from worst to best.
#[derive(Clone, Copy)]
pub(crate) enum Resolution {
    Untried,
    Missed,
    Resolved,
}

impl Template {
    /// Reads and parses a file.
    pub fn read(file: &SourceFile) -> Result<Self> {
        Self::parse(file, file.text()?)
    }

    /// Parses `source`, whose diagnostics point into `file`.
    pub fn parse(file: &SourceFile, source: String) -> Result<Self> {
        let resolutions =
            (0..=source.len()).map(|_| AtomicU8::new(Resolution::Untried as u8)).collect();
        let mut template = Self { file: file.clone(), source, body: Vec::new(), resolutions };

        template.body = syntax::parse(&template.source).map_err(|error| {
            Diagnostic::error(error.message).at(&template.span(error.text_range)).hint(error.hint)
        })?;
        Ok(template)
    }

    /// Records what came of one lookup of `call`.
    pub(crate) fn record(&self, call: &Call, resolution: Resolution) {
        let best = &self.resolutions[call.text_range.start];
        // Threads that only read do not slow each other down.
        if best.load(Relaxed) < resolution as u8 {
            best.fetch_max(resolution as u8, Relaxed);
        }
    }

    /// The names that have been looked up, and never found.
    pub fn unresolved(&self) -> Vec<&Call> {
        let mut calls = Vec::new();
        syntax::walk(&self.body, &mut |part| {
            if let Part::Call(call) = part
                && self.resolutions[call.text_range.start].load(Relaxed) == Resolution::Missed as u8
            {
                calls.push(call);
            }
        });
        calls
    }

    /// The line and columns of a range of the source, for a diagnostic.
    pub fn span(&self, TextRange { start, end }: TextRange) -> Span {
        let before = &self.source[..start];
        let line = before.matches('\n').count() + 1;
        let column = before.chars().rev().take_while(|c| *c != '\n').count() + 1;
        let width = self.source[start..end].chars().count();
        self.file.span(line, column, width)
    }

    /// The full key of a message. One without a namespace is in that of this file's name.
    pub fn message_key(&self, key: &str) -> String {
        if key.contains('.') {
            return key.to_owned();
        }
        let file_name = self.file.name().rsplit('/').next().unwrap_or_default();
        format!("{file_name}.{key}")
    }
}
