//! A page's place in the tree, and what the blog adds to a page.

use std::collections::{BTreeMap, HashSet};

use silverleaf_core::url;

use super::column_types;
use super::converter::Converter;
use crate::model::{ItemId, PageKind, PagePosition, Parent, Role, Value};
use crate::silverstripe::database::load::POST_AUTHORS;
use crate::silverstripe::database::records::{Record, Row};

impl Converter<'_> {
    /// Where a page is in the tree, and what it is for.
    pub(super) fn position(&self, page: Record) -> PagePosition {
        let parent = match self.database.number(page, "ParentID") {
            0 => Parent::Root,
            id => self.item(self.catalogue.pages, id).map_or(Parent::Missing, Parent::Page),
        };
        PagePosition {
            parent,
            segment: self.database.text(page, "URLSegment").unwrap_or_default().to_owned(),
            sort: Some(self.database.number(page, "Sort")),
            kind: self.page_kind(page).unwrap_or(PageKind::NoTarget),
        }
    }

    /// What a page is for. `None` if its class needs a target or a status, and it has none.
    fn page_kind(&self, page: Record) -> Option<PageKind> {
        if self.catalogue.is_stock(page.class, "VirtualPage") {
            return self.linked_page(page, "CopyContentFromID").map(PageKind::Virtual);
        }
        if self.catalogue.is_stock(page.class, "ErrorPage") {
            return u16::try_from(self.database.number(page, "ErrorCode"))
                .ok()
                .map(PageKind::Error);
        }
        if !self.catalogue.is_stock(page.class, "RedirectorPage") {
            return Some(PageKind::Content);
        }

        // The CMS keeps the targets of the other types too, so only the chosen one is read.
        match self.database.text(page, "RedirectionType") {
            Some("External") => {
                let link = url::redirect_target(self.database.text(page, "ExternalURL")?)?;
                Some(PageKind::RedirectToUrl(link, None))
            }
            // Files become items later, and `add_files` then sets this.
            Some("File") => None,
            _ => self.linked_page(page, "LinkToID").map(PageKind::RedirectToItem),
        }
    }

    fn linked_page(&self, page: Record, column: &str) -> Option<ItemId> {
        self.item(self.catalogue.pages, self.database.number(page, column))
    }

    /// Makes orphans of pages that are each other's ancestors, since they cannot be reached either.
    pub(super) fn cut_page_cycles(&mut self) {
        for page in self.export.ids() {
            let mut seen = HashSet::new();
            let repeated = self.export.lineage(page).find(|&ancestor| !seen.insert(ancestor));
            if let Some(repeated) = repeated
                && let Role::Page(position) = &mut self.export.items[repeated.0].role
            {
                position.parent = Parent::Missing;
            }
        }
    }

    /// Gives each blog post its authors' names, and an embargo if its date is in the future.
    pub(super) fn add_blog_fields(&mut self) {
        let database = self.database;
        let Some(post_class) = self.catalogue.find("BlogPost") else { return };
        let mut authors = self.authors_by_post();

        for post in database.records_of(post_class) {
            let Some(&id) = self.items.get(&post) else { continue };
            if !self.catalogue.is_a(post.class, self.catalogue.pages) {
                continue;
            }

            if let Some(mut names) = authors.remove(&post.id) {
                names.extend(database.text(post, "AuthorNames").map(str::to_owned));
                self.set_field(post, "author_names", Value::Text(names.join(", ")));
            }

            // Judged by when it was saved rather than by the clock, so that imports are repeatable.
            if let Some(date) = database.text(post, "PublishDate")
                && column_types::is_date(date)
                && Some(date) > database.text(post, "LastEdited")
            {
                let item = &mut self.export.items[id.0];
                item.publish_at = item.publish_at.take().max(Some(date.to_owned()));
            }
        }
    }

    /// The names of the members who wrote each post, by the post's id.
    fn authors_by_post(&self) -> BTreeMap<i64, Vec<String>> {
        let members = self.database.rows_named("Member");
        let mut authors: BTreeMap<i64, Vec<String>> = BTreeMap::new();
        for link in self.database.rows_named(POST_AUTHORS).iter() {
            if let Some(name) = members.get(link.number("MemberID")).and_then(full_name) {
                authors.entry(link.number("BlogPostID")).or_default().push(name);
            }
        }
        authors
    }
}

/// A member's name, if it is fit for a byline.
fn full_name(member: Row) -> Option<String> {
    let parts = [member.text("FirstName"), member.text("Surname")];
    let name = parts.into_iter().flatten().map(str::trim).collect::<Vec<_>>().join(" ");

    // An account that was never given a name has its login there.
    if name.is_empty() || name.contains('@') { None } else { Some(name) }
}
