//! What each URL of the crawled site means now: in the pages' fields, and as a redirect.

use ::url::{Position, Url};
use silverleaf_core::segment;
use silverleaf_image::has_picture_extension;

use super::addresses;
use super::convert::Converter;
use super::site::Resource;
use crate::markup::foreign::{self, LinkKind};
use crate::model::{ItemId, Redirect, RedirectTarget, Value};

impl Converter<'_> {
    /// The page that `url` leads to, after any redirects.
    pub(super) fn page_at(&self, url: &Url) -> Option<ItemId> {
        let url = self.site.origin.normalize(&self.site.final_url(url))?;
        match self.site.resources.get(&url) {
            Some(Resource::Page(index)) => Some(self.page_items[*index]),
            Some(_) => None,
            None => self.page_with_path_of(&url),
        }
    }

    /// The page that has the place in the tree at which `url`, which was not read, would be.
    fn page_with_path_of(&self, url: &Url) -> Option<ItemId> {
        if !addresses::may_be_page(url)
            || !addresses::naming_query(url, &self.rules.query).is_empty()
            || !self.site.origin.is_below_root(url)
        {
            return None;
        }

        let mut path = addresses::segments(url, &self.site.origin.root);
        if path.is_empty() {
            path.push(segment::HOME.to_owned());
        }
        self.paths.get(&path).filter(|page| self.export[*page].access.is_open())
    }

    /// The page or the file that `url` leads to. A file is fetched if need be.
    fn item_at(&mut self, url: &Url, kind: LinkKind) -> Option<ItemId> {
        let url = self.site.origin.normalize(&self.site.final_url(url))?;
        if let Some(page) = self.page_at(&url) {
            return Some(page);
        }

        // The walk has been wherever a link may lead to a page, but has not looked at resources.
        if kind == LinkKind::Href
            && addresses::may_be_page(&url)
            && !self.site.resources.contains_key(&url)
        {
            return None;
        }
        self.file_at(&url)
    }

    /// The value of a field that holds a URL: a reference to what is there, or else the link.
    pub(super) fn link_field(&mut self, url: &Url) -> Value {
        match self.item_at(url, LinkKind::Resource) {
            Some(item) => Value::One(item),
            None => Value::Text(self.site.plain_link(url)),
        }
    }

    /// Points the links and pictures in `html` at the imported pages and files.
    pub(super) fn with_new_links(&mut self, html: &str, base: &Url) -> String {
        let html = foreign::plain_pictures(&foreign::without_shortcodes(html), &|_| ());
        foreign::rewrite_links(&html, |link, kind| {
            let url = base.join(link).ok()?;
            match self.new_link(&url, kind) {
                // A relative link to another site has lost the base that it needs.
                None if Url::parse(link).is_err() => Some(url.into()),
                new_link => new_link,
            }
        })
    }

    /// What a URL in a page's markup becomes, if it is the site's own.
    fn new_link(&mut self, url: &Url, kind: LinkKind) -> Option<String> {
        self.site.origin.normalize(url)?;

        let Some(id) = self.item_at(url, kind) else {
            let final_url = self.site.final_url(url);
            let leaves_the_site = self.site.origin.normalize(&final_url).is_none();
            return Some(self.site.plain_link(if leaves_the_site { &final_url } else { url }));
        };

        let item = &self.export[id];
        match item.file() {
            Some(file) => Some(file.link() + &url[Position::AfterQuery..]),
            None => Some(foreign::page_reference(&item.name, url.fragment())),
        }
    }

    /// Adds a redirect from the old URL of each page and document, and keeps the site's own.
    pub(super) fn add_redirects(&mut self) {
        let mut redirects = Vec::new();
        for (url, resource) in &self.site.resources {
            let status = match resource {
                Resource::Moved { status, .. } => *status,
                _ => 301,
            };
            if let Some(to) = self.destination_of(url) {
                redirects.push(self.redirect(url, to, status));
            }
        }
        for (url, file) in self.documents() {
            redirects.push(self.redirect(url, RedirectTarget::Item(file), 301));
        }

        redirects.retain(|redirect| can_be_redirected(&redirect.from));
        self.export.redirects = redirects;
    }

    /// Where a URL that was crawled is to lead: to a page, or to another site.
    fn destination_of(&self, url: &Url) -> Option<RedirectTarget> {
        if let Some(page) = self.page_at(url)
            && self.export[page].class != "ErrorPage"
        {
            return Some(RedirectTarget::Item(page));
        }

        let final_url = self.site.final_url(url);
        let is_elsewhere = silverleaf_core::url::is_web(final_url.as_str())
            && self.site.origin.normalize(&final_url).is_none()
            && !addresses::is_off_limits(&final_url);
        if is_elsewhere { Some(RedirectTarget::Link(final_url.into())) } else { None }
    }

    /// The fetched files that are not pictures, in the order of their old URLs.
    fn documents(&self) -> Vec<(&Url, ItemId)> {
        let mut documents = Vec::new();
        for (url, id) in &self.files {
            if let Some(id) = *id
                && self.export[id].file().is_some_and(|file| !has_picture_extension(&file.path))
            {
                documents.push((url, id));
            }
        }
        documents.sort();
        documents
    }

    fn redirect(&self, url: &Url, to: RedirectTarget, status: u16) -> Redirect {
        Redirect { from: self.site.plain_link(url), to, status, span: self.site.origin.span(url) }
    }
}

/// A rule cannot have a bare word for a query, or bytes that are not text.
fn can_be_redirected(link: &str) -> bool {
    let has_bare_word = link
        .split_once('?')
        .is_some_and(|(_, query)| query.split('&').any(|pair| !pair.contains('=')));
    !has_bare_word && percent_encoding::percent_decode_str(link).decode_utf8().is_ok()
}
