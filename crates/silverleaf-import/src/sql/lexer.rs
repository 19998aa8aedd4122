//! Words, names, strings and comments.

use std::io::Read;

use memchr::{memchr, memchr2};

use super::dialect::Dialect;
use super::input::{Input, Kept};
use super::{Error, Result};

/// More than any name, setting or `enum` choice.
const TOKEN_BYTES: usize = 4096;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    Word(String),
    /// Between backticks or double quotes.
    Name(String),
    Text(String),
    Sign(u8),
    End,
}

impl Token {
    pub(super) fn is(&self, keyword: &str) -> bool {
        matches!(self, Self::Word(word) if word.eq_ignore_ascii_case(keyword))
    }

    pub(super) fn is_any(&self, keywords: &[&str]) -> bool {
        keywords.iter().any(|keyword| self.is(keyword))
    }

    pub(super) fn into_text(self) -> Option<String> {
        match self {
            Self::Word(text) | Self::Name(text) | Self::Text(text) => Some(text),
            Self::Sign(_) | Self::End => None,
        }
    }
}

pub(super) fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | b'@' | 0x80..)
}

pub(super) struct Lexer<'a> {
    pub input: Input<'a>,
    pub dialect: Dialect,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(reader: &'a mut dyn Read) -> Self {
        Self { input: Input::new(reader), dialect: Dialect::default() }
    }

    pub(super) fn cut_off(&mut self, inside: &str) -> Error {
        Error::cut_off(self.input.line(), &format!("it ends inside {inside}"))
    }

    pub(super) fn expected(&mut self, what: &str) -> Error {
        Error::syntax(self.input.line(), format!("this SQL lacks {what}"))
    }

    /// The first byte after any spaces and comments.
    #[inline]
    pub(super) fn peek(&mut self) -> Result<Option<u8>> {
        loop {
            match self.input.peek()? {
                Some(byte) if byte.is_ascii_whitespace() => self.input.advance(1),
                Some(b'-' | b'#' | b'/') if self.pass_comment()? => {}
                next => return Ok(next),
            }
        }
    }

    pub(super) fn eat(&mut self, sign: u8) -> Result<bool> {
        let is_next = self.peek()? == Some(sign);
        self.input.advance(usize::from(is_next));
        Ok(is_next)
    }

    fn pass_comment(&mut self) -> Result<bool> {
        if self.input.eat(b"--")? || (!self.dialect.is_postgres && self.input.eat(b"#")?) {
            let comment = self.rest_of_line()?;
            self.dialect.note_comment(&comment);
            return Ok(true);
        }
        if !self.input.eat(b"/*")? {
            return Ok(false);
        }
        let mut comment = Kept::up_to(TOKEN_BYTES);
        while !self.input.eat(b"*/")? {
            self.input.eat(b"*")?;
            if self.input.pass_until(|bytes| memchr(b'*', bytes), &mut comment)?.is_none() {
                return Err(self.cut_off("a comment"));
            }
        }
        self.dialect.note_comment(&comment.bytes);
        // MySQL runs what is in `/*!40101 … */`.
        let comment = String::from_utf8_lossy(&comment.bytes);
        let code = comment.strip_prefix('!').unwrap_or_default();
        let code = code.trim_start_matches(|c: char| c.is_ascii_digit()).trim_start();
        if let Some(setting) = code.strip_prefix("SET ").or(code.strip_prefix("set ")) {
            self.dialect.note_setting(setting, self.input.line())?;
        }
        Ok(true)
    }

    /// Stops before the line's end.
    pub(super) fn rest_of_line(&mut self) -> Result<Vec<u8>> {
        let mut line = Kept::up_to(TOKEN_BYTES);
        self.input.pass_until(|bytes| memchr2(b'\n', b'\r', bytes), &mut line)?;
        Ok(line.bytes)
    }

    pub(super) fn next(&mut self) -> Result<Token> {
        let Some(first) = self.peek()? else { return Ok(Token::End) };
        let mut kept = Kept::up_to(TOKEN_BYTES);
        let make = match first {
            b'`' | b'"' => {
                self.quoted(first, false, &mut kept)?;
                Token::Name
            }
            b'\'' => {
                self.quoted(first, self.dialect.backslash_escapes, &mut kept)?;
                Token::Text
            }
            b'$' if self.dialect.is_postgres && self.dollar_quoted(&mut kept)? => Token::Text,
            _ if is_word_byte(first) => {
                let end = |bytes: &[u8]| bytes.iter().position(|&byte| !is_word_byte(byte));
                self.input.pass_until(end, &mut kept)?;
                if kept.bytes == b"E" && self.input.peek()? == Some(b'\'') {
                    kept.bytes.clear();
                    self.quoted(b'\'', true, &mut kept)?;
                    Token::Text
                } else {
                    Token::Word
                }
            }
            sign => {
                self.input.advance(1);
                return Ok(Token::Sign(sign));
            }
        };
        Ok(make(self.dialect.decode(kept.bytes)))
    }

    /// The next token of a statement that has begun.
    pub(super) fn next_within(&mut self) -> Result<Token> {
        match self.next()? {
            Token::End => Err(self.cut_off("a statement")),
            token => Ok(token),
        }
    }

    /// From the opening quote to just after the closing one.
    #[inline]
    pub(super) fn quoted(&mut self, quote: u8, has_escapes: bool, kept: &mut Kept) -> Result<()> {
        self.input.advance(1);
        let escape = if has_escapes { b'\\' } else { quote };
        loop {
            self.input.pass_until(|bytes| memchr2(quote, escape, bytes), kept)?;
            match *self.input.ahead(2)? {
                [b'\\', b'x' | b'0'..=b'7', ..] if self.dialect.is_postgres => {
                    self.input.advance(1);
                    kept.push(&[super::copy::unescape(&mut self.input)?]);
                    continue;
                }
                [b'\\', escaped, ..] => kept.push(match &[escaped] {
                    b"n" => b"\n",
                    b"r" => b"\r",
                    b"t" => b"\t",
                    b"0" => b"\0",
                    b"b" => b"\x08",
                    b"Z" => b"\x1a",
                    b"%" => b"\\%",
                    b"_" => b"\\_",
                    other => other,
                }),
                [_, second, ..] if second == quote => kept.push(&[quote]),
                [first, ..] if first == quote => {
                    self.input.advance(1);
                    return Ok(());
                }
                _ => return Err(self.cut_off("a string")),
            }
            self.input.advance(2);
        }
    }

    /// PostgreSQL's `$tag$ … $tag$`, if that is what comes next.
    fn dollar_quoted(&mut self, kept: &mut Kept) -> Result<bool> {
        const LONGEST_TAG: usize = 66;
        let ahead = self.input.ahead(LONGEST_TAG)?;
        let name = ahead[1..].iter().take(LONGEST_TAG - 2);
        let length = name.take_while(|byte| byte.is_ascii_alphabetic() || **byte == b'_').count();
        let Some(tag) = ahead.get(..length + 2).filter(|tag| tag.ends_with(b"$")) else {
            return Ok(false);
        };
        let tag = tag.to_vec();
        self.input.advance(tag.len());
        while self.input.pass_until(|bytes| memchr(b'$', bytes), kept)?.is_some() {
            if self.input.eat(&tag)? {
                return Ok(true);
            }
            kept.push(b"$");
            self.input.advance(1);
        }
        Err(self.cut_off("a string"))
    }
}
