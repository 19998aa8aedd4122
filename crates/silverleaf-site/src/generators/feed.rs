//! A holder's latest pages, in RSS and in Atom.

use std::cmp::Reverse;
use std::sync::Arc;

use jiff::{Timestamp, ZonedDateTime};
use silverleaf_content::PageId;
use silverleaf_content::routes::FEEDS;
use silverleaf_core::html::{escape, plain_text};
use silverleaf_core::locale::code;

use super::xml::{DECLARATION, Text, element};
use crate::render::Renderer;

/// The name below the holder, and the media type.
const MAX_ENTRIES: usize = 20;

struct Entry {
    title: String,
    url: String,
    published: Option<Timestamp>,
    updated: Option<Timestamp>,
    author: String,
    /// Both are HTML.
    summary: String,
    content: String,
    terms: Vec<String>,
}

struct Feed {
    about: Entry,
    /// The URL that the feed's file is in.
    folder: String,
    language: String,
    entries: Vec<Entry>,
}

pub(super) fn texts(renderer: &Arc<Renderer>, id: PageId) -> [String; 2] {
    let (site, holder) = (&renderer.site, renderer.lists.holder(id));
    let (base, zone) = (&site.config.base_url, &site.config.timezone);
    let archive = renderer.lists.rules(id).and_then(|rules| rules.archive.as_ref());
    let instant = |time: ZonedDateTime| time.timestamp();
    let published = |page: PageId| {
        archive
            .and_then(|field| site[page].fields.get(&field.name).time(zone))
            .or_else(|| site[page].published(zone))
            .map(instant)
    };
    let without_body = |id: PageId| {
        let page = &site[id];
        let markup = |name: &str| {
            let value = page.fields.get(name);
            renderer.markup_of(value, Some(id)).map_or_else(
                || escape(page.fields.text(name)).into_owned(),
                |html| renderer.portable(&html, id),
            )
        };
        Entry {
            title: page.title().to_owned(),
            url: page.absolute_link(&site.config),
            published: published(id),
            updated: page.modified(zone).map(instant).max(published(id)),
            author: page.fields.text("author_names").to_owned(),
            summary: ["summary", "teaser", "meta_description"]
                .into_iter()
                .map(markup)
                .find(|html| !html.is_empty())
                .unwrap_or_default(),
            content: String::new(),
            terms: holder
                .taxonomies
                .iter()
                .flat_map(|terms| terms.of_page(id, site))
                .map(|list| list.title.clone())
                .collect(),
        }
    };
    let entry = |id: PageId| Entry {
        content: renderer.portable(&renderer.printed_body(id), id),
        ..without_body(id)
    };

    let mut latest = holder.all.items.clone();
    latest.sort_by_cached_key(|&page| Reverse(published(page)));
    let feed = Feed {
        about: Entry { author: site.config.title.clone(), ..without_body(id) },
        folder: base.url(&site[id].path),
        language: code::tag(&site.config.locale),
        entries: latest.into_iter().take(MAX_ENTRIES).map(entry).collect(),
    };
    [feed.rss(), feed.atom()]
}

impl Feed {
    fn rss(&self) -> String {
        let Entry { title, url, summary, .. } = &self.about;
        let description = Some(plain_text(summary)).filter(|text| !text.is_empty());
        let items = self.entries.iter().map(|entry| {
            let date = entry
                .published
                .map(|time| time.strftime("%a, %d %b %Y %H:%M:%S +0000").to_string());
            let (description, more) = if entry.summary.is_empty() {
                (&entry.content, "")
            } else {
                (&entry.summary, &*entry.content)
            };
            let parts = [
                ("title", &*entry.title),
                ("link", &entry.url),
                ("guid", &entry.url),
                ("pubDate", &date.unwrap_or_default()),
                ("dc:creator", &entry.author),
                ("description", description),
                ("content:encoded", more),
            ]
            .map(|(name, text)| element(name, text));
            let terms: String = entry.terms.iter().map(|term| element("category", term)).collect();
            format!("<item>{}{terms}</item>\n", parts.concat())
        });
        format!(
            "{DECLARATION}<rss version=\"2.0\" xmlns:atom=\"http://www.w3.org/2005/Atom\" \
             xmlns:content=\"http://purl.org/rss/1.0/modules/content/\" xmlns:dc=\"http://purl.org/dc/elements/1.1/\">\n\
             <channel>{}<atom:link rel=\"self\" type=\"{}\" href=\"{}{}\"/>\n{}</channel>\n</rss>\n",
            [
                ("title", title),
                ("link", url),
                ("description", description.as_ref().unwrap_or(title)),
                ("language", &self.language)
            ]
            .map(|(name, text)| element(name, text))
            .concat(),
            FEEDS[0].1,
            Text(&self.folder),
            FEEDS[0].0,
            items.collect::<String>(),
        )
    }

    /// Atom needs a time for everything, and the clock would make each build differ.
    fn atom(&self) -> String {
        let latest = self
            .entries
            .iter()
            .filter_map(|entry| entry.updated)
            .max()
            .unwrap_or(Timestamp::UNIX_EPOCH);
        let head = |entry: &Entry, updated: Timestamp| {
            let author = if entry.author.is_empty() {
                String::new()
            } else {
                format!("<author>{}</author>", element("name", &entry.author))
            };
            let url = Text(&entry.url);
            format!(
                "<title>{}</title><id>{url}</id><link href=\"{url}\"/><updated>{updated}</updated>{author}",
                Text(&entry.title)
            )
        };
        let entries = self.entries.iter().map(|entry| {
            let published = entry.published.map(|time| time.to_string()).unwrap_or_default();
            let parts = [
                ("published", &published),
                ("summary type=\"html\"", &entry.summary),
                ("content type=\"html\"", &entry.content),
            ];
            let terms: String = entry
                .terms
                .iter()
                .map(|term| format!("<category term=\"{}\"/>", Text(term)))
                .collect();
            format!(
                "<entry>{}{terms}{}</entry>\n",
                head(entry, entry.updated.unwrap_or(latest)),
                parts.map(|(name, text)| element(name, text)).concat()
            )
        });
        format!(
            "{DECLARATION}<feed xmlns=\"http://www.w3.org/2005/Atom\" xml:lang=\"{}\">\n{}{}<link rel=\"self\" href=\"{}{}\"/>\n{}</feed>\n",
            self.language,
            head(&self.about, latest),
            element("subtitle", &plain_text(&self.about.summary)),
            Text(&self.folder),
            FEEDS[1].0,
            entries.collect::<String>(),
        )
    }
}
