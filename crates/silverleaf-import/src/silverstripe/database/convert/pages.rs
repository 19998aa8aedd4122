//! A page's place in the tree, and what the blog adds to a page.

use std::collections::{BTreeMap, HashSet};

use silverleaf_core::url;

use super::{Converter, column_types};
use crate::model::{Parent, Position, Purpose, Role, Value};
use crate::silverstripe::database::records::{POST_AUTHORS, Record};

impl Converter<'_> {
    pub(super) fn position(&self, page: Record) -> Position {
        let number = |column: &str| self.joined.number(page, column);
        let is = |stock: &str| self.catalogue.is_stock(page.class, stock);
        let other_page = |column: &str| self.item(Some(self.catalogue.pages), number(column));
        let purpose = match () {
            _ if is("VirtualPage") => other_page("CopyContentFromID").map(Purpose::Copy),
            _ if is("ErrorPage") => u16::try_from(number("ErrorCode")).ok().map(Purpose::Error),
            // The CMS keeps the targets of the other types too, so only the chosen one is read.
            _ if is("RedirectorPage") => match self.joined.text(page, "RedirectionType") {
                Some("External") => self
                    .joined
                    .text(page, "ExternalURL")
                    .and_then(url::redirect_target)
                    .map(|link| Purpose::RedirectTo(link, None)),
                // Files become items later, and `add_files` then sets this.
                Some("File") => None,
                _ => other_page("LinkToID").map(Purpose::Redirect),
            },
            _ => Some(Purpose::Content),
        };
        Position {
            parent: match number("ParentID") {
                0 => Parent::Root,
                _ => other_page("ParentID").map_or(Parent::Missing, Parent::Page),
            },
            segment: self.joined.text(page, "URLSegment").unwrap_or_default().to_owned(),
            sort: Some(number("Sort")),
            purpose: purpose.unwrap_or(Purpose::Nothing),
        }
    }

    /// Pages that are each other's ancestors cannot be reached, like any other orphans.
    pub(super) fn cut_page_circles(&mut self) {
        for page in self.export.ids() {
            let mut seen = HashSet::new();
            let repeated = self.export.lineage(page).find(|&above| !seen.insert(above));
            if let Some(Role::Page(position)) = repeated.map(|id| &mut self.export.items[id.0].role)
            {
                position.parent = Parent::Missing;
            }
        }
    }

    pub(super) fn add_blog_fields(&mut self) {
        let (joined, dump) = (self.joined, self.catalogue.dump);
        let members = joined.records.rows(dump.named("Member").draft);
        let mut authors: BTreeMap<i64, Vec<String>> = BTreeMap::new();
        for link in joined.records.rows(dump.named(POST_AUTHORS).draft).iter() {
            let parts = members
                .get(link.number("MemberID"))
                .into_iter()
                .flat_map(|member| ["FirstName", "Surname"].map(|part| member.text(part)));
            let name = parts.flatten().map(str::trim).collect::<Vec<_>>().join(" ");
            // An account that was never given a name has its login there.
            authors
                .entry(link.number("BlogPostID"))
                .or_default()
                .extend((!name.is_empty() && !name.contains('@')).then_some(name));
        }
        for post in self.catalogue.find("BlogPost").into_iter().flat_map(|class| joined.all(class))
        {
            let Some(&id) = self
                .items
                .get(&post)
                .filter(|_| self.catalogue.is_a(post.class, self.catalogue.pages))
            else {
                continue;
            };
            let mut names = authors.remove(&post.id).unwrap_or_default();
            if !names.is_empty() {
                names.extend(joined.text(post, "AuthorNames").map(str::to_owned));
                self.set_field(post, "author_names", Value::Text(names.join(", ")));
            }
            // Judged by when it was saved rather than by the clock, so that imports are repeatable.
            let date = joined.text(post, "PublishDate").filter(|date| column_types::is_date(date));
            let scheduled = date
                .filter(|date| Some(*date) > joined.text(post, "LastEdited"))
                .map(str::to_owned);
            let item = &mut self.export.items[id.0];
            item.publish_at = scheduled.max(item.publish_at.take());
        }
    }
}
