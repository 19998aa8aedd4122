//! What the readers of all formats share: one file, and the messages found in it.

use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::locale::{Message, code};
use silverleaf_core::source::{SourceFile, Span};

/// Stands between a message's context and its key, as in gettext.
pub(crate) const CONTEXT_SEPARATOR: char = '\u{4}';

/// The message for one key in one locale.
#[derive(Clone)]
pub struct Entry {
    /// Its text, or its plural forms.
    pub message: Message,
    /// Where a catalogue gives it.
    pub span: Span,
    /// Whether the key is only a further name for a message, or for a part of one.
    pub is_alias: bool,
}

/// An entry with its locale and its key.
pub(super) struct KeyedEntry {
    pub locale: String,
    pub key: String,
    pub entry: Entry,
}

/// A catalogue that is being read.
pub(super) struct CatalogueFile<'a> {
    pub file: &'a SourceFile,
    /// The locale that the file's path names. It has the last word where a file holds one locale.
    pub locale: Option<String>,
    pub entries: Vec<KeyedEntry>,
}

/// The key under which a message with a context is kept.
pub(crate) fn with_context(key: &str, context: Option<&str>) -> String {
    match context {
        Some(context) => format!("{context}{CONTEXT_SEPARATOR}{key}"),
        None => key.to_owned(),
    }
}

impl CatalogueFile<'_> {
    /// The locale of a file that holds only one: the path's, or else the one that the file states.
    pub(super) fn single_locale(&self, stated: Option<&str>) -> Result<String> {
        if let Some(locale) = self.locale.clone().or_else(|| code::parse(stated?)) {
            return Ok(locale);
        }
        Err(Diagnostic::error("nothing says which locale this catalogue is in")
            .at(&self.file.whole())
            .hint("name it after its locale, as in `de_AT`, or put it into a folder of that name"))
    }

    /// Adds an entry, unless its text is empty, which means that it has not been translated yet.
    pub(super) fn add(&mut self, locale: &str, key: &str, entry: Entry) {
        if !matches!(&entry.message, Message::Text(text) if text.trim().is_empty()) {
            self.entries.push(KeyedEntry { locale: locale.to_owned(), key: key.to_owned(), entry });
        }
    }

    /// Adds a message without plural forms.
    pub(super) fn add_text(&mut self, locale: &str, key: &str, text: &str, line: usize) {
        let message = Message::Text(text.to_owned());
        self.add(locale, key, Entry { message, span: self.line(line), is_alias: false });
    }

    /// The span of a whole line.
    pub(super) fn line(&self, line: usize) -> Span {
        self.file.span(line, 1, usize::MAX)
    }

    /// An error that points at a whole line.
    pub(super) fn error_at(
        &self,
        line: usize,
        message: impl Into<String>,
        hint: &str,
    ) -> Diagnostic {
        Diagnostic::error(message).at(&self.line(line)).hint(hint)
    }
}
