//! A window on the dump's bytes that knows its line.

use std::io::{ErrorKind, Read};

use super::{Error, Result};

/// Small in tests, so that its edge falls inside every kind of token.
const WINDOW_BYTES: usize = if cfg!(any(test, fuzzing)) { 128 } else { 256 * 1024 };

/// A buffered reader that can look a few bytes ahead, and counts lines only when it is asked.
pub(super) struct Input<'a> {
    reader: &'a mut dyn Read,
    window: Box<[u8]>,
    /// The bytes from `start` to `end` of the window are unread.
    start: usize,
    end: usize,
    /// The line at `counted`, a position in the window.
    line: usize,
    counted: usize,
}

impl<'a> Input<'a> {
    /// Starts at the first line of `reader`.
    pub(super) fn new(reader: &'a mut dyn Read) -> Self {
        Self { reader, window: vec![0; WINDOW_BYTES].into(), start: 0, end: 0, line: 1, counted: 0 }
    }

    /// The line of the next unread byte, from 1.
    pub(super) fn line(&mut self) -> usize {
        self.line += memchr::memchr_iter(b'\n', &self.window[self.counted..self.start]).count();
        self.counted = self.start;
        self.line
    }

    /// The unread bytes in the window. There are at least `minimum`, unless the dump ends first.
    #[inline]
    pub(super) fn ahead(&mut self, minimum: usize) -> Result<&[u8]> {
        if self.end - self.start < minimum {
            self.refill(minimum)?;
        }
        Ok(&self.window[self.start..self.end])
    }

    #[cold]
    fn refill(&mut self, minimum: usize) -> Result<()> {
        let line = self.line();
        self.window.copy_within(self.start..self.end, 0);
        self.end -= self.start;
        self.start = 0;
        self.counted = 0;

        while self.end < minimum {
            match self.reader.read(&mut self.window[self.end..]) {
                Ok(0) => break,
                Ok(count) => self.end += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(Error::unreadable(line, &error)),
            }
        }
        Ok(())
    }

    /// The next byte, or `None` at the end of the dump.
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
        if is_next {
            self.advance(bytes.len());
        }
        Ok(is_next)
    }

    /// Passes everything before the byte that `find` finds, and returns that byte. What is passed
    /// goes into `buffer`.
    #[inline]
    pub(super) fn pass_until(
        &mut self,
        find: impl Fn(&[u8]) -> Option<usize>,
        buffer: &mut CappedBuffer,
    ) -> Result<Option<u8>> {
        loop {
            let bytes = self.ahead(1)?;
            let offset = find(bytes);
            let length = offset.unwrap_or(bytes.len());
            let stop = offset.map(|offset| bytes[offset]);

            buffer.push(&bytes[..length]);
            self.advance(length);
            if stop.is_some() || length == 0 {
                return Ok(stop);
            }
        }
    }
}

/// Collects bytes up to a limit, so that no dump can fill the memory with one token.
pub(super) struct CappedBuffer {
    pub bytes: Vec<u8>,
    limit: usize,
    /// Whether any bytes were dropped.
    pub has_overflowed: bool,
}

impl CappedBuffer {
    /// A buffer that keeps at most `limit` bytes.
    pub(super) fn new(limit: usize) -> Self {
        Self { bytes: Vec::new(), limit, has_overflowed: false }
    }

    /// A buffer that keeps nothing, for input that is only passed.
    pub(super) fn discarding() -> Self {
        Self::new(0)
    }

    /// Appends as much of `bytes` as there is room for.
    #[inline]
    pub(super) fn push(&mut self, bytes: &[u8]) {
        let room = self.limit - self.bytes.len();
        self.has_overflowed |= bytes.len() > room;
        if room > 0 {
            self.bytes.extend_from_slice(&bytes[..bytes.len().min(room)]);
        }
    }
}
