//! Removes comments and the white space that a browser does not show. No tag, attribute or
//! character reference is dropped or respelt, so the page parses to the same elements.

use std::borrow::Cow;

use compact_str::CompactString;

use super::element::{
    BLOCK, FOREIGN, FRAME, HEADING, ITEM, LIST, NEVER_NESTED, OPTIONAL_END, PARAGRAPH, TABLE,
    TABLE_PART, Traits, UNSEEN, VERBATIM, VOID,
};
use super::scan::{Tag, Token};

/// Browsers nest no deeper either.
const MAX_DEPTH: usize = 512;

struct Open {
    name: CompactString,
    traits: Traits,
    /// With those of the elements around it.
    inside: Traits,
}

pub(super) struct Minifier {
    html: String,
    /// Outermost first.
    open: Vec<Open>,
    /// While an element whose white space matters is open, the length of `open` outside it.
    verbatim_from: Option<usize>,
    /// After a misplaced tag we no longer know where blocks end, so spaces are only collapsed.
    is_misnested: bool,
    at_block_edge: bool,
    has_pending_space: bool,
}

/// For names this short, a loop beats the call that `==` makes.
fn is_same(a: &str, b: &str) -> bool {
    a.len() == b.len() && a.bytes().zip(b.bytes()).all(|(a, b)| a == b)
}

/// Most text has not. A window of fixed length is tested all at once.
fn has_more_than_single_spaces(text: &[u8]) -> bool {
    const STEP: usize = 16;
    let is_loose = |window: &[u8]| {
        let pairs = window.iter().zip(&window[1..]);
        pairs.fold(false, |found, (&a, &b)| found | (a < b' ') | ((a == b' ') & (b == b' ')))
    };
    let Some(last) = text.last_chunk::<{ STEP + 1 }>() else { return is_loose(text) };
    let mut windows = text.array_windows::<{ STEP + 1 }>().step_by(STEP);
    is_loose(last) || windows.any(|window| is_loose(window))
}

fn has_white_space_style(tag: &Tag) -> bool {
    tag.get("style").is_some_and(|style| style.to_ascii_lowercase().contains("white-space"))
}

impl Minifier {
    /// A minifier that is not `enabled` copies its tokens.
    pub(super) fn new(capacity: usize, enabled: bool) -> Self {
        Self {
            html: String::with_capacity(capacity),
            open: Vec::with_capacity(16),
            verbatim_from: (!enabled).then_some(0),
            is_misnested: !enabled,
            at_block_edge: true,
            has_pending_space: false,
        }
    }

    pub(super) fn finish(self) -> String {
        self.html
    }

    #[inline(always)]
    pub(super) fn push(&mut self, token: Token) {
        match token {
            Token::Start(tag) => self.start_tag(&tag),
            Token::End { name, raw } => self.end_tag(&name, raw),
            Token::Text(text) if self.verbatim_from.is_none() => self.text(text),
            Token::Text(text) => {
                self.html.push_str(text);
                self.at_block_edge = false;
            }
            Token::Comment(comment) if self.may_drop(comment) => {}
            Token::Comment(raw) | Token::Raw(raw) | Token::Stylesheet(raw) => {
                // In SVG and MathML even a script's contents are markup, and we have not followed
                // it.
                self.is_misnested |= self.inside().has(FOREIGN)
                    && raw.contains('<')
                    && !raw.trim_start().starts_with("<!");
                self.flush_space();
                self.html.push_str(raw);
            }
        }
    }

    fn text(&mut self, text: &str) {
        let words = text.trim_ascii();
        self.has_pending_space |= text.starts_with(|c: char| c.is_ascii_whitespace());
        if words.is_empty() {
            return;
        }
        self.flush_space();
        if has_more_than_single_spaces(words.as_bytes()) {
            for (index, word) in words.split_ascii_whitespace().enumerate() {
                self.html.extend([if index == 0 { "" } else { " " }, word]);
            }
        } else {
            self.html.push_str(words);
        }
        self.at_block_edge = false;
        self.has_pending_space = text.ends_with(|c: char| c.is_ascii_whitespace());
    }

    fn flush_space(&mut self) {
        if std::mem::take(&mut self.has_pending_space) && !self.at_block_edge {
            self.html.push(' ');
        }
    }

    /// Conditional, server-side and `<!--!` comments stay, as does one that splits `&am` from `p;`.
    fn may_drop(&self, comment: &str) -> bool {
        let would_join_markup = !self.has_pending_space
            && self
                .html
                .trim_end_matches(|c: char| c.is_ascii_alphanumeric() || c == '#')
                .ends_with(['&', '<']);
        self.verbatim_from.is_none()
            && !would_join_markup
            && !comment[4..].starts_with(['[', '<', '#', '!'])
    }

    fn cross_edge(&mut self, traits: Traits) {
        if traits.has(BLOCK) && !self.is_misnested {
            (self.has_pending_space, self.at_block_edge) = (false, true);
        } else {
            self.flush_space();
            self.at_block_edge &= traits.has(UNSEEN);
        }
    }

    fn start_tag(&mut self, tag: &Tag) {
        let (name, traits) = (&*tag.name, Traits::of(&tag.name));
        if self.open.last().is_some_and(|open| {
            (open.traits.has(PARAGRAPH) && traits.has(BLOCK))
                || (traits.has(OPTIONAL_END) && is_same(&open.name, name))
        }) {
            self.close();
        }
        self.is_misnested = self.is_misnested || self.is_misplaced(name, traits);
        self.cross_edge(traits);
        let is_minimal = |raw: &str| {
            raw.len() == name.len() + "<>".len() && matches!(tag.name, Cow::Borrowed(_))
        };
        match tag.raw.filter(|raw| self.verbatim_from.is_some() || is_minimal(raw)) {
            Some(raw) => self.html.push_str(raw),
            None => tag.write(&mut self.html),
        }
        let inside = self.inside().and(traits);
        if (tag.self_closing && inside.has(FOREIGN)) || traits.has(VOID) {
            return;
        }
        if self.verbatim_from.is_none() && (traits.has(VERBATIM) || has_white_space_style(tag)) {
            self.verbatim_from = Some(self.open.len());
            self.is_misnested |= traits.has(FRAME);
        }
        self.is_misnested |= self.open.len() == MAX_DEPTH;
        if !traits.has(FRAME) && self.open.len() < MAX_DEPTH {
            self.open.push(Open { name: name.into(), traits, inside });
        }
    }

    /// Whether a browser would ignore this start tag here, or close other elements to make room for
    /// it.
    fn is_misplaced(&self, name: &str, traits: Traits) -> bool {
        let list_part = || self.open.iter().rev().find(|open| open.traits.has(LIST | ITEM));
        if traits.has(TABLE_PART) {
            return !self.inside().has(TABLE);
        }
        (traits.has(NEVER_NESTED) && self.is_open(name))
            || (traits.has(ITEM) && list_part().is_some_and(|open| open.traits.has(ITEM)))
            || (traits.has(HEADING) && self.innermost().has(HEADING))
            || (traits.has(BLOCK) && self.inside().has(PARAGRAPH | FOREIGN))
    }

    fn end_tag(&mut self, name: &str, raw: &str) {
        let own = self.open.last().filter(|open| is_same(&open.name, name));
        let is_innermost = own.is_some();
        let traits = own.map_or_else(|| Traits::of(name), |open| open.traits);
        if !traits.has(FRAME) && !self.is_misnested {
            if !is_innermost {
                self.close_those_within(name, traits);
            }
            self.close();
        }
        self.cross_edge(traits);
        self.html.push_str(raw);
    }

    fn close_those_within(&mut self, name: &str, traits: Traits) {
        let implies_ends = traits.has(BLOCK) || matches!(name, "select" | "optgroup" | "ruby");
        self.is_misnested = !self.is_open(name);
        while !self.is_misnested && self.open.last().is_some_and(|open| open.name != name) {
            self.is_misnested = !self.innermost().has(OPTIONAL_END) || !implies_ends;
            self.close();
        }
    }

    fn innermost(&self) -> Traits {
        self.open.last().map(|open| open.traits).unwrap_or_default()
    }

    /// The traits of all the open elements.
    fn inside(&self) -> Traits {
        self.open.last().map(|open| open.inside).unwrap_or_default()
    }

    fn is_open(&self, name: &str) -> bool {
        self.open.iter().rev().any(|open| is_same(&open.name, name))
    }

    fn close(&mut self) {
        self.open.pop();
        if self.verbatim_from == Some(self.open.len()) && !self.is_misnested {
            self.verbatim_from = None;
        }
    }
}
