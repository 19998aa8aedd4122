//! The URLs that WordPress had, and what a link to one of them means now.

use std::collections::BTreeSet;

use ::url::{Position, Url};
use silverleaf_core::source::Span;
use silverleaf_core::url;

use super::converter::Converter;
use super::media::Upload;
use super::post::{ATTACHMENT, POST, Post};
use crate::markup::foreign;
use crate::model::{ItemId, Redirect, RedirectTarget};

/// The parameters with which a URL names a post by its id.
const ID_PARAMETERS: [&str; 3] = ["p", "page_id", "attachment_id"];

/// A key that is the same for each spelling of a link from the site's root.
pub(super) fn link_key(link: &str) -> String {
    let (path, query) = link.split_once('?').unwrap_or((link, ""));
    url::decode(&format!("{}?{query}", path.trim_end_matches('/'))).to_lowercase()
}

/// The lists of posts by year and by month that WordPress had.
#[derive(Default)]
struct DateArchives {
    /// Such as `2024` and `2024/03`.
    periods: BTreeSet<String>,
    /// What the permalinks start with. If they all agree, the lists were below that.
    prefixes: BTreeSet<String>,
}

impl DateArchives {
    /// Notes the year and month of `post`. `before_slug` is the start of its permalink.
    fn add(&mut self, post: &Post, before_slug: &str) {
        if post.kind != POST || post.status != "publish" || post.time().is_none() {
            return;
        }
        let Some(month) = post.date.get(.."2024-03".len()) else { return };
        let year = &month[.."2024".len()];

        let prefix = match before_slug.split_once(&format!("/{year}/")) {
            Some((prefix, _)) => prefix,
            None => before_slug.trim_end_matches('/'),
        };
        self.prefixes.insert(prefix.to_owned());
        self.periods.insert(month.replace('-', "/"));
        self.periods.insert(year.to_owned());
    }

    fn common_prefix(&self) -> &str {
        match self.prefixes.first() {
            Some(prefix) if self.prefixes.len() == 1 => prefix,
            _ => "",
        }
    }
}

impl Converter<'_> {
    /// A permalink from the site's root. It may still name a host that the site once had.
    pub(super) fn rooted(&self, permalink: &str) -> Option<String> {
        if let Some(link) = self.export.own_site.root_relative(permalink) {
            return Some(link);
        }
        Some(Url::parse(permalink).ok()?[Position::BeforePath..].to_owned())
    }

    fn redirect(&mut self, from: &str, to: RedirectTarget, span: &Span) {
        // No folder can be named after bytes that are not text.
        if percent_encoding::percent_decode_str(from).decode_utf8().is_err() {
            return;
        }
        let redirect = Redirect { from: from.to_owned(), to, status: 301, span: span.clone() };
        self.export.redirects.push(redirect);
    }

    /// Adds a permanent redirect from an old URL to `link`.
    pub(super) fn redirect_to_link(&mut self, from: &str, link: &str, span: &Span) {
        self.redirect(from, RedirectTarget::Link(link.to_owned()), span);
    }

    /// Redirects each permalink, those of former slugs, the lists by date and the feed.
    pub(super) fn add_permalinks(&mut self) {
        let mut archives = DateArchives::default();
        let mut former_links = Vec::new();

        for post in self.channel.posts.values() {
            if !post.is_page && post.kind != ATTACHMENT {
                continue;
            }
            let Some(link) = self.rooted(&post.link) else { continue };
            self.ids_by_link.insert(link_key(&link), post.id);

            // The page of an attachment leads to the post that has it.
            let owner = if post.is_page { post.id } else { post.parent };
            let Some(&page) = self.pages.get(&owner) else { continue };
            self.redirect(&link, RedirectTarget::Item(page), &post.span);

            if !post.is_page || post.slug.is_empty() || link.contains('?') {
                continue;
            }
            let Some((before, after)) = link.rsplit_once(&*post.slug) else { continue };
            for slug in post.meta.all("_wp_old_slug") {
                if !slug.is_empty() && !slug.contains(['/', '?', '*']) {
                    former_links.push(([before, slug, after].concat(), post));
                }
            }
            archives.add(post, before);
        }

        // These come later, so that they take no URL that another post has now.
        for (link, post) in former_links {
            self.redirect(&link, RedirectTarget::Item(self.pages[&post.id]), &post.span);
        }
        if let Some(blog) = self.blog {
            self.redirect_archives_and_feed(blog, &archives);
        }
    }

    fn redirect_archives_and_feed(&mut self, blog: ItemId, archives: &DateArchives) {
        let span = self.export[blog].span.clone();
        let folder = self.export.folder_path(blog);
        let blog_link = url::encode_path(&folder);

        for period in &archives.periods {
            let old_link = format!("{}/{period}/", archives.common_prefix());
            self.redirect_to_link(&old_link, &format!("{blog_link}archive/{period}/"), &span);
        }

        let feed = if archives.periods.is_empty() { "/?feed=rss2" } else { "/feed/" };
        self.redirect_to_link(feed, &format!("{blog_link}rss.xml"), &span);
    }

    /// The id of the post or attachment that a URL of the site names.
    pub(super) fn post_at(&self, url: &Url) -> Option<i64> {
        let link = self.export.own_site.root_relative(url.as_str())?;
        let link = link.split('#').next()?;

        if let Some((_, id)) = url.query_pairs().find(|(name, _)| ID_PARAMETERS.contains(&&**name))
            && let Ok(id) = id.parse()
        {
            return Some(id);
        }
        if let Some(&id) = self.ids_by_link.get(&link_key(link)) {
            return Some(id);
        }

        // A query is passed over, except at the root, where it names something else.
        if link.starts_with("/?") {
            return None;
        }
        self.ids_by_link.get(&link_key(url::split_suffix(link).0)).copied()
    }

    /// What a URL in a post's content becomes, if it is the site's own. An upload that it names is
    /// added to `uploads`.
    pub(super) fn new_link(&self, url: &Url, uploads: &mut Vec<Upload>) -> Option<String> {
        let fragment = url.fragment().map(|fragment| format!("#{fragment}")).unwrap_or_default();
        if let Some(upload) = self.media.upload_at(url) {
            let link = upload.link();
            uploads.push(upload);
            return Some(link + &fragment);
        }

        let rooted = self.export.own_site.root_relative(url.as_str())?;
        if let Some(id) = self.post_at(url) {
            if self.pages.contains_key(&id) {
                return Some(foreign::page_reference(&id.to_string(), url.fragment()));
            }
            if let Some(file) = self.media.file(id).and_then(|item| self.export[item].file()) {
                return Some(file.link());
            }
        }

        match self.term_lists.get(&link_key(rooted.split('#').next()?)) {
            Some(list) => Some(list.clone() + &fragment),
            None => Some(rooted),
        }
    }
}
