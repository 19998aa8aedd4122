//! The URLs that WordPress had, and what a link to one of them means now.

use std::collections::BTreeSet;

use ::url::Url;
use silverleaf_core::source::Span;
use silverleaf_core::url;

use super::Converter;
use super::channel::{ATTACHMENT, POST};
use super::media::Upload;
use crate::markup::foreign;
use crate::model::{Destination, Redirect};

const ID_PARAMETERS: [&str; 3] = ["p", "page_id", "attachment_id"];

/// The same for each spelling of a link from the site's root.
pub(super) fn key(link: &str) -> String {
    let (path, query) = link.split_once('?').unwrap_or((link, ""));
    url::decode(&format!("{}?{query}", path.trim_end_matches('/'))).to_lowercase()
}

impl Converter<'_> {
    /// A permalink from the site's root. It may still name a host that the site once had.
    pub(super) fn rooted(&self, permalink: &str) -> Option<String> {
        let anywhere =
            || Some(Url::parse(permalink).ok()?[::url::Position::BeforePath..].to_owned());
        self.export.own_site.rooted(permalink).or_else(anywhere)
    }

    fn redirect(&mut self, from: &str, to: Destination, span: &Span) {
        // No folder can be named after bytes that are not text.
        if percent_encoding::percent_decode_str(from).decode_utf8().is_ok() {
            self.export.redirects.push(Redirect {
                from: from.to_owned(),
                to,
                status: 301,
                span: span.clone(),
            });
        }
    }

    pub(super) fn redirect_to_link(&mut self, from: &str, link: &str, span: &Span) {
        self.redirect(from, Destination::Link(link.to_owned()), span);
    }

    pub(super) fn add_permalinks(&mut self) {
        let (mut periods, mut fronts, mut former) = (BTreeSet::new(), BTreeSet::new(), Vec::new());
        for post in
            self.channel.posts.values().filter(|post| post.is_page || post.kind == ATTACHMENT)
        {
            let Some(link) = self.rooted(&post.link) else { continue };
            self.by_link.insert(key(&link), post.id);
            let owner = if post.is_page { post.id } else { post.parent };
            let Some(&page) = self.pages.get(&owner) else { continue };
            self.redirect(&link, Destination::Item(page), &post.span);
            let Some((before, after)) = link
                .rsplit_once(&*post.slug)
                .filter(|_| post.is_page && !post.slug.is_empty() && !link.contains('?'))
            else {
                continue;
            };
            let slugs = post
                .meta
                .all("_wp_old_slug")
                .filter(|slug| !slug.is_empty() && !slug.contains(['/', '?', '*']));
            former.extend(slugs.map(|slug| ([before, slug, after].concat(), page, post)));
            let month = post
                .date
                .get(..7)
                .filter(|_| post.kind == POST && post.status == "publish" && post.time().is_some());
            if let Some(month) = month {
                // The lists are below whatever every permalink starts with.
                let front = before
                    .split_once(&format!("/{}/", &month[..4]))
                    .map_or(before.trim_end_matches('/'), |it| it.0);
                fronts.insert(front.to_owned());
                periods.extend([month.replace('-', "/"), month[..4].to_owned()]);
            }
        }
        // These come later, so that they take no URL that another post has now.
        former.into_iter().for_each(|(link, page, post)| {
            self.redirect(&link, Destination::Item(page), &post.span)
        });
        let Some((blog, span)) =
            self.blog.map(|blog| (self.export.folder(blog), self.export[blog].span.clone()))
        else {
            return;
        };
        let blog = url::encode_path(&blog);
        let front = fronts.pop_first().filter(|_| fronts.is_empty()).unwrap_or_default();
        for period in &periods {
            self.redirect_to_link(
                &format!("{front}/{period}/"),
                &format!("{blog}archive/{period}/"),
                &span,
            );
        }
        let feed = if periods.is_empty() { "/?feed=rss2" } else { "/feed/" };
        self.redirect_to_link(feed, &format!("{blog}rss.xml"), &span);
    }

    /// The id of the post or attachment that a URL of the site names.
    pub(super) fn post_at(&self, url: &Url) -> Option<i64> {
        let link = self.export.own_site.rooted(url.as_str())?;
        let link = link.split('#').next()?;
        let by_id = url.query_pairs().find(|(name, _)| ID_PARAMETERS.contains(&&**name));
        let without_query = || {
            self.by_link.get(&key(url::split_suffix(link).0)).filter(|_| !link.starts_with("/?"))
        };
        let by_link = || self.by_link.get(&key(link)).or_else(without_query).copied();
        by_id.and_then(|(_, id)| id.parse().ok()).or_else(by_link)
    }

    /// What a URL in a post's content becomes, if it is the site's own.
    pub(super) fn new_link(&self, url: &Url, uploads: &mut Vec<Upload>) -> Option<String> {
        let fragment = url.fragment().map(|fragment| format!("#{fragment}")).unwrap_or_default();
        if let Some(upload) = self.media.upload_at(url) {
            let link = upload.link();
            uploads.push(upload);
            return Some(link + &fragment);
        }
        let post = self.post_at(url);
        let page = post.filter(|id| self.pages.contains_key(id));
        let page = page.map(|id| foreign::page_reference(&id.to_string(), url.fragment()));
        let file = || Some(self.export[self.media.file(post?)?].file()?.link());
        let rooted = self.export.own_site.rooted(url.as_str())?;
        let list = || Some(self.lists.get(&key(rooted.split('#').next()?))?.clone() + &fragment);
        page.or_else(file).or_else(list).or(Some(rooted.clone()))
    }
}
