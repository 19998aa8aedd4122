//! Streams the elements of an RSS channel. WordPress writes XML that is not well-formed, which a
//! parser must refuse, so this goes by each element's own end tag. It expands no declared entity.
//!
//! This file uses nothing else in the crate, so that `fuzz/` can compile it alone.

use std::io::Read;

use encoding_rs::{Encoding, UTF_8};
use memchr::memmem;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::html::{Scanner, Token};
use silverleaf_core::source::{self, SourceFile, Span};

/// The elements that have children. Any other element is taken as text.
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
const CDATA_START: &str = "<![CDATA[";
const CDATA_END: &str = "]]>";
/// How much is read from the input at a time.
const CHUNK_BYTES: u64 = 256 << 10;
const MAX_ELEMENT_BYTES: usize = 64 << 20;
const MAX_DEPTH: usize = 8;

/// An element of the channel, with either its text or its children.
#[derive(Default)]
pub(super) struct Element {
    pub name: String,
    /// As it is written, with its attributes.
    start_tag: String,
    pub text: String,
    pub children: Vec<Element>,
    pub line: usize,
}

impl Element {
    /// Takes the text out of the first child with this name. It is empty if there is none.
    pub(super) fn take(&mut self, name: &str) -> String {
        let child = self.children.iter_mut().find(|child| child.name == name);
        child.map(|child| std::mem::take(&mut child.text)).unwrap_or_default()
    }

    /// The value of an attribute, or the empty string.
    pub(super) fn attribute(&self, name: &str) -> String {
        match Scanner::new(&self.start_tag).next() {
            Some(Token::Start(tag)) => tag.get(name).unwrap_or_default().into_owned(),
            _ => String::new(),
        }
    }
}

/// Reads the elements of a channel one at a time, so that only one is ever in memory.
pub(super) struct XmlReader<'a> {
    input: Box<dyn Read + 'a>,
    buffer: Vec<u8>,
    /// Where the unread bytes start in `buffer`. The offsets in the methods count from here.
    position: usize,
    /// The line at `position`.
    line: usize,
    /// The encoding that the file declares, for text that is not UTF-8.
    declared_encoding: &'static Encoding,
    file: &'a SourceFile,
    diagnostics: &'a Diagnostics,
}

impl<'a> XmlReader<'a> {
    /// Reads `input` up to the start of the channel. `file` names it in diagnostics.
    pub(super) fn new(
        input: Box<dyn Read + 'a>,
        file: &'a SourceFile,
        diagnostics: &'a Diagnostics,
    ) -> Result<Self> {
        let mut reader = Self {
            input,
            buffer: Vec::new(),
            position: 0,
            line: 1,
            declared_encoding: UTF_8,
            file,
            diagnostics,
        };

        let start = reader.require("<channel", 0)?;
        let prolog = String::from_utf8_lossy(reader.advance(start)).into_owned();
        reader.declared_encoding = declared_encoding(&prolog).unwrap_or(UTF_8);

        reader.next_tag()?;
        Ok(reader)
    }

    /// The start of a line of the file.
    pub(super) fn span(&self, line: usize) -> Span {
        self.file.span(line, 1, 0)
    }

    /// The next element of the channel, or `None` at its end.
    pub(super) fn next_element(&mut self) -> Result<Option<Element>> {
        self.next_child("channel", 0)
    }

    /// The next element in `parent`, or `None` at its end.
    fn next_child(&mut self, parent: &str, depth: usize) -> Result<Option<Element>> {
        let start_tag = self.next_tag()?;
        let name = tag_name(&start_tag).to_owned();
        let is_end_tag = start_tag.starts_with("</");
        if is_end_tag && name == parent {
            return Ok(None);
        }
        if is_end_tag || depth > MAX_DEPTH || (name == "item" && depth > 0) {
            return Err(self.unclosed(parent));
        }

        let mut element = Element { name, start_tag, line: self.line, ..Element::default() };
        if element.start_tag.ends_with("/>") {
            return Ok(Some(element));
        }

        if CONTAINERS.contains(&element.name.as_str()) {
            while let Some(child) = self.next_child(&element.name, depth + 1)? {
                element.children.push(child);
            }
        } else {
            element.text = self.text(&element.name)?;
        }
        Ok(Some(element))
    }

    /// The next start or end tag, past any comments and declarations.
    fn next_tag(&mut self) -> Result<String> {
        loop {
            let start = self.require("<", 0)?;
            self.advance(start);

            let terminator = if self.has_at(0, "<!--")? { "-->" } else { ">" };
            let length = self.require(terminator, 0)? + terminator.len();
            let tag = String::from_utf8_lossy(self.advance(length)).into_owned();
            if !tag.starts_with("<!") && !tag.starts_with("<?") {
                return Ok(tag);
            }
        }
    }

    /// Reads the text of the element `name`, and passes its end tag.
    fn text(&mut self, name: &str) -> Result<String> {
        let line = self.line;
        let length = self.find_end_tag(name)?;
        let encoding = self.declared_encoding;
        let raw = decode(self.advance(length), encoding);
        self.next_tag()?;

        let text = match well_formed_text(&raw) {
            Some(text) => text,
            // A section of another element ends in it.
            None if raw.contains("</item>") || raw.contains("</wp:") => {
                self.line = line;
                return Err(self.unclosed(name));
            }
            None => {
                self.warn("a CDATA section here is broken, and is read up to its end tag", line);
                let inner = raw.trim().strip_prefix(CDATA_START).unwrap_or(&raw);
                inner.strip_suffix(CDATA_END).unwrap_or(inner).replace("]]><![CDATA[", "")
            }
        };

        let Some(first) = text.find(is_forbidden) else { return Ok(text) };
        let line = line + text[..first].matches('\n').count();
        self.warn("a control character here is left out", line);
        Ok(text.replace(is_forbidden, ""))
    }

    /// The offset of the end tag of the element `name`. One inside a CDATA section does not count.
    fn find_end_tag(&mut self, name: &str) -> Result<usize> {
        let end_tag = format!("</{name}");
        let mut end = self.require(&end_tag, 0)?;

        while ends_inside_cdata(&self.unread()[..end]) {
            let Some(section_end) = self.find(CDATA_END, end)? else { break };

            // If another section opens before this one closes, it was never closed.
            let between = &self.unread()[end..section_end];
            let opens_another = memmem::find(between, CDATA_START.as_bytes()).is_some();
            if opens_another && !self.has_at(section_end + CDATA_END.len(), "<![CDATA[>")? {
                break;
            }
            end = self.require(&end_tag, section_end)?;
        }
        Ok(end)
    }

    fn unread(&self) -> &[u8] {
        &self.buffer[self.position..]
    }

    /// Reads more input into the buffer, and says whether there was any.
    fn fill(&mut self) -> Result<bool> {
        if self.unread().len() > MAX_ELEMENT_BYTES {
            return Err(Diagnostic::error("this element is over 64 MB long, or is never closed")
                .at(&self.span(self.line))
                .hint("mend that post, and export again"));
        }

        self.buffer.drain(..self.position);
        self.position = 0;
        match self.input.by_ref().take(CHUNK_BYTES).read_to_end(&mut self.buffer) {
            Ok(length) => Ok(length > 0),
            Err(error) => Err(self.cut_off(&format!(" ({error})"))),
        }
    }

    /// The offset of the first `needle` at or after the offset `from`.
    fn find(&mut self, needle: &str, mut from: usize) -> Result<Option<usize>> {
        loop {
            if let Some(haystack) = self.unread().get(from..)
                && let Some(offset) = memmem::find(haystack, needle.as_bytes())
            {
                return Ok(Some(from + offset));
            }

            from = from.max(self.unread().len().saturating_sub(needle.len()));
            if !self.fill()? {
                return Ok(None);
            }
        }
    }

    /// Like [`Self::find`], but it is an error if the file ends first.
    fn require(&mut self, needle: &str, from: usize) -> Result<usize> {
        self.find(needle, from)?.ok_or_else(|| self.cut_off(""))
    }

    fn has_at(&mut self, offset: usize, text: &str) -> Result<bool> {
        while self.unread().len() < offset + text.len() && self.fill()? {}
        Ok(self.unread().get(offset..).is_some_and(|rest| rest.starts_with(text.as_bytes())))
    }

    /// Passes `length` bytes, and returns them.
    fn advance(&mut self, length: usize) -> &[u8] {
        let passed = &self.buffer[self.position..self.position + length];
        self.position += length;
        self.line += memchr::memchr_iter(b'\n', passed).count();
        passed
    }

    fn cut_off(&self, cause: &str) -> Diagnostic {
        let line = self.line + memchr::memchr_iter(b'\n', self.unread()).count();
        Diagnostic::error(format!("the export is cut off{cause}")).at(&self.span(line)).hint(
            "WordPress may have run out of time or memory; export again, with `wp export` or in parts",
        )
    }

    /// The error for an element that lacks its end tag. Reading on could give a private post the
    /// status of the next one.
    fn unclosed(&self, name: &str) -> Diagnostic {
        Diagnostic::error(format!("`<{}>` is not closed here", name.escape_debug()))
            .at(&self.span(self.line))
            .hint("the file is damaged; mend it at this line, or export again")
    }

    fn warn(&self, message: &str, line: usize) {
        self.diagnostics.push(
            Diagnostic::warning(message).at(&self.span(line)).hint("check this text in WordPress"),
        );
    }
}

fn declared_encoding(prolog: &str) -> Option<&'static Encoding> {
    let (_, rest) = prolog.split_once("encoding=")?;
    let label = rest.split(['"', '\'']).nth(1)?;
    Some(Encoding::for_label(label.as_bytes())?.output_encoding())
}

fn tag_name(tag: &str) -> &str {
    let mut words = tag.trim_start_matches(['<', '/']).split([' ', '\t', '\r', '\n', '/', '>']);
    words.next().unwrap_or_default()
}

/// Decodes an element's bytes. Valid UTF-8 is taken as that, whatever the file declares.
fn decode(bytes: &[u8], declared: &'static Encoding) -> String {
    if declared == UTF_8 || str::from_utf8(bytes).is_ok() {
        return source::decode_text(bytes.to_vec());
    }
    declared.decode(bytes).0.replace("\r\n", "\n")
}

/// Whether XML forbids this character.
fn is_forbidden(character: char) -> bool {
    matches!(character, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}')
}

fn ends_inside_cdata(text: &[u8]) -> bool {
    memmem::rfind(text, CDATA_START.as_bytes()) > memmem::rfind(text, CDATA_END.as_bytes())
}

/// The text that an element's raw content stands for, or `None` if it is not as XML demands.
fn well_formed_text(raw: &str) -> Option<String> {
    let mut text = String::new();
    let mut rest = raw.trim_matches([' ', '\t', '\n']);
    loop {
        let (plain, section) = rest.split_at(rest.find(CDATA_START).unwrap_or(rest.len()));
        if plain.contains(CDATA_END) || plain.contains("</item>") {
            return None;
        }
        decode_references(plain, &mut text);

        let Some(section) = section.strip_prefix(CDATA_START) else { return Some(text) };
        let (inside, after) = section.split_once(CDATA_END)?;
        text += inside;
        rest = after;
    }
}

/// Appends `escaped` to `text` with its character references decoded. That includes those to
/// control characters, which HTML's rules would leave as they are written.
fn decode_references(escaped: &str, text: &mut String) {
    for piece in escaped.split_inclusive(';') {
        let numeric = piece.strip_suffix(';').and_then(|piece| piece.rsplit_once("&#"));
        let Some((before, number)) = numeric else {
            text.push_str(&html_escape::decode_html_entities(piece));
            continue;
        };

        let code = match number.strip_prefix(['x', 'X']) {
            Some(digits) => u32::from_str_radix(digits, 16),
            None => number.parse(),
        };
        match code.ok().and_then(char::from_u32) {
            Some(character) => {
                text.push_str(before);
                text.push(character);
            }
            None => text.push_str(piece),
        }
    }
}
