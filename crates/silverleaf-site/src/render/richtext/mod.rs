//! HTML and Markdown fields, made ready for templates.

pub(super) mod authored;
pub(super) mod headings;
pub(super) mod highlight;
pub(super) mod markdown;
pub(super) mod shortcodes;
