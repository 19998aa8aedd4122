//! The rows of PostgreSQL's `COPY … FROM stdin`: one on each line, with tabs between the values.

use super::input::{Input, Kept};
use super::lexer::Lexer;
use super::values::{self, Selection};
use super::{Cell, Result};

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
            None => _ = lexer.input.pass_until(end_of_value, &mut Kept::nothing())?,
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

fn value(lexer: &mut Lexer) -> Result<Cell> {
    if matches!(lexer.input.ahead(3)?, [b'\\', b'N', b'\t' | b'\n' | b'\r', ..]) {
        lexer.input.advance(2);
        return Ok(None);
    }
    let mut kept = values::room_for_value();
    let stop = |bytes: &[u8]| bytes.iter().position(|byte| b"\t\n\r\\".contains(byte));
    while lexer.input.pass_until(stop, &mut kept)? == Some(b'\\') {
        lexer.input.advance(1);
        // pg_dump never escapes a separator with itself, and a value that is passed ends there too.
        if end_of_value(&[lexer.input.peek()?.unwrap_or(b'\n')]).is_none() {
            kept.push(&[unescape(&mut lexer.input)?]);
        }
    }
    values::finish(lexer, kept).map(Some)
}

/// The byte that what follows a backslash stands for.
pub(super) fn unescape(input: &mut Input) -> Result<u8> {
    let number = |digits: &[u8], radix: u32, most: usize| {
        let values = digits.iter().take(most).map_while(|&byte| char::from(byte).to_digit(radix));
        values.fold((0, 0), |(value, length), digit| (value * radix + digit, length + 1))
    };
    let ahead = input.ahead(3)?;
    let (value, length) = match *ahead {
        [] => (0, 0),
        [b'0'..=b'7', ..] => number(ahead, 8, 3),
        [b'x', digit, ..] if digit.is_ascii_hexdigit() => {
            let (value, length) = number(&ahead[1..], 16, 2);
            (value, length + 1)
        }
        [letter, ..] => {
            let control = b"btnvfr".iter().position(|&known| known == letter);
            (control.map_or(u32::from(letter), |position| 8 + position as u32), 1)
        }
    };
    input.advance(length);
    Ok(value as u8)
}
