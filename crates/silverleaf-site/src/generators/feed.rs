//! A holder's latest pages, in RSS and in Atom.

use std::cmp::Reverse;

use jiff::Timestamp;
use silverleaf_content::routes::FEEDS;
use silverleaf_content::{PageId, conventional};
use silverleaf_core::html::{escape, plain_text};
use silverleaf_core::locale::code;

use super::xml::{DECLARATION, Escaped, element};
use crate::render::Renderer;

const MAX_ENTRIES: usize = 20;
/// The first of these fields that has text is an entry's summary.
const SUMMARY_FIELDS: [&str; 3] =
    [conventional::SUMMARY, conventional::TEASER, conventional::META_DESCRIPTION];
const RSS_DATE_FORMAT: &str = "%a, %d %b %Y %H:%M:%S +0000";

/// A page, as either format describes it.
struct FeedEntry {
    title: String,
    url: String,
    published: Option<Timestamp>,
    updated: Option<Timestamp>,
    author: String,
    summary_html: String,
    content_html: String,
    /// The titles of its tags and categories.
    terms: Vec<String>,
}

struct Feed {
    /// The page that holds the others.
    holder: FeedEntry,
    /// The URL of the folder that the feed's file is in.
    folder: String,
    language: String,
    entries: Vec<FeedEntry>,
}

/// The feeds of the page `holder`, in the order of [`FEEDS`].
pub(super) fn texts(renderer: &Renderer, holder: PageId) -> [String; 2] {
    let feed = FeedBuilder { renderer, holder }.build();
    [feed.rss(), feed.atom()]
}

struct FeedBuilder<'a> {
    renderer: &'a Renderer,
    holder: PageId,
}

impl FeedBuilder<'_> {
    fn build(&self) -> Feed {
        let site = &self.renderer.site;
        let mut latest = self.renderer.lists.holder(self.holder).all.items.clone();
        let archive =
            self.renderer.lists.rules(self.holder).and_then(|rules| rules.archive.as_ref());
        let date_field = archive.map(|field| field.name.as_str());
        latest.sort_by_cached_key(|&page| Reverse(self.published(page, date_field)));

        let mut holder = self.entry(self.holder, date_field, String::new());
        holder.author = site.config.title.clone();
        let mut entries = Vec::new();
        for page in latest.into_iter().take(MAX_ENTRIES) {
            let content = self.renderer.portable(&self.renderer.printed_body(page), page);
            entries.push(self.entry(page, date_field, content));
        }

        Feed {
            holder,
            folder: site.config.base_url.url(&site[self.holder].path),
            language: code::tag(&site.config.locale),
            entries,
        }
    }

    /// A page's date: the field that the holder's archive goes by, or else its date of publication.
    fn published(&self, id: PageId, date_field: Option<&str>) -> Option<Timestamp> {
        let site = &self.renderer.site;
        let zone = &site.config.timezone;
        let from_field = date_field.and_then(|name| site[id].fields.get(name).time(zone));
        Some(from_field.or_else(|| site[id].published(zone))?.timestamp())
    }

    fn entry(&self, id: PageId, date_field: Option<&str>, content_html: String) -> FeedEntry {
        let site = &self.renderer.site;
        let page = &site[id];
        let published = self.published(id, date_field);
        let modified = page.modified(&site.config.timezone).map(|time| time.timestamp());
        let mut summaries = SUMMARY_FIELDS.into_iter().map(|name| self.field_html(id, name));
        let holder = self.renderer.lists.holder(self.holder);
        let terms = holder.taxonomies.iter().flat_map(|taxonomy| taxonomy.of_page(id, site));

        FeedEntry {
            title: page.title().to_owned(),
            url: page.absolute_link(&site.config),
            published,
            updated: modified.max(published),
            author: page.fields.text("author_names").to_owned(),
            summary_html: summaries.find(|html| !html.is_empty()).unwrap_or_default(),
            content_html,
            terms: terms.map(|list| list.title.clone()).collect(),
        }
    }

    fn field_html(&self, id: PageId, name: &str) -> String {
        let fields = &self.renderer.site[id].fields;
        match self.renderer.markup_of(fields.get(name), Some(id)) {
            Some(html) => self.renderer.portable(&html, id),
            None => escape(fields.text(name)).into_owned(),
        }
    }
}

impl Feed {
    fn rss(&self) -> String {
        let FeedEntry { title, url, summary_html, .. } = &self.holder;
        let summary = plain_text(summary_html);
        let head = [
            element("title", title),
            element("link", url),
            element("description", if summary.is_empty() { title } else { &summary }),
            element("language", &self.language),
        ]
        .concat();

        let (file_name, media_type) = FEEDS[0];
        let folder = Escaped(&self.folder);
        let items: String = self.entries.iter().map(FeedEntry::rss_item).collect();
        format!(
            "{DECLARATION}<rss version=\"2.0\" xmlns:atom=\"http://www.w3.org/2005/Atom\" \
             xmlns:content=\"http://purl.org/rss/1.0/modules/content/\" \
             xmlns:dc=\"http://purl.org/dc/elements/1.1/\">\n\
             <channel>{head}<atom:link rel=\"self\" type=\"{media_type}\" \
             href=\"{folder}{file_name}\"/>\n{items}</channel>\n</rss>\n"
        )
    }

    fn atom(&self) -> String {
        // Atom needs a time for everything, and the clock would make each build differ.
        let updates = self.entries.iter().filter_map(|entry| entry.updated);
        let latest = updates.max().unwrap_or(Timestamp::UNIX_EPOCH);

        let (file_name, _) = FEEDS[1];
        let folder = Escaped(&self.folder);
        let language = &self.language;
        let head = self.holder.atom_head(latest);
        let subtitle = element("subtitle", &plain_text(&self.holder.summary_html));
        let entries: String = self.entries.iter().map(|entry| entry.atom_entry(latest)).collect();
        format!(
            "{DECLARATION}<feed xmlns=\"http://www.w3.org/2005/Atom\" xml:lang=\"{language}\">\n\
             {head}{subtitle}<link rel=\"self\" href=\"{folder}{file_name}\"/>\n{entries}</feed>\n"
        )
    }
}

impl FeedEntry {
    fn rss_item(&self) -> String {
        let mut xml = "<item>".to_owned();
        xml += &element("title", &self.title);
        xml += &element("link", &self.url);
        xml += &element("guid", &self.url);
        if let Some(time) = self.published {
            xml += &element("pubDate", &time.strftime(RSS_DATE_FORMAT).to_string());
        }
        xml += &element("dc:creator", &self.author);

        if self.summary_html.is_empty() {
            xml += &element("description", &self.content_html);
        } else {
            xml += &element("description", &self.summary_html);
            xml += &element("content:encoded", &self.content_html);
        }
        for term in &self.terms {
            xml += &element("category", term);
        }
        xml + "</item>\n"
    }

    /// The elements that an Atom feed and its entries both start with.
    fn atom_head(&self, updated: Timestamp) -> String {
        let title = Escaped(&self.title);
        let url = Escaped(&self.url);
        let mut xml = format!(
            "<title>{title}</title><id>{url}</id><link href=\"{url}\"/><updated>{updated}</updated>"
        );
        if !self.author.is_empty() {
            xml += &format!("<author>{}</author>", element("name", &self.author));
        }
        xml
    }

    fn atom_entry(&self, feed_updated: Timestamp) -> String {
        let mut xml = format!("<entry>{}", self.atom_head(self.updated.unwrap_or(feed_updated)));
        for term in &self.terms {
            xml += &format!("<category term=\"{}\"/>", Escaped(term));
        }
        if let Some(time) = self.published {
            xml += &element("published", &time.to_string());
        }
        xml += &element("summary type=\"html\"", &self.summary_html);
        xml += &element("content type=\"html\"", &self.content_html);
        xml + "</entry>\n"
    }
}
