//! Looks up lines and text in source files, for diagnostics. The last long file stays in memory, so
//! that it is not read again for each one.

use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use memchr::{memchr_iter, memmem};

use crate::location::{SourceFile, Span};
use crate::memo::lock;
use crate::paths;

/// A file that is longer than this is worth keeping in memory.
const LONG_FILE_BYTES: u64 = 256 << 10;
/// How many lines [`Span::find`] searches. This is enough for any field's value, and keeps a failed
/// search from scanning the whole of a long file.
const LINES_SEARCHED: usize = 20_000;

/// The text of a file, indexed by line.
pub struct Lines {
    text: String,
    /// The byte offset at which each line starts.
    starts: Vec<usize>,
}

/// A file with the time and size that it had, which tell whether it has been written to since.
#[derive(PartialEq)]
struct FileVersion {
    file: SourceFile,
    modified: SystemTime,
    size: u64,
}

impl FileVersion {
    fn of_long_file(file: &SourceFile) -> Option<Self> {
        let metadata = file.path()?.metadata().ok()?;
        if metadata.len() <= LONG_FILE_BYTES {
            return None;
        }
        Some(Self { file: file.clone(), modified: metadata.modified().ok()?, size: metadata.len() })
    }
}

impl Lines {
    /// Reads a file, which is empty if it cannot be read. The last long one is kept in memory.
    pub fn of(file: &SourceFile) -> Arc<Self> {
        static LAST_LONG_FILE: Mutex<Option<(FileVersion, Arc<Lines>)>> = Mutex::new(None);

        let Some(version) = FileVersion::of_long_file(file) else { return Self::read(file) };

        let mut last = lock(&LAST_LONG_FILE);
        if last.as_ref().is_some_and(|(last_version, _)| *last_version != version) {
            *last = None;
        }
        let (_, lines) = last.get_or_insert_with(|| (version, Self::read(file)));
        lines.clone()
    }

    fn read(file: &SourceFile) -> Arc<Self> {
        let text = file.lossy_text();
        let mut starts = vec![0];
        starts.extend(memchr_iter(b'\n', text.as_bytes()).map(|line_end| line_end + 1));
        Arc::new(Self { text, starts })
    }

    /// The line with this number, without its line break. The first is 1.
    pub fn get(&self, number: u32) -> Option<&str> {
        let index = (number as usize).checked_sub(1)?;
        let start = *self.starts.get(index)?;
        self.text[start..].lines().next()
    }
}

impl Span {
    /// The first occurrence of `needle` from this line on, to point inside a long value.
    pub fn find(&self, needle: &str) -> Option<Self> {
        let lines = Lines::of(&self.file);
        let Lines { text, starts } = &*lines;

        let first_line = (self.line as usize).saturating_sub(1);
        let from = *starts.get(first_line)?;
        let to = starts.get(first_line + LINES_SEARCHED).copied().unwrap_or(text.len());
        let offset = from + memmem::find(&text.as_bytes()[from..to], needle.as_bytes())?;

        let line = starts.partition_point(|&start| start <= offset);
        let column = text[starts[line - 1]..offset].chars().count() + 1;
        Some(self.file.span(line, column, needle.chars().count()))
    }

    /// Like [`Self::find`], but gives this span if `needle` is not there.
    pub fn narrowed_to(&self, needle: &str) -> Self {
        self.find(needle).unwrap_or_else(|| self.clone())
    }

    /// The span from the end of `before` to the end of that line, where `before` is the first part
    /// of the Markdown body that starts at this span.
    ///
    /// `None` if this span is not the body of a Markdown file. Other values may have lost quotes or
    /// indentation in parsing, so a position in them is not one in the file.
    pub fn within_body(&self, before: &str) -> Option<Self> {
        let (_, extension) = paths::split_extension(self.file.name());
        if !matches!(extension.as_str(), "md" | "markdown") || self.column != 1 {
            return None;
        }

        let line = self.line as usize + memchr_iter(b'\n', before.as_bytes()).count();
        let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
        Some(self.file.span(line, column, usize::MAX))
    }
}
