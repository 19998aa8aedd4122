//! Words, names, strings and comments.

use std::io::Read;

use memchr::{memchr, memchr2};

use super::dialect::Dialect;
use super::escapes::{self, Backslash};
use super::input::{CappedBuffer, Input};
use super::{Error, Result};

/// How much of a token is kept. It is more than any name, setting or `enum` choice.
const TOKEN_BYTES: usize = 4096;

/// One word, name, string or sign of a statement.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    /// A keyword, a number, or a name without quotes.
    Word(String),
    /// Between backticks or double quotes.
    Name(String),
    /// A string, without its quotes and escapes.
    Text(String),
    Sign(u8),
    /// The end of the dump.
    End,
}

impl Token {
    /// Whether it is this keyword, in any case.
    pub(super) fn is(&self, keyword: &str) -> bool {
        matches!(self, Self::Word(word) if word.eq_ignore_ascii_case(keyword))
    }

    /// Whether it is one of these keywords, in any case.
    pub(super) fn is_any(&self, keywords: &[&str]) -> bool {
        keywords.iter().any(|keyword| self.is(keyword))
    }

    /// The text of a word, a name or a string.
    pub(super) fn into_text(self) -> Option<String> {
        match self {
            Self::Word(text) | Self::Name(text) | Self::Text(text) => Some(text),
            Self::Sign(_) | Self::End => None,
        }
    }
}

/// Whether `byte` can be a part of a [`Token::Word`].
pub(super) fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | b'@' | 0x80..)
}

/// Splits a dump into tokens. The readers of rows take bytes from its `input` directly, for speed.
pub(super) struct Lexer<'a> {
    pub input: Input<'a>,
    pub dialect: Dialect,
}

impl<'a> Lexer<'a> {
    /// Starts in the dialect of MySQL, until the dump shows another.
    pub(super) fn new(reader: &'a mut dyn Read) -> Self {
        Self { input: Input::new(reader), dialect: Dialect::default() }
    }

    /// The error for a dump that ends `inside` something, such as "a string".
    pub(super) fn cut_off(&mut self, inside: &str) -> Error {
        Error::cut_off(self.input.line(), &format!("it ends inside {inside}"))
    }

    /// The error for SQL that lacks `what` at this line.
    pub(super) fn expected(&mut self, what: &str) -> Error {
        Error::syntax(self.input.line(), format!("this SQL lacks {what}"))
    }

    /// Passes any spaces and comments, and returns the byte after them.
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

    /// Passes `sign` if it comes next, and says whether it did.
    pub(super) fn eat(&mut self, sign: u8) -> Result<bool> {
        let is_next = self.peek()? == Some(sign);
        if is_next {
            self.input.advance(1);
        }
        Ok(is_next)
    }

    /// Passes a comment if one comes next, and says whether it did.
    fn pass_comment(&mut self) -> Result<bool> {
        if self.input.eat(b"--")? || (!self.dialect.is_postgres && self.input.eat(b"#")?) {
            let comment = self.rest_of_line()?;
            self.dialect.note_comment(&comment);
            return Ok(true);
        }
        if !self.input.eat(b"/*")? {
            return Ok(false);
        }

        let mut comment = CappedBuffer::new(TOKEN_BYTES);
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

    /// Reads up to the end of the line, and stops before the line break.
    pub(super) fn rest_of_line(&mut self) -> Result<Vec<u8>> {
        let mut line = CappedBuffer::new(TOKEN_BYTES);
        self.input.pass_until(|bytes| memchr2(b'\n', b'\r', bytes), &mut line)?;
        Ok(line.bytes)
    }

    /// The next token, after any spaces and comments.
    pub(super) fn next(&mut self) -> Result<Token> {
        let Some(first) = self.peek()? else { return Ok(Token::End) };

        let mut buffer = CappedBuffer::new(TOKEN_BYTES);
        let variant = match first {
            b'`' | b'"' => {
                self.quoted(first, Backslash::Literal, &mut buffer)?;
                Token::Name
            }
            b'\'' => {
                self.quoted(first, self.dialect.backslash, &mut buffer)?;
                Token::Text
            }
            b'$' if self.dialect.is_postgres && self.dollar_quoted(&mut buffer)? => Token::Text,
            _ if is_word_byte(first) => return self.word(),
            sign => {
                self.input.advance(1);
                return Ok(Token::Sign(sign));
            }
        };
        Ok(variant(self.dialect.decode(buffer.bytes)))
    }

    /// Reads a word, or one of PostgreSQL's strings with escapes: `E'…'`.
    fn word(&mut self) -> Result<Token> {
        let mut buffer = CappedBuffer::new(TOKEN_BYTES);
        self.input
            .pass_until(|bytes| bytes.iter().position(|&byte| !is_word_byte(byte)), &mut buffer)?;
        if buffer.bytes != b"E" || self.input.peek()? != Some(b'\'') {
            return Ok(Token::Word(self.dialect.decode(buffer.bytes)));
        }

        buffer.bytes.clear();
        self.quoted(b'\'', Backslash::Escapes, &mut buffer)?;
        Ok(Token::Text(self.dialect.decode(buffer.bytes)))
    }

    /// The next token of a statement that has begun.
    pub(super) fn next_within(&mut self) -> Result<Token> {
        match self.next()? {
            Token::End => Err(self.cut_off("a statement")),
            token => Ok(token),
        }
    }

    /// Reads a string or a name into `buffer`, from its opening quote to just after the closing
    /// one.
    #[inline]
    pub(super) fn quoted(
        &mut self,
        quote: u8,
        backslash: Backslash,
        buffer: &mut CappedBuffer,
    ) -> Result<()> {
        self.input.advance(1);
        let escape = if backslash == Backslash::Escapes { b'\\' } else { quote };

        loop {
            self.input.pass_until(|bytes| memchr2(quote, escape, bytes), buffer)?;
            match *self.input.ahead(2)? {
                [b'\\', b'x' | b'0'..=b'7', ..] if self.dialect.is_postgres => {
                    self.input.advance(1);
                    buffer.push(&[escapes::postgres(&mut self.input)?]);
                    continue;
                }
                [b'\\', escaped, ..] => buffer.push(escapes::mysql(&escaped)),
                [_, second, ..] if second == quote => buffer.push(&[quote]),
                [first, ..] if first == quote => {
                    self.input.advance(1);
                    return Ok(());
                }
                _ => return Err(self.cut_off("a string")),
            }
            self.input.advance(2);
        }
    }

    /// Reads PostgreSQL's `$tag$ … $tag$` if that comes next, and says whether it did.
    fn dollar_quoted(&mut self, buffer: &mut CappedBuffer) -> Result<bool> {
        const LONGEST_TAG: usize = 66;

        let ahead = self.input.ahead(LONGEST_TAG)?;
        let name = ahead[1..].iter().take(LONGEST_TAG - 2);
        let length = name.take_while(|byte| byte.is_ascii_alphabetic() || **byte == b'_').count();
        let Some(tag) = ahead.get(..length + 2).filter(|tag| tag.ends_with(b"$")) else {
            return Ok(false);
        };

        let tag = tag.to_vec();
        self.input.advance(tag.len());
        while self.input.pass_until(|bytes| memchr(b'$', bytes), buffer)?.is_some() {
            if self.input.eat(&tag)? {
                return Ok(true);
            }
            buffer.push(b"$");
            self.input.advance(1);
        }
        Err(self.cut_off("a string"))
    }
}
