//! The rows of an `INSERT`.

use super::input::Kept;
use super::lexer::{Lexer, is_word_byte};
use super::{Cell, Error, Result};

/// Four times what the CMS's text columns hold.
const VALUE_BYTES: usize = 64 << 20;
const SHORT_BYTES: usize = 48;
const MAX_CALL_DEPTH: usize = 4;

/// Which values of a statement's rows are wanted, and where each goes.
#[derive(Default)]
pub(super) struct Selection {
    /// By position in the row, up to the last one that is wanted.
    pub slots: Vec<Option<usize>>,
}

impl Selection {
    pub(super) fn slot(&self, position: usize) -> Option<usize> {
        self.slots.get(position).copied().flatten()
    }
}

pub(super) fn room_for_value() -> Kept {
    Kept::up_to(VALUE_BYTES)
}

pub(super) fn finish(lexer: &mut Lexer, value: Kept) -> Result<String> {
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
        if let Some((text, length)) =
            plain_value(lexer.input.ahead(1)?).filter(|_| count < selection.slots.len())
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
        let to_end = count >= selection.slots.len();
        let (commas, has_ended) = pass_values(lexer, to_end)?;
        if has_ended {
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
    (rest[end] == b'\'' && *rest.get(end + 1)? != b'\'').then_some(end + 2)
}

/// Most values are digits or a short string. This gives such a one, and its length with the comma
/// after it.
#[inline]
fn plain_value(bytes: &[u8]) -> Option<(&str, usize)> {
    let digits = bytes.iter().take(SHORT_BYTES).take_while(|byte| byte.is_ascii_digit()).count();
    let (text, length) = match digits {
        0 => short_string(bytes).map(|length| (&bytes[1..length - 1], length))?,
        _ => (&bytes[..digits], digits),
    };
    (bytes.get(length) == Some(&b',')).then_some((str::from_utf8(text).ok()?, length + 1))
}

/// Passes the next `,`, or with `to_end` the row's `)`, decoding nothing. Returns the number of
/// commas that it passed besides, and whether the row has ended.
fn pass_values(lexer: &mut Lexer, to_end: bool) -> Result<(usize, bool)> {
    let (mut commas, mut depth, mut previous) = (0, 0_usize, 0);
    loop {
        let bytes = lexer.input.ahead(1)?;
        let (mut length, mut stop) = (0, None);
        while let Some(&byte) = bytes.get(length) {
            let is_stop =
                matches!(byte, b'\'' | b'"' | b'(' | b')' | b';') || (byte == b',' && !to_end);
            // Only a string that a look at a few bytes cannot pass is worth the general way.
            if is_stop && let Some(short) = short_string(&bytes[length..]) {
                (length, previous) = (length + short, byte);
                continue;
            } else if is_stop {
                stop = Some(byte);
                break;
            }
            commas += usize::from(byte == b',' && depth == 0);
            (length, previous) = (length + 1, byte);
        }
        lexer.input.advance(length);
        match stop {
            None if length == 0 => return Err(lexer.cut_off("a row")),
            None => continue,
            Some(quote @ (b'\'' | b'"')) => {
                let has_escapes = lexer.dialect.backslash_escapes || previous == b'E';
                lexer.quoted(quote, has_escapes, &mut Kept::nothing())?;
                previous = quote;
                continue;
            }
            Some(b';') => return Err(lexer.expected("the `)` that ends a row")),
            Some(_) => lexer.input.advance(1),
        }
        match stop {
            Some(b'(') => depth += 1,
            Some(end) if depth == 0 => return Ok((commas, end == b')')),
            Some(b')') => depth -= 1,
            _ => {}
        }
    }
}

/// No dump tool puts a comment inside a row, so none is looked for.
fn after_spaces(lexer: &mut Lexer) -> Result<Option<u8>> {
    let find = |bytes: &[u8]| bytes.iter().position(|byte| !byte.is_ascii_whitespace());
    lexer.input.pass_until(find, &mut Kept::nothing())
}

fn value(lexer: &mut Lexer, depth: usize) -> Result<Cell> {
    let mut kept = room_for_value();
    if let Some(quote @ (b'\'' | b'"')) = after_spaces(lexer)? {
        lexer.quoted(quote, lexer.dialect.backslash_escapes, &mut kept)?;
        return finish(lexer, kept).map(Some);
    }
    let is_part = |byte: &u8| is_word_byte(*byte) || matches!(byte, b'-' | b'+' | b'.');
    let next =
        lexer.input.pass_until(|bytes| bytes.iter().position(|byte| !is_part(byte)), &mut kept)?;
    let word = finish(lexer, kept)?;
    let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
    let text = match (word.as_bytes(), next) {
        (_, None) => return Err(lexer.cut_off("a row")),
        ([b'0', b'x', digits @ ..], _) => from_hex(lexer, digits)?,
        ([b'0'..=b'9' | b'-' | b'+' | b'.', ..], _) => word,
        _ if is("null") || is("default") => return Ok(None),
        _ if is("true") || is("false") => u8::from(is("true")).to_string(),
        (b"E", Some(b'\'')) => {
            let mut kept = room_for_value();
            lexer.quoted(b'\'', true, &mut kept)?;
            finish(lexer, kept)?
        }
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

/// The few functions that dump tools wrap around a value.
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
    pass_values(lexer, true)?;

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
    let digit = |byte: &u8| char::from(*byte).to_digit(16).map(|value| value as u8);
    let byte = |pair: &[u8]| pair.iter().try_fold(0, |high, low| Some(high << 4 | digit(low)?));
    match digits.rchunks(2).rev().map(byte).collect() {
        Some(bytes) => Ok(lexer.dialect.decode(bytes)),
        None => Err(lexer.expected("hexadecimal digits in a hexadecimal value")),
    }
}
