//! Finding text from a line on, without reading a long file again for each of its problems.

use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use super::{SourceFile, Span, walk};
use crate::memo::lock;

const LONG_BYTES: u64 = 256 << 10;
/// No value is longer, and looking on would take each search through the whole of a long file.
const LINES_SEARCHED: usize = 20_000;

pub struct Lines {
    text: String,
    starts: Vec<usize>,
}

/// With the time and size that it had.
type Remembered = ((SourceFile, SystemTime, u64), Arc<Lines>);

impl Lines {
    fn read(file: &SourceFile) -> Arc<Self> {
        let text = file.lossy_text();
        let starts = [0]
            .into_iter()
            .chain(memchr::memchr_iter(b'\n', text.as_bytes()).map(|at| at + 1))
            .collect();
        Arc::new(Self { text, starts })
    }

    pub fn of(file: &SourceFile) -> Arc<Self> {
        static LAST_LONG: Mutex<Option<Remembered>> = Mutex::new(None);
        let details =
            file.path().and_then(|path| path.metadata().ok()).filter(|it| it.len() > LONG_BYTES);
        let Some(version) =
            details.and_then(|it| Some((file.clone(), it.modified().ok()?, it.len())))
        else {
            return Self::read(file);
        };
        let mut last = lock(&LAST_LONG);
        last.take_if(|(other, _)| *other != version);
        last.get_or_insert_with(|| (version, Self::read(file))).1.clone()
    }

    /// The first is 1.
    pub fn get(&self, number: u32) -> Option<&str> {
        self.text[*self.starts.get((number as usize).checked_sub(1)?)?..].lines().next()
    }
}

impl Span {
    /// The first occurrence of `needle` from this line on, to point inside a long value.
    pub fn find(&self, needle: &str) -> Option<Self> {
        let (Lines { text, starts }, first) =
            (&*Lines::of(&self.file), (self.line as usize).saturating_sub(1));
        let (from, to) =
            (*starts.get(first)?, starts.get(first + LINES_SEARCHED).map_or(text.len(), |to| *to));
        let at = from + memchr::memmem::find(&text.as_bytes()[from..to], needle.as_bytes())?;
        let line = starts.partition_point(|&start| start <= at);
        Some(self.file.span(
            line,
            text[starts[line - 1]..at].chars().count() + 1,
            needle.chars().count(),
        ))
    }

    /// What follows `before`, if this is the body of a Markdown file, whose text is as it was written.
    pub fn within_body(&self, before: &str) -> Option<Self> {
        let is_markdown = matches!(&*walk::split_extension(self.file.name()).1, "md" | "markdown");
        (is_markdown && self.column == 1).then(|| {
            let lines = memchr::memchr_iter(b'\n', before.as_bytes()).count();
            let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
            self.file.span(self.line as usize + lines, column, usize::MAX)
        })
    }

    pub fn narrowed_to(&self, needle: &str) -> Self {
        self.find(needle).unwrap_or_else(|| self.clone())
    }
}
