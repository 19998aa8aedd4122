//! Keeps apart the footnotes of several Markdown texts on one page.
//!
//! Each text numbers its notes by itself, and is converted before it is known what page it is on.
//! So its marks and notes get an attribute that tells the text, which the page then turns into ids.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use memchr::memmem;
use silverleaf_core::html::{self, Tag};
use silverleaf_core::url;

/// The attribute that says which Markdown text a footnote belongs to.
const TEXT_ATTRIBUTE: &str = "data-footnotes-of";

/// Labels the footnotes in the HTML of one Markdown text. `None` if it has none.
pub(crate) fn label(html: &str, markdown: &str) -> Option<String> {
    memmem::find(markdown.as_bytes(), b"[^")?;
    let text_id = blake3::hash(markdown.as_bytes()).to_hex();

    let mut is_in_reference = false;
    html::change_attributes(html, |tag| {
        let class = tag.get("class").unwrap_or_default();
        let is_footnote = class == "footnote-definition" || (is_in_reference && tag.name == "a");
        is_in_reference = class == "footnote-reference";

        if is_footnote {
            tag.set(TEXT_ATTRIBUTE, &text_id[..12]);
        }
    })
}

/// Gives each labelled note an id of its own. The first text to use a name keeps it as it is.
pub(crate) fn make_unique(html: &str) -> Cow<'_, str> {
    if memmem::find(html.as_bytes(), TEXT_ATTRIBUTE.as_bytes()).is_none() {
        return Cow::Borrowed(html);
    }

    let mut ids = FootnoteIds::default();
    html::change_attributes(html, |tag| ids.assign(tag)).map_or(Cow::Borrowed(html), Cow::Owned)
}

/// The ids that the footnotes of one page have been given.
#[derive(Default)]
struct FootnoteIds {
    /// By text and by the name that the author gave the note.
    by_note: HashMap<(String, String), String>,
    taken: HashSet<String>,
}

impl FootnoteIds {
    fn assign(&mut self, tag: &mut Tag) {
        let Some(text) = tag.get(TEXT_ATTRIBUTE).map(Cow::into_owned) else { return };
        tag.remove(TEXT_ATTRIBUTE);

        let name = match tag.get("href") {
            Some(link) => link.trim_start_matches('#').to_owned(),
            None => tag.get("id").unwrap_or_default().into_owned(),
        };
        let id = self.by_note.entry((text, name.clone())).or_insert_with(|| {
            let numbered = (2..).map(|number| format!("{name}-{number}"));
            let mut candidates = [name.clone()].into_iter().chain(numbered);
            candidates.find(|id| self.taken.insert(id.clone())).unwrap_or_default()
        });

        if *id == name {
            return;
        }
        match tag.get("href") {
            Some(_) => tag.set("href", &format!("#{}", url::encode_path(id))),
            None => tag.set("id", id),
        }
    }
}
