//! The rows of an `INSERT`.

use super::escapes::Backslash;
use super::input::CappedBuffer;
use super::lexer::{Lexer, is_word_byte};
use super::{Cell, Error, Result};

/// The longest value that is read: four times what the CMS's text columns hold.
const VALUE_BYTES: usize = 64 << 20;
/// The longest value that the fast path looks at.
const SHORT_BYTES: usize = 48;
/// How many functions and character sets may be wrapped around a value.
const MAX_CALL_DEPTH: usize = 4;

/// Which values of a statement's rows are wanted, and where each goes.
#[derive(Default)]
pub(super) struct Selection {
    /// The cell for each position in the row, up to the last one that is wanted.
    slots: Vec<Option<usize>>,
}

impl Selection {
    /// `in_row` are the columns that a row has values for, and `selected` those that are wanted.
    /// Both are positions in the table.
    pub(super) fn new(in_row: &[usize], selected: &[usize]) -> Self {
        let mut slots: Vec<Option<usize>> =
            in_row.iter().map(|column| selected.iter().position(|other| other == column)).collect();
        while slots.last() == Some(&None) {
            slots.pop();
        }
        Self { slots }
    }

    /// The cell that the value at this position of a row goes to, if it is wanted.
    pub(super) fn slot(&self, position: usize) -> Option<usize> {
        self.slots.get(position).copied().flatten()
    }
}

/// A buffer for the bytes of one value.
pub(super) fn value_buffer() -> CappedBuffer {
    CappedBuffer::new(VALUE_BYTES)
}

/// The text of a value. It is an error if it did not fit into its buffer.
pub(super) fn decode(lexer: &mut Lexer, value: CappedBuffer) -> Result<String> {
    if value.has_overflowed {
        let message = format!("a value is longer than {} MB", VALUE_BYTES >> 20);
        return Err(Error::syntax(lexer.input.line(), message));
    }
    Ok(lexer.dialect.decode(value.bytes))
}

/// Reads `(…)` into `cells`, and returns the number of its values.
pub(super) fn row(lexer: &mut Lexer, selection: &Selection, cells: &mut [Cell]) -> Result<usize> {
    if !lexer.eat(b'(')? {
        return Err(lexer.expected("the `(` that starts a row"));
    }

    let mut count = 0;
    loop {
        let slot = selection.slot(count);
        let ahead = lexer.input.ahead(1)?;
        if count < selection.slots.len()
            && let Some((text, length)) = plain_value(ahead)
        {
            if let Some(slot) = slot {
                let cell = cells[slot].get_or_insert_default();
                cell.clear();
                cell.push_str(text);
            }
            lexer.input.advance(length);
            count += 1;
            continue;
        }

        if let Some(slot) = slot {
            cells[slot] = value(lexer, 0)?;
            if !matches!(after_spaces(lexer)?, Some(b',' | b')' | b':')) {
                return Err(lexer.expected("a `,` or `)` after a value"));
            }
        }
        count += 1;

        let goal = if count < selection.slots.len() { Goal::NextValue } else { Goal::EndOfRow };
        if let Reached::EndOfRow { commas } = pass_values(lexer, goal)? {
            return Ok(count + commas);
        }
    }
}

/// The length of a string in single quotes, if it is short and has no escapes.
#[inline]
fn short_string(bytes: &[u8]) -> Option<usize> {
    let [b'\'', rest @ ..] = bytes else { return None };
    let end =
        rest.iter().take(SHORT_BYTES).position(|byte| matches!(byte, b'\'' | b'\\' | b'\r'))?;

    // A second quote would be an escape.
    let is_closed = rest[end] == b'\'' && *rest.get(end + 1)? != b'\'';
    if is_closed { Some(end + 2) } else { None }
}

/// The fast path, since most values are digits or a short string. It gives the text of such a
/// value, and its length with the comma after it.
#[inline]
fn plain_value(bytes: &[u8]) -> Option<(&str, usize)> {
    let digits = bytes.iter().take(SHORT_BYTES).take_while(|byte| byte.is_ascii_digit()).count();
    let (text, length) = match digits {
        0 => short_string(bytes).map(|length| (&bytes[1..length - 1], length))?,
        _ => (&bytes[..digits], digits),
    };

    if bytes.get(length) != Some(&b',') {
        return None;
    }
    Some((str::from_utf8(text).ok()?, length + 1))
}

/// How far [`pass_values`] is to go.
#[derive(Clone, Copy, PartialEq)]
enum Goal {
    /// Past the next `,`, unless the row ends first.
    NextValue,
    /// Past the `)` that ends the row, or the arguments of a function.
    EndOfRow,
}

/// Where [`pass_values`] has stopped.
enum Reached {
    NextValue,
    /// `commas` counts those that it passed on the way.
    EndOfRow {
        commas: usize,
    },
}

/// Passes values without decoding them.
fn pass_values(lexer: &mut Lexer, goal: Goal) -> Result<Reached> {
    let mut commas = 0;
    let mut depth = 0_usize;
    let mut previous = 0;

    loop {
        // Runs through the window, up to a byte that needs a closer look.
        let bytes = lexer.input.ahead(1)?;
        let mut length = 0;
        let mut stop = None;
        while let Some(&byte) = bytes.get(length) {
            let is_stop = matches!(byte, b'\'' | b'"' | b'(' | b')' | b';')
                || (byte == b',' && goal == Goal::NextValue);
            if !is_stop {
                commas += usize::from(byte == b',' && depth == 0);
                length += 1;
            } else if let Some(string_length) = short_string(&bytes[length..]) {
                // Only a string that a look at a few bytes cannot pass is worth the general way.
                length += string_length;
            } else {
                stop = Some(byte);
                break;
            }
            previous = byte;
        }
        lexer.input.advance(length);

        match stop {
            None if length == 0 => return Err(lexer.cut_off("a row")),
            None => {}
            Some(quote @ (b'\'' | b'"')) => {
                let backslash =
                    if previous == b'E' { Backslash::Escapes } else { lexer.dialect.backslash };
                lexer.quoted(quote, backslash, &mut CappedBuffer::discarding())?;
                previous = quote;
            }
            Some(b';') => return Err(lexer.expected("the `)` that ends a row")),
            Some(sign) => {
                lexer.input.advance(1);
                match sign {
                    b'(' => depth += 1,
                    b')' if depth == 0 => return Ok(Reached::EndOfRow { commas }),
                    b')' => depth -= 1,
                    _ if depth == 0 => return Ok(Reached::NextValue),
                    _ => {}
                }
            }
        }
    }
}

/// Passes spaces, and returns the byte after them. No dump tool puts a comment inside a row, so
/// none is looked for.
fn after_spaces(lexer: &mut Lexer) -> Result<Option<u8>> {
    lexer.input.pass_until(
        |bytes| bytes.iter().position(|byte| !byte.is_ascii_whitespace()),
        &mut CappedBuffer::discarding(),
    )
}

fn string(lexer: &mut Lexer, quote: u8, backslash: Backslash) -> Result<String> {
    let mut buffer = value_buffer();
    lexer.quoted(quote, backslash, &mut buffer)?;
    decode(lexer, buffer)
}

/// Where the word or the number at the start of `bytes` ends.
fn end_of_word(bytes: &[u8]) -> Option<usize> {
    bytes.iter().position(|&byte| !is_word_byte(byte) && !matches!(byte, b'-' | b'+' | b'.'))
}

/// Reads a value of any kind. `depth` counts the functions and character sets around it.
fn value(lexer: &mut Lexer, depth: usize) -> Result<Cell> {
    if let Some(quote @ (b'\'' | b'"')) = after_spaces(lexer)? {
        return string(lexer, quote, lexer.dialect.backslash).map(Some);
    }

    let mut buffer = value_buffer();
    let next = lexer.input.pass_until(end_of_word, &mut buffer)?;
    let word = decode(lexer, buffer)?;

    let text = match (word.as_bytes(), next) {
        (_, None) => return Err(lexer.cut_off("a row")),
        ([b'0', b'x', digits @ ..], _) => from_hex(lexer, digits)?,
        ([b'0'..=b'9' | b'-' | b'+' | b'.', ..], _) => word,
        _ if word.eq_ignore_ascii_case("null") || word.eq_ignore_ascii_case("default") => {
            return Ok(None);
        }
        _ if word.eq_ignore_ascii_case("true") => "1".to_owned(),
        _ if word.eq_ignore_ascii_case("false") => "0".to_owned(),
        (b"E", Some(b'\'')) => string(lexer, b'\'', Backslash::Escapes)?,
        (&[prefix @ (b'X' | b'x' | b'B' | b'b' | b'N' | b'n')], Some(b'\'')) => {
            let text = value(lexer, depth)?.unwrap_or_default();
            match prefix.to_ascii_lowercase() {
                b'x' => from_hex(lexer, text.as_bytes())?,
                b'b' => u64::from_str_radix(&text, 2).unwrap_or_default().to_string(),
                _ => text,
            }
        }
        // A character set in front of the value, as in `_binary 'a'`.
        ([b'_', .., b'a'..=b'z' | b'0'..=b'9'], _) if depth < MAX_CALL_DEPTH => {
            return value(lexer, depth + 1);
        }
        (_, Some(b'(')) if depth < MAX_CALL_DEPTH => return call(lexer, &word, depth),
        _ => return Err(lexer.expected("a number, a string or `NULL` where a value belongs")),
    };
    Ok(Some(text))
}

/// Evaluates one of the few functions that dump tools wrap around a value.
fn call(lexer: &mut Lexer, function: &str, depth: usize) -> Result<Cell> {
    let function = function.to_ascii_lowercase();
    let is_known = match function.as_str() {
        "unhex" | "convert" | "cast" => true,
        // SQLite writes line breaks with these.
        "replace" | "char" | "unistr" => lexer.dialect.is_sqlite,
        _ => false,
    };
    if !is_known {
        return Err(lexer.expected("a value: it calls a function, which is not run"));
    }

    lexer.input.advance(1);
    let first = value(lexer, depth + 1)?;
    let result = match (function.as_str(), first) {
        ("unhex", Some(digits)) => Some(from_hex(lexer, digits.as_bytes())?),
        ("char", Some(code)) => code.parse().ok().and_then(char::from_u32).map(String::from),
        ("unistr", Some(escaped)) => Some(from_unistr(lexer, &escaped)?),
        ("replace", Some(text)) => {
            let mark = next_argument(lexer, depth)?;
            let line_break = next_argument(lexer, depth)?;
            if mark.is_empty() || line_break.len() != 1 {
                return Err(lexer.expected("a line break as the last argument of `replace`"));
            }
            Some(text.replace(&mark, &line_break))
        }
        (_, first) => first,
    };
    pass_values(lexer, Goal::EndOfRow)?;

    // Line ends are made uniform only once all of them are in place.
    Ok(result.map(|text| if depth == 0 { lexer.dialect.decode(text.into_bytes()) } else { text }))
}

fn next_argument(lexer: &mut Lexer, depth: usize) -> Result<String> {
    if after_spaces(lexer)? != Some(b',') {
        return Err(lexer.expected("a function's next argument"));
    }
    lexer.input.advance(1);
    Ok(value(lexer, depth + 1)?.unwrap_or_default())
}

/// Decodes the two escapes that SQLite writes inside `unistr`: `\\` and `\uXXXX`.
fn from_unistr(lexer: &mut Lexer, escaped: &str) -> Result<String> {
    let mut text = String::new();
    let mut rest = escaped;
    while let Some((plain, escape)) = rest.split_once('\\') {
        text += plain;
        if let Some(after) = escape.strip_prefix('\\') {
            text.push('\\');
            rest = after;
            continue;
        }

        let digits = escape.strip_prefix('u').and_then(|digits| digits.get(..4));
        let code = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
        let Some(character) = code.and_then(char::from_u32) else {
            return Err(lexer.expected("four hexadecimal digits in an escape"));
        };
        text.push(character);
        rest = &escape["u0000".len()..];
    }
    Ok(text + rest)
}

fn from_hex(lexer: &mut Lexer, digits: &[u8]) -> Result<String> {
    match digits.rchunks(2).rev().map(hex_byte).collect() {
        Some(bytes) => Ok(lexer.dialect.decode(bytes)),
        None => Err(lexer.expected("hexadecimal digits in a hexadecimal value")),
    }
}

/// The byte that one or two hexadecimal digits stand for.
fn hex_byte(digits: &[u8]) -> Option<u8> {
    let mut byte = 0;
    for &digit in digits {
        byte = byte << 4 | char::from(digit).to_digit(16)? as u8;
    }
    Some(byte)
}
