//! Reads WordPress's export format, WXR.
//!
//! 1. `xml` streams the file, and `channel` keeps of each item only what a visitor could see.
//!    `locks` knows what plug-ins hide.
//! 2. `tree` gives posts and pages their places, `terms` and `menus` follow, and `permalinks` keeps
//!    the old URLs.
//! 3. `content` turns each stored text into the HTML that WordPress would have shown.

mod blocks;
mod channel;
mod content;
mod elementor;
mod locks;
mod media;
mod menus;
mod meta;
mod paragraphs;
mod permalinks;
mod seo;
mod serialized;
mod shortcodes;
mod terms;
mod tree;
mod xml;

use std::collections::HashMap;

use jiff::civil::DateTime;
use rayon::prelude::*;
use silverleaf_content::SITE_TYPE;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::locale::code;
use silverleaf_core::url::BaseUrl;

use crate::model::{Export, ItemId, Value};
use crate::options::Options;
use crate::own_site::OwnSite;
use crate::source::Source;
use channel::{Channel, Post};
use media::Media;

struct Converter<'a> {
    channel: &'a Channel,
    diagnostics: &'a Diagnostics,
    export: Export,
    media: Media,
    /// The public posts and pages, by WordPress's id.
    pages: HashMap<i64, ItemId>,
    /// The same by the key of each permalink, with attachments.
    by_link: HashMap<String, i64>,
    blog: Option<ItemId>,
    /// The link to each term's list, by the key of each link that it had.
    lists: HashMap<String, String>,
}

pub(super) fn read(
    sources: &[&Source],
    options: &Options,
    diagnostics: &Diagnostics,
) -> Result<Export> {
    let mut channel = Channel::default();
    sources.iter().try_for_each(|source| channel.read(source, diagnostics))?;
    let addresses = channel.addresses.iter().map(String::as_str);
    let mut export = Export {
        is_foreign: true,
        has_served_segments: true,
        own_site: OwnSite::new(addresses),
        ..Export::default()
    };
    channel.keep_public(options, &mut export, diagnostics);
    if !channel.posts.values().any(|post| post.is_page) {
        return Err(Diagnostic::error("the export has no published posts or pages")
            .hint("in WordPress, under Tools and Export, choose all content"));
    }
    seo::note_titles(channel.posts.values().filter(|post| post.is_page), diagnostics);

    let media = Media::new(&channel, &mut export);
    let (pages, by_link, lists) = Default::default();
    let mut converter = Converter {
        channel: &channel,
        diagnostics,
        export,
        media,
        pages,
        by_link,
        blog: None,
        lists,
    };
    converter.add_settings();
    converter.add_pages();
    converter.add_terms();
    converter.add_permalinks();
    converter.add_menus();
    converter.add_content();
    Ok(converter.export)
}

impl<'a> Converter<'a> {
    /// In the order of their ids.
    fn public_pages(&self) -> Vec<(&'a Post, ItemId)> {
        self.channel
            .posts
            .values()
            .filter_map(|post| Some((post, *self.pages.get(&post.id)?)))
            .collect()
    }

    fn add_settings(&mut self) {
        let (channel, export) = (self.channel, &mut self.export);
        export.title = Some(channel.title.clone()).filter(|title| !title.is_empty());
        let is_live = |url: &&String| {
            BaseUrl::parse(url).is_ok_and(|base| !base.origin().is_empty())
                && !silverleaf_http::is_loopback(url)
        };
        let settings = [
            ("base_url", channel.addresses.first().filter(is_live).cloned()),
            ("locale", code::parse(&channel.language)),
            ("timezone", time_zone(channel)),
        ];
        export.settings.extend(settings.into_iter().filter_map(|(key, value)| Some((key, value?))));
        if let Some(post) = channel.posts.values().next().filter(|_| !channel.tagline.is_empty()) {
            let site =
                export.add_record(SITE_TYPE, "", [("tagline", &channel.tagline)], &post.span);
            export.site = Some(site);
        }
    }

    fn add_content(&mut self) {
        let pages = self.public_pages();
        let texts: Vec<_> = pages.par_iter().map(|(post, _)| self.convert(post)).collect();
        for ((post, id), text) in pages.into_iter().zip(texts) {
            text.uploads
                .into_iter()
                .for_each(|upload| self.media.add(upload, &mut self.export, &post.span));
            let picture =
                post.meta.get("_thumbnail_id").parse().ok().and_then(|id| self.media.file(id));

            let item = &mut self.export.items[id.0];
            post.seo.apply(item);
            item.fields.extend(picture.map(|file| ("featured_image".to_owned(), Value::One(file))));
            let markup = [("summary", text.summary), ("content", text.content)].into_iter();
            let markup = markup.filter(|(_, html)| !html.is_empty());
            item.fields.extend(markup.map(|(name, html)| (name.to_owned(), Value::Html(html))));
            self.export.needs_server.extend(text.needs_server.into_iter().map(|what| (id, what)));
        }
    }
}

/// An export has only each post's offset. That of the latest keeps most dates on their days.
fn time_zone(channel: &Channel) -> Option<String> {
    let minutes =
        channel.posts.values().filter(|post| post.is_page).rev().find_map(Post::offset_minutes)?;
    match minutes {
        330 => Some("Asia/Kolkata".to_owned()),
        // These names have the sign the other way round.
        _ => {
            matches!(minutes / 60, -12..=-1 | 1..=14).then(|| format!("Etc/GMT{:+}", -minutes / 60))
        }
    }
}

impl Post {
    fn offset_minutes(&self) -> Option<i64> {
        let [local, utc] = [&self.date, &self.date_in_utc].map(|it| it.parse::<DateTime>().ok());
        Some(local?.duration_since(utc?).as_mins()).filter(|minutes| minutes.abs() <= 14 * 60)
    }

    /// With its offset, if that is known.
    fn time(&self) -> Option<String> {
        let local = self.date.parse::<DateTime>().ok()?.strftime("%Y-%m-%d %H:%M:%S");
        let offset = self.offset_minutes().map(|minutes| {
            format!(
                " {}{:02}:{:02}",
                if minutes < 0 { '-' } else { '+' },
                minutes.abs() / 60,
                minutes.abs() % 60
            )
        });
        Some(format!("{local}{}", offset.unwrap_or_default()))
    }
}
