//! The rows of PostgreSQL's `COPY … FROM stdin`: one on each line, with tabs between the values.

use super::input::CappedBuffer;
use super::lexer::Lexer;
use super::values::{self, Selection};
use super::{Cell, Result, escapes};

/// Passes the end of the line before, and says whether a row follows rather than the closing `\.`.
pub(super) fn has_row(lexer: &mut Lexer) -> Result<bool> {
    lexer.input.eat(b"\r")?;
    lexer.input.eat(b"\n")?;
    Ok(!lexer.input.eat(b"\\.")?)
}

/// Reads a line into `cells`, and returns the number of its values.
pub(super) fn row(lexer: &mut Lexer, selection: &Selection, cells: &mut [Cell]) -> Result<usize> {
    let mut count = 0;
    loop {
        match selection.slot(count) {
            Some(slot) => cells[slot] = value(lexer)?,
            None => _ = lexer.input.pass_until(end_of_value, &mut CappedBuffer::discarding())?,
        }
        count += 1;

        match lexer.input.peek()? {
            Some(b'\t') => lexer.input.advance(1),
            Some(_) => return Ok(count),
            None => return Err(lexer.cut_off("the rows of a `COPY`")),
        }
    }
}

fn end_of_value(bytes: &[u8]) -> Option<usize> {
    memchr::memchr3(b'\t', b'\n', b'\r', bytes)
}

fn end_of_plain_text(bytes: &[u8]) -> Option<usize> {
    bytes.iter().position(|byte| b"\t\n\r\\".contains(byte))
}

fn value(lexer: &mut Lexer) -> Result<Cell> {
    if matches!(lexer.input.ahead(3)?, [b'\\', b'N', b'\t' | b'\n' | b'\r', ..]) {
        lexer.input.advance(2);
        return Ok(None);
    }

    let mut buffer = values::value_buffer();
    while lexer.input.pass_until(end_of_plain_text, &mut buffer)? == Some(b'\\') {
        lexer.input.advance(1);
        // pg_dump never escapes a separator with itself, and a value that is passed ends there too.
        if end_of_value(&[lexer.input.peek()?.unwrap_or(b'\n')]).is_none() {
            buffer.push(&[escapes::postgres(&mut lexer.input)?]);
        }
    }
    values::decode(lexer, buffer).map(Some)
}
