//! Streams the elements of an RSS channel. WordPress writes XML that is not well-formed, which a
//! parser must refuse, so this goes by each element's own end tag. It expands no declared entity.

use std::io::Read;

use encoding_rs::{Encoding, UTF_8};
use memchr::memmem;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::html::{Scanner, Token};
use silverleaf_core::source::{self, SourceFile, Span};

/// Any other element is taken as text.
const CONTAINERS: [&str; 9] = [
    "item",
    "wp:author",
    "wp:wp_author",
    "wp:category",
    "wp:tag",
    "wp:term",
    "wp:postmeta",
    "wp:termmeta",
    "wp:comment",
];
const OPENING: &str = "<![CDATA[";
const CLOSING: &str = "]]>";
const CHUNK_BYTES: u64 = 256 << 10;
const MAX_ELEMENT_BYTES: usize = 64 << 20;
const MAX_DEPTH: usize = 8;

#[derive(Default)]
pub(super) struct Element {
    pub name: String,
    /// As it is written.
    start_tag: String,
    pub text: String,
    pub children: Vec<Element>,
    pub line: usize,
}

impl Element {
    /// The text of a child, or nothing.
    pub(super) fn take(&mut self, name: &str) -> String {
        let child = self.children.iter_mut().find(|child| child.name == name);
        child.map(|child| std::mem::take(&mut child.text)).unwrap_or_default()
    }

    pub(super) fn attribute(&self, name: &str) -> String {
        match Scanner::new(&self.start_tag).next() {
            Some(Token::Start(tag)) => tag.get(name).unwrap_or_default().into_owned(),
            _ => String::new(),
        }
    }
}

pub(super) struct Reader<'a> {
    input: Box<dyn Read + 'a>,
    /// What is before `at` has been read.
    buffer: Vec<u8>,
    at: usize,
    line: usize,
    /// For text that is not UTF-8.
    declared: &'static Encoding,
    file: &'a SourceFile,
    diagnostics: &'a Diagnostics,
}

impl<'a> Reader<'a> {
    /// Goes to the start of the channel.
    pub(super) fn new(
        input: Box<dyn Read + 'a>,
        file: &'a SourceFile,
        diagnostics: &'a Diagnostics,
    ) -> Result<Self> {
        let mut reader =
            Self { input, buffer: Vec::new(), at: 0, line: 1, declared: UTF_8, file, diagnostics };
        let start = reader.require("<channel", 0)?;
        let before = String::from_utf8_lossy(reader.advance(start)).into_owned();
        let label =
            before.split_once("encoding=").and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));
        let declared = label.and_then(|label| Encoding::for_label(label.as_bytes()));
        reader.declared = declared.map_or(UTF_8, Encoding::output_encoding);
        reader.tag().map(|_| reader)
    }

    pub(super) fn span(&self, line: usize) -> Span {
        self.file.span(line, 1, 0)
    }

    fn rest(&self) -> &[u8] {
        &self.buffer[self.at..]
    }

    /// Says whether there was more.
    fn fill(&mut self) -> Result<bool> {
        if self.rest().len() > MAX_ELEMENT_BYTES {
            return Err(Diagnostic::error("this element is over 64 MB long, or is never closed")
                .at(&self.span(self.line))
                .hint("mend that post, and export again"));
        }
        self.buffer.drain(..std::mem::take(&mut self.at));
        let read = self.input.by_ref().take(CHUNK_BYTES).read_to_end(&mut self.buffer);
        read.map(|length| length > 0).map_err(|error| self.cut_off(&format!(" ({error})")))
    }

    fn cut_off(&self, cause: &str) -> Diagnostic {
        let line = self.line + memchr::memchr_iter(b'\n', self.rest()).count();
        Diagnostic::error(format!("the export is cut off{cause}")).at(&self.span(line)).hint(
            "WordPress may have run out of time or memory; export again, with `wp export` or in parts",
        )
    }

    /// Positions count from `at`.
    fn find(&mut self, needle: &str, mut from: usize) -> Result<Option<usize>> {
        loop {
            if let Some(found) =
                self.rest().get(from..).and_then(|it| memmem::find(it, needle.as_bytes()))
            {
                return Ok(Some(from + found));
            }
            from = from.max(self.rest().len().saturating_sub(needle.len()));
            if !self.fill()? {
                return Ok(None);
            }
        }
    }

    fn require(&mut self, needle: &str, from: usize) -> Result<usize> {
        self.find(needle, from)?.ok_or_else(|| self.cut_off(""))
    }

    fn has_at(&mut self, position: usize, text: &str) -> Result<bool> {
        while self.rest().len() < position + text.len() && self.fill()? {}
        Ok(self.rest().get(position..).is_some_and(|rest| rest.starts_with(text.as_bytes())))
    }

    fn advance(&mut self, length: usize) -> &[u8] {
        let passed = &self.buffer[self.at..self.at + length];
        self.at += length;
        self.line += memchr::memchr_iter(b'\n', passed).count();
        passed
    }

    /// The next start or end tag.
    fn tag(&mut self) -> Result<String> {
        loop {
            let start = self.require("<", 0)?;
            self.advance(start);
            let end = if self.has_at(0, "<!--")? {
                self.require("-->", 0)? + 2
            } else {
                self.require(">", 0)?
            };
            let tag = String::from_utf8_lossy(self.advance(end + 1)).into_owned();
            if !tag.starts_with("<!") && !tag.starts_with("<?") {
                return Ok(tag);
            }
        }
    }

    /// The next element in `parent`, or `None` at its end.
    pub(super) fn next(&mut self, parent: &str, depth: usize) -> Result<Option<Element>> {
        let start_tag = self.tag()?;
        let name = start_tag
            .trim_start_matches(['<', '/'])
            .split([' ', '\t', '\r', '\n', '/', '>'])
            .next();
        let (name, is_end) = (name.unwrap_or_default().to_owned(), start_tag.starts_with("</"));
        let mut element = Element { name, start_tag, line: self.line, ..Element::default() };
        match element.name.as_str() {
            name if is_end && name == parent => return Ok(None),
            name if is_end || depth > MAX_DEPTH || (name == "item" && depth > 0) => {
                return Err(self.unclosed(parent));
            }
            _ if element.start_tag.ends_with("/>") => {}
            name if CONTAINERS.contains(&name) => {
                while let Some(child) = self.next(name, depth + 1)? {
                    element.children.push(child);
                }
            }
            name => element.text = self.text(name)?,
        }
        Ok(Some(element))
    }

    /// Reading on could give a private post the status of the next one.
    fn unclosed(&self, name: &str) -> Diagnostic {
        Diagnostic::error(format!("`<{}>` is not closed here", name.escape_debug()))
            .at(&self.span(self.line))
            .hint("the file is damaged; mend it at this line, or export again")
    }

    /// Up to its end tag, which is passed.
    fn text(&mut self, name: &str) -> Result<String> {
        let (end_tag, line) = (format!("</{name}"), self.line);
        let mut end = self.require(&end_tag, 0)?;
        while is_in_section(&self.rest()[..end]) {
            // If another section opens before this one closes, it was never closed.
            let Some(close) = self.find(CLOSING, end)? else { break };
            let opens = memmem::find(&self.rest()[end..close], OPENING.as_bytes()).is_some();
            if opens && !self.has_at(close + CLOSING.len(), "<![CDATA[>")? {
                break;
            }
            end = self.require(&end_tag, close)?;
        }
        let declared = self.declared;
        let written = match self.advance(end) {
            bytes if declared == UTF_8 || str::from_utf8(bytes).is_ok() => {
                source::decode_text(bytes.to_vec())
            }
            bytes => declared.decode(bytes).0.replace("\r\n", "\n"),
        };
        self.tag()?;
        let text = match well_formed(&written) {
            Some(text) => text,
            // A section of another element ends in it.
            None if written.contains("</item>") || written.contains("</wp:") => {
                self.line = line;
                return Err(self.unclosed(name));
            }
            None => {
                self.warn("a CDATA section here is broken, and is read up to its end tag", line);
                let inner = written.trim().strip_prefix(OPENING).unwrap_or(&written);
                inner.strip_suffix(CLOSING).unwrap_or(inner).replace("]]><![CDATA[", "")
            }
        };
        let Some(first) = text.find(is_forbidden) else { return Ok(text) };
        self.warn(
            "a control character here is left out",
            line + text[..first].matches('\n').count(),
        );
        Ok(text.replace(is_forbidden, ""))
    }

    fn warn(&self, message: &str, line: usize) {
        self.diagnostics.push(
            Diagnostic::warning(message).at(&self.span(line)).hint("check this text in WordPress"),
        );
    }
}

fn is_forbidden(character: char) -> bool {
    matches!(character, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}')
}

fn is_in_section(text: &[u8]) -> bool {
    let [opened, closed] = [OPENING, CLOSING].map(|mark| memmem::rfind(text, mark.as_bytes()));
    opened > closed
}

/// The text of an element that is as XML demands.
fn well_formed(written: &str) -> Option<String> {
    let (mut text, mut rest) = (String::new(), written.trim_matches([' ', '\t', '\n']));
    loop {
        let (plain, section) = rest.split_once(OPENING).map_or((rest, None), |(a, b)| (a, Some(b)));
        if plain.contains(CLOSING) || plain.contains("</item>") {
            return None;
        }
        text += &decode_references(plain);
        let Some(section) = section else { return Some(text) };
        let inside;
        (inside, rest) = section.split_once(CLOSING)?;
        text += inside;
    }
}

/// Also those to control characters, which HTML's rules would leave as they are written.
fn decode_references(text: &str) -> String {
    let pieces = text.split_inclusive(';').map(|piece| {
        let Some((start, number)) = piece.strip_suffix(';').and_then(|it| it.rsplit_once("&#"))
        else {
            return html_escape::decode_html_entities(piece).into_owned();
        };
        let code = number
            .strip_prefix(['x', 'X'])
            .map_or(number.parse(), |hex| u32::from_str_radix(hex, 16));
        match code.ok().and_then(char::from_u32) {
            Some(character) => format!("{start}{character}"),
            None => piece.to_owned(),
        }
    });
    pieces.collect()
}
