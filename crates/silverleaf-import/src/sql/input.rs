//! A window on the dump's bytes that knows its line.

use std::io::{ErrorKind, Read};

use super::{Error, Result};

/// Small in tests, so that its edge falls inside every kind of token.
const WINDOW_BYTES: usize = if cfg!(any(test, fuzzing)) { 128 } else { 256 * 1024 };

pub(super) struct Input<'a> {
    reader: &'a mut dyn Read,
    window: Box<[u8]>,
    start: usize,
    end: usize,
    /// The line at `counted`, a position in the window.
    line: usize,
    counted: usize,
}

impl<'a> Input<'a> {
    pub(super) fn new(reader: &'a mut dyn Read) -> Self {
        Self { reader, window: vec![0; WINDOW_BYTES].into(), start: 0, end: 0, line: 1, counted: 0 }
    }

    pub(super) fn line(&mut self) -> usize {
        self.line += memchr::memchr_iter(b'\n', &self.window[self.counted..self.start]).count();
        self.counted = self.start;
        self.line
    }

    /// At least `wanted` bytes, unless the dump ends first.
    #[inline]
    pub(super) fn ahead(&mut self, wanted: usize) -> Result<&[u8]> {
        if self.end - self.start < wanted {
            self.refill(wanted)?;
        }
        Ok(&self.window[self.start..self.end])
    }

    #[cold]
    fn refill(&mut self, wanted: usize) -> Result<()> {
        let line = self.line();
        self.window.copy_within(self.start..self.end, 0);
        (self.start, self.end, self.counted) = (0, self.end - self.start, 0);
        while self.end < wanted {
            match self.reader.read(&mut self.window[self.end..]) {
                Ok(0) => break,
                Ok(count) => self.end += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(Error::unreadable(line, &error)),
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn peek(&mut self) -> Result<Option<u8>> {
        Ok(self.ahead(1)?.first().copied())
    }

    /// Passes bytes that `ahead` has shown.
    #[inline]
    pub(super) fn advance(&mut self, count: usize) {
        self.start += count;
    }

    /// Passes `bytes` if they come next.
    #[inline]
    pub(super) fn eat(&mut self, bytes: &[u8]) -> Result<bool> {
        let is_next = self.ahead(bytes.len())?.starts_with(bytes);
        self.advance(if is_next { bytes.len() } else { 0 });
        Ok(is_next)
    }

    /// Passes everything before the byte that `find` finds, and returns that byte. What is passed
    /// goes into `kept`.
    #[inline]
    pub(super) fn pass_until(
        &mut self,
        find: impl Fn(&[u8]) -> Option<usize>,
        kept: &mut Kept,
    ) -> Result<Option<u8>> {
        loop {
            let bytes = self.ahead(1)?;
            let found = find(bytes);
            let (length, stop) = (found.unwrap_or(bytes.len()), found.map(|at| bytes[at]));
            kept.push(&bytes[..length]);
            self.advance(length);
            if stop.is_some() || length == 0 {
                return Ok(stop);
            }
        }
    }
}

/// Collects bytes up to a limit, so that no dump can fill the memory with one token.
pub(super) struct Kept {
    pub bytes: Vec<u8>,
    limit: usize,
    pub has_overflowed: bool,
}

impl Kept {
    pub(super) fn up_to(limit: usize) -> Self {
        Self { bytes: Vec::new(), limit, has_overflowed: false }
    }

    pub(super) fn nothing() -> Self {
        Self::up_to(0)
    }

    #[inline]
    pub(super) fn push(&mut self, bytes: &[u8]) {
        let room = self.limit - self.bytes.len();
        self.has_overflowed |= bytes.len() > room;
        if room > 0 {
            self.bytes.extend_from_slice(&bytes[..bytes.len().min(room)]);
        }
    }
}
