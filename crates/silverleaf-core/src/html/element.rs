//! What a browser knows of an element by its name, as a set of flags.

/// The element starts on a new line, so the white space around its tags is not shown.
pub(super) const BLOCK: u16 = 1;
/// The element has no contents and no end tag.
pub(super) const VOID: u16 = 1 << 1;
/// The element's end tag may be left out.
pub(super) const OPTIONAL_END: u16 = 1 << 2;
/// The element shows nothing itself, so the text on both sides of it runs on.
pub(super) const UNSEEN: u16 = 1 << 3;
/// The element is `html`, `head` or `body`, which are there whether or not they are written.
pub(super) const FRAME: u16 = 1 << 4;
/// The white space in the element matters.
pub(super) const VERBATIM: u16 = 1 << 5;
/// The element is `svg` or `math`, whose contents are parsed by other rules.
pub(super) const FOREIGN: u16 = 1 << 6;
/// A browser does not let the element stand inside another of its name.
pub(super) const NEVER_NESTED: u16 = 1 << 7;
/// The element is `p`, which any block ends.
pub(super) const PARAGRAPH: u16 = 1 << 8;
/// The element is one of `h1` to `h6`.
pub(super) const HEADING: u16 = 1 << 9;
/// The element holds list items.
pub(super) const LIST: u16 = 1 << 10;
/// The element is `li`.
pub(super) const ITEM: u16 = 1 << 11;
/// The element is `table`.
pub(super) const TABLE: u16 = 1 << 12;
/// A browser ignores the element's tags outside a table.
pub(super) const TABLE_PART: u16 = 1 << 13;

/// A set of the flags above.
#[derive(Clone, Copy, Default)]
pub(super) struct Traits(u16);

impl Traits {
    /// The traits of the element with this name in lower case.
    ///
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

    /// Whether the set has any of these flags.
    pub(super) fn has(self, traits: u16) -> bool {
        self.0 & traits != 0
    }

    /// The flags that are in either set.
    pub(super) fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// Whether the element with this name, in lower case, is a block and so cannot be in a paragraph.
pub fn is_block(name: &str) -> bool {
    Traits::of(name).has(BLOCK)
}

/// Whether the element with this name, in lower case, has no contents and no end tag.
pub(super) fn is_void(name: &str) -> bool {
    Traits::of(name).has(VOID)
}
