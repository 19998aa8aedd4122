//! What a backslash and the bytes after it stand for.

use super::Result;
use super::input::Input;

/// What a backslash in a string means.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Backslash {
    /// It starts an escape, as is usual in MySQL.
    Escapes,
    /// It is a character like any other, as in standard SQL.
    Literal,
}

/// The bytes that a backslash and `escaped` stand for in MySQL.
#[inline]
pub(super) fn mysql(escaped: &u8) -> &[u8] {
    match escaped {
        b'n' => b"\n",
        b'r' => b"\r",
        b't' => b"\t",
        b'0' => b"\0",
        b'b' => b"\x08",
        b'Z' => b"\x1a",
        b'%' => b"\\%",
        b'_' => b"\\_",
        other => std::slice::from_ref(other),
    }
}

/// Reads what follows a backslash in PostgreSQL, and returns the byte that it stands for.
pub(super) fn postgres(input: &mut Input) -> Result<u8> {
    let ahead = input.ahead(3)?;
    let (byte, length) = match *ahead {
        [] => (0, 0),
        [b'0'..=b'7', ..] => leading_number(ahead, 8, 3),
        [b'x', digit, ..] if digit.is_ascii_hexdigit() => {
            let (byte, digits) = leading_number(&ahead[1..], 16, 2);
            (byte, 1 + digits)
        }
        [letter, ..] => (control_character(letter), 1),
    };

    input.advance(length);
    Ok(byte)
}

/// The low byte of the number at the start of `bytes`, and how many digits it has.
fn leading_number(bytes: &[u8], radix: u32, max_digits: usize) -> (u8, usize) {
    let mut number = 0;
    let mut length = 0;
    for &byte in bytes.iter().take(max_digits) {
        let Some(digit) = char::from(byte).to_digit(radix) else { break };
        number = number * radix + digit;
        length += 1;
    }
    (number as u8, length)
}

fn control_character(letter: u8) -> u8 {
    match letter {
        b'b' => 0x08,
        b't' => b'\t',
        b'n' => b'\n',
        b'v' => 0x0b,
        b'f' => 0x0c,
        b'r' => b'\r',
        other => other,
    }
}
