//! Feeds the HTML scanner any text, through each of the walks over its tokens.

#![no_main]

use silverleaf_core::html::{self, Rewriter, StyleCache, Tag};

/// Reads every attribute and changes none.
struct ReadAttributes;

impl Rewriter for ReadAttributes {
    fn start_tag(&mut self, tag: &mut Tag) -> Option<String> {
        for attribute in &tag.attributes {
            assert!(tag.get(attribute.name).is_some());
        }
        None
    }
}

libfuzzer_sys::fuzz_target!(|markup: &str| {
    html::rewrite(markup, &mut ReadAttributes, None);
    html::rewrite(markup, &mut ReadAttributes, Some(&StyleCache::default()));
    html::searchable_text(markup);

    html::for_each_shown_text(markup, |offset, text| {
        assert_eq!(markup.get(offset..offset + text.len()), Some(text));
    });

    let (start, _) = html::cut_at(markup, markup.floor_char_boundary(markup.len() / 2));
    assert!(markup.starts_with(start));
});
