//! Reads WordPress's export format, WXR.
//!
//! 1. `xml` streams the file, and `wxr` reads its elements into a `channel` of `post`s.
//! 2. `visibility` keeps of each post only what a visitor could see. `locks` knows what plug-ins
//!    hide.
//! 3. A `converter` fills the export. `tree` gives posts and pages their places, `terms` and
//!    `menus` follow, and `permalinks` keeps the old URLs.
//! 4. `content` turns each stored text into the HTML that WordPress would have shown.

mod blocks;
mod channel;
mod content;
mod converter;
mod elementor;
mod gallery;
mod locks;
mod media;
mod menus;
mod meta;
mod paragraphs;
mod permalinks;
mod post;
mod seo;
mod serialized;
mod settings;
mod shortcode_syntax;
mod shortcodes;
mod terms;
mod tree;
mod visibility;
mod wxr;
mod xml;

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};

use crate::model::Export;
use crate::options::ImportOptions;
use crate::own_site::SiteAddresses;
use crate::source::Source;
use channel::Channel;
use converter::Converter;

/// Reads the files of one site's export, and keeps what an anonymous visitor could see.
pub(super) fn read(
    sources: &[&Source],
    options: &ImportOptions,
    diagnostics: &Diagnostics,
) -> Result<Export> {
    let mut channel = Channel::default();
    for source in sources {
        wxr::read(source, &mut channel, diagnostics)?;
    }

    let mut export = Export {
        is_foreign: true,
        has_served_segments: true,
        own_site: SiteAddresses::new(channel.addresses.iter().map(String::as_str)),
        ..Export::default()
    };
    visibility::keep_public(&mut channel, options, &mut export, diagnostics);
    if channel.pages().next().is_none() {
        return Err(Diagnostic::error("the export has no published posts or pages")
            .hint("in WordPress, under Tools and Export, choose all content"));
    }
    seo::note_titles(channel.pages().map(|post| &post.seo), diagnostics);

    let mut converter = Converter::new(&channel, export, diagnostics);
    settings::add(&channel, &mut converter.export);
    converter.add_pages();
    converter.add_terms();
    converter.add_permalinks();
    converter.add_menus();
    converter.add_content();
    Ok(converter.export)
}
