//! Removes comments and the white space that a browser does not show. No tag, attribute or
//! character reference is dropped or respelt, so the page parses to the same elements.

use std::borrow::Cow;

use compact_str::CompactString;

use super::element::{
    BLOCK, FOREIGN, FRAME, HEADING, ITEM, LIST, NEVER_NESTED, OPTIONAL_END, PARAGRAPH, TABLE,
    TABLE_PART, Traits, UNSEEN, VERBATIM, VOID,
};
use super::scan::{Tag, Token};

/// How many open elements are tracked. Browsers nest no deeper either.
const MAX_DEPTH: usize = 512;
/// The depth that most pages stay within.
const USUAL_DEPTH: usize = 16;

struct OpenElement {
    name: CompactString,
    traits: Traits,
    /// Its own traits, together with those of the elements around it.
    inherited_traits: Traits,
}

/// Takes the tokens of a page one by one, and writes them minified.
pub(super) struct Minifier {
    html: String,
    /// The open elements, outermost first.
    open: Vec<OpenElement>,
    /// While an element whose white space matters is open, the length of `open` outside it.
    verbatim_from: Option<usize>,
    /// After a misplaced tag we no longer know where blocks end, so spaces are only collapsed.
    is_misnested: bool,
    /// Whether nothing has been shown since a block started or ended, so that a space would not be.
    at_block_edge: bool,
    /// Whether white space has been read, and neither written nor dropped yet.
    has_pending_space: bool,
}

impl Minifier {
    /// A minifier for a page of about `capacity` bytes.
    pub(super) fn new(capacity: usize) -> Self {
        Self {
            html: String::with_capacity(capacity),
            open: Vec::with_capacity(USUAL_DEPTH),
            verbatim_from: None,
            is_misnested: false,
            at_block_edge: true,
            has_pending_space: false,
        }
    }

    /// A minifier that only copies its tokens, as if the whole page were in a `<pre>`.
    pub(super) fn disabled(capacity: usize) -> Self {
        Self { verbatim_from: Some(0), is_misnested: true, ..Self::new(capacity) }
    }

    /// Returns what has been written.
    pub(super) fn finish(self) -> String {
        self.html
    }

    /// Writes the next token of the page.
    #[inline(always)]
    pub(super) fn push(&mut self, token: Token) {
        match token {
            Token::Start(tag) => self.start_tag(&tag),
            Token::End { name, raw } => self.end_tag(&name, raw),
            Token::Text(text) if self.is_verbatim() => {
                self.html.push_str(text);
                self.at_block_edge = false;
            }
            Token::Text(text) => self.text(text),
            Token::Comment(comment) if self.may_drop(comment) => {}
            Token::Comment(raw) | Token::Raw(raw) | Token::Stylesheet(raw) => self.raw(raw),
        }
    }

    fn raw(&mut self, raw: &str) {
        // In SVG and MathML even a script's contents are markup, and we have not followed it.
        self.is_misnested |= self.inherited_traits().has(FOREIGN)
            && raw.contains('<')
            && !raw.trim_start().starts_with("<!");

        self.flush_space();
        self.html.push_str(raw);
    }

    fn text(&mut self, text: &str) {
        self.has_pending_space |= text.starts_with(|c: char| c.is_ascii_whitespace());
        let words = text.trim_ascii();
        if words.is_empty() {
            return;
        }

        self.flush_space();
        if needs_collapsing(words.as_bytes()) {
            for (index, word) in words.split_ascii_whitespace().enumerate() {
                if index > 0 {
                    self.html.push(' ');
                }
                self.html.push_str(word);
            }
        } else {
            self.html.push_str(words);
        }

        self.at_block_edge = false;
        self.has_pending_space = text.ends_with(|c: char| c.is_ascii_whitespace());
    }

    /// Writes the pending space, if there is one and it would be shown.
    fn flush_space(&mut self) {
        if self.has_pending_space && !self.at_block_edge {
            self.html.push(' ');
        }
        self.has_pending_space = false;
    }

    /// Whether a comment can go. Conditional, server-side and `<!--!` comments stay, as does one
    /// that splits `&am` from `p;`.
    fn may_drop(&self, comment: &str) -> bool {
        let is_special = comment["<!--".len()..].starts_with(['[', '<', '#', '!']);
        if self.is_verbatim() || is_special {
            return false;
        }
        self.has_pending_space || !ends_in_unfinished_markup(&self.html)
    }

    /// Settles the pending space before a start or end tag of an element with these traits.
    fn cross_edge(&mut self, traits: Traits) {
        if traits.has(BLOCK) && !self.is_misnested {
            self.has_pending_space = false;
            self.at_block_edge = true;
        } else {
            self.flush_space();
            self.at_block_edge &= traits.has(UNSEEN);
        }
    }

    fn start_tag(&mut self, tag: &Tag) {
        let name = &*tag.name;
        let traits = Traits::of(name);
        if self.implies_end_tag(name, traits) {
            self.close();
        }
        self.is_misnested = self.is_misnested || self.is_misplaced(name, traits);

        self.cross_edge(traits);
        match tag.raw {
            Some(raw) if self.is_verbatim() || is_minimal(tag, raw) => self.html.push_str(raw),
            _ => tag.write(&mut self.html),
        }

        self.open_element(tag, traits);
    }

    /// Tracks the element that `tag` starts, unless it can have no contents.
    #[inline(always)]
    fn open_element(&mut self, tag: &Tag, traits: Traits) {
        let inherited_traits = self.inherited_traits().union(traits);
        if (tag.self_closing && inherited_traits.has(FOREIGN)) || traits.has(VOID) {
            return;
        }

        if !self.is_verbatim() && (traits.has(VERBATIM) || has_white_space_style(tag)) {
            self.verbatim_from = Some(self.open.len());
            self.is_misnested |= traits.has(FRAME);
        }

        if self.open.len() == MAX_DEPTH {
            self.is_misnested = true;
        } else if !traits.has(FRAME) {
            let name = CompactString::from(&*tag.name);
            self.open.push(OpenElement { name, traits, inherited_traits });
        }
    }

    /// Whether this start tag ends the innermost element, as a `<li>` ends the one before.
    #[inline(always)]
    fn implies_end_tag(&self, name: &str, traits: Traits) -> bool {
        let Some(innermost) = self.open.last() else { return false };
        (innermost.traits.has(PARAGRAPH) && traits.has(BLOCK))
            || (traits.has(OPTIONAL_END) && is_same_name(&innermost.name, name))
    }

    /// Whether a browser would ignore this start tag here, or close other elements to make room for
    /// it.
    fn is_misplaced(&self, name: &str, traits: Traits) -> bool {
        if traits.has(TABLE_PART) {
            return !self.inherited_traits().has(TABLE);
        }
        (traits.has(NEVER_NESTED) && self.is_open(name))
            || (traits.has(ITEM) && self.is_in_list_item())
            || (traits.has(HEADING) && self.innermost_traits().has(HEADING))
            || (traits.has(BLOCK) && self.inherited_traits().has(PARAGRAPH | FOREIGN))
    }

    /// Whether a list item is open, with no list open inside it.
    fn is_in_list_item(&self) -> bool {
        let nearest = self.open.iter().rev().find(|element| element.traits.has(LIST | ITEM));
        nearest.is_some_and(|element| element.traits.has(ITEM))
    }

    fn end_tag(&mut self, name: &str, raw: &str) {
        let matching = self.open.last().filter(|element| is_same_name(&element.name, name));
        let is_innermost = matching.is_some();
        let traits = matching.map_or_else(|| Traits::of(name), |element| element.traits);

        if !traits.has(FRAME) && !self.is_misnested {
            if !is_innermost {
                self.close_descendants(name, traits);
            }
            self.close();
        }

        self.cross_edge(traits);
        self.html.push_str(raw);
    }

    /// Closes what is open inside the element `name`. The page is misnested if any of that needed
    /// an end tag of its own.
    fn close_descendants(&mut self, name: &str, traits: Traits) {
        let implies_ends = traits.has(BLOCK) || matches!(name, "select" | "optgroup" | "ruby");
        self.is_misnested = !self.is_open(name);
        while !self.is_misnested && self.open.last().is_some_and(|element| element.name != name) {
            self.is_misnested = !self.innermost_traits().has(OPTIONAL_END) || !implies_ends;
            self.close();
        }
    }

    /// Closes the innermost element.
    fn close(&mut self) {
        self.open.pop();
        if self.verbatim_from == Some(self.open.len()) && !self.is_misnested {
            self.verbatim_from = None;
        }
    }

    fn is_verbatim(&self) -> bool {
        self.verbatim_from.is_some()
    }

    fn innermost_traits(&self) -> Traits {
        self.open.last().map(|element| element.traits).unwrap_or_default()
    }

    /// The traits of all the open elements.
    fn inherited_traits(&self) -> Traits {
        self.open.last().map(|element| element.inherited_traits).unwrap_or_default()
    }

    fn is_open(&self, name: &str) -> bool {
        self.open.iter().rev().any(|element| is_same_name(&element.name, name))
    }
}

/// Compares two names of elements. For texts this short, a loop beats the call that `==` makes.
fn is_same_name(a: &str, b: &str) -> bool {
    a.len() == b.len() && a.bytes().zip(b.bytes()).all(|(a, b)| a == b)
}

/// Whether `raw`, the tag as written, is only its name in lower case, and so can be copied.
fn is_minimal(tag: &Tag, raw: &str) -> bool {
    raw.len() == tag.name.len() + "<>".len() && matches!(tag.name, Cow::Borrowed(_))
}

fn has_white_space_style(tag: &Tag) -> bool {
    tag.get("style").is_some_and(|style| style.to_ascii_lowercase().contains("white-space"))
}

/// Whether more text could turn the end of `html` into a tag or a character reference.
fn ends_in_unfinished_markup(html: &str) -> bool {
    html.trim_end_matches(|c: char| c.is_ascii_alphanumeric() || c == '#').ends_with(['&', '<'])
}

/// Whether `text` has a control character or two spaces in a row. Most text has neither.
fn needs_collapsing(text: &[u8]) -> bool {
    // A window of fixed length is tested all at once. Each overlaps the next by a byte.
    const STEP: usize = 16;
    let Some(last) = text.last_chunk::<{ STEP + 1 }>() else { return has_loose_pair(text) };

    let mut windows = text.array_windows::<{ STEP + 1 }>().step_by(STEP);
    has_loose_pair(last) || windows.any(|window| has_loose_pair(window))
}

/// Whether two neighbouring bytes are both spaces, or the first is a control character. It has no
/// early exit, so it is vectorised.
#[inline(always)]
fn has_loose_pair(window: &[u8]) -> bool {
    let pairs = window.iter().zip(&window[1..]);
    pairs.fold(false, |is_loose, (&a, &b)| is_loose | (a < b' ') | ((a == b' ') & (b == b' ')))
}
