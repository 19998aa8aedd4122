//! What a browser knows of an element by its name.

pub(super) const BLOCK: u16 = 1;
pub(super) const VOID: u16 = 1 << 1;
pub(super) const OPTIONAL_END: u16 = 1 << 2;
/// It shows nothing itself, so the text on both sides of it runs on.
pub(super) const UNSEEN: u16 = 1 << 3;
/// `html`, `head` and `body`, which are there whether or not they are written.
pub(super) const FRAME: u16 = 1 << 4;
/// Its white space matters.
pub(super) const VERBATIM: u16 = 1 << 5;
pub(super) const FOREIGN: u16 = 1 << 6;
pub(super) const NEVER_NESTED: u16 = 1 << 7;
pub(super) const PARAGRAPH: u16 = 1 << 8;
pub(super) const HEADING: u16 = 1 << 9;
pub(super) const LIST: u16 = 1 << 10;
pub(super) const ITEM: u16 = 1 << 11;
pub(super) const TABLE: u16 = 1 << 12;
pub(super) const TABLE_PART: u16 = 1 << 13;

#[derive(Clone, Copy, Default)]
pub(super) struct Traits(u16);

impl Traits {
    /// As bytes, the names are told apart by a jump for each letter rather than one after another.
    pub(super) fn of(name: &str) -> Self {
        Self(match name.as_bytes() {
            b"p" => BLOCK | PARAGRAPH | OPTIONAL_END,
            [b'h', b'1'..=b'6'] => BLOCK | HEADING,
            b"ul" | b"ol" | b"menu" => BLOCK | LIST,
            b"li" => BLOCK | ITEM | OPTIONAL_END,
            b"dd" | b"dt" => BLOCK | OPTIONAL_END,
            b"table" => BLOCK | TABLE,
            b"col" => BLOCK | TABLE_PART | OPTIONAL_END | VOID,
            b"caption" | b"colgroup" | b"tbody" | b"td" | b"tfoot" | b"th" | b"thead" | b"tr" => {
                BLOCK | TABLE_PART | OPTIONAL_END
            }
            b"form" => BLOCK | NEVER_NESTED,
            b"hr" => BLOCK | VOID,
            b"pre" => BLOCK | VERBATIM,
            b"address" | b"article" | b"aside" | b"blockquote" | b"details" | b"div" | b"dl"
            | b"fieldset" | b"figcaption" | b"figure" | b"footer" | b"header" | b"hgroup"
            | b"legend" | b"main" | b"nav" | b"section" | b"summary" => BLOCK,
            b"a" | b"button" | b"nobr" | b"select" => NEVER_NESTED,
            b"option" | b"optgroup" | b"rp" | b"rt" => OPTIONAL_END,
            b"html" | b"head" | b"body" => FRAME | UNSEEN,
            b"base" | b"link" | b"meta" => UNSEEN | VOID,
            b"script" | b"style" | b"title" => UNSEEN,
            b"code" | b"listing" => VERBATIM,
            b"svg" | b"math" => VERBATIM | FOREIGN,
            b"area" | b"br" | b"embed" | b"img" | b"input" | b"param" | b"source" | b"track"
            | b"wbr" => VOID,
            _ => 0,
        })
    }

    /// Whether it has any of these.
    pub(super) fn has(self, traits: u16) -> bool {
        self.0 & traits != 0
    }

    pub(super) fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

pub fn is_block(name: &str) -> bool {
    Traits::of(name).has(BLOCK)
}

pub(super) fn is_void(name: &str) -> bool {
    Traits::of(name).has(VOID)
}
