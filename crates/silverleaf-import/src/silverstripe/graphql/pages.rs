//! The nodes as pages: where each stands, and what kind it is.

use std::collections::HashMap;

use serde_json::Value as Json;
use silverleaf_content::{ItemKind, SITE_TYPE};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::source::{Span, keys};
use silverleaf_core::{segment, url};

use super::classes;
use super::fields::Converter;
use super::json::{get, text};
use super::node::{self, access, reference};
use super::reply::Reply;
use crate::by_path::PagesByPath;
use crate::model::{Access, Export, Item, ItemId, KeepPolicy, PageKind, Parent, Role};
use crate::options::ImportOptions;
use crate::silverstripe::cms::{self, robots};

const NOT_FOUND: u16 = 404;
const SERVER_ERROR: u16 = 500;

/// Makes an item of each page, and then of all that the pages and the settings refer to.
pub(super) fn to_export(
    replies: &[Reply],
    options: &ImportOptions,
    diagnostics: &Diagnostics,
) -> Result<Export> {
    let mut converter = Converter {
        export: Export { has_served_segments: true, ..Export::default() },
        paths: PagesByPath::default(),
        options,
        diagnostics,
        known: HashMap::new(),
    };

    // All pages are added first, since they refer to each other.
    let mut pages = Vec::new();
    for reply in replies {
        for node in &reply.nodes {
            if let Some(id) = converter.add_page(node, &reply.span)? {
                pages.push((id, node));
            }
        }
    }

    for (id, node) in pages {
        converter.place_page(id, node);
        converter.fill(id, node, &cms::PAGE_STRUCTURE)?;
    }
    if let Some((node, span)) =
        replies.iter().find_map(|reply| Some((reply.settings.as_ref()?, &reply.span)))
    {
        converter.add_settings(node, span)?;
    }

    robots::add_tags(&mut converter.export);
    Ok(converter.export)
}

/// Whether a node's class is, or extends, the one of this short name.
fn is_a(node: &Json, class: &str) -> bool {
    classes::of(node).iter().any(|ancestor| keys::short_name(ancestor) == class)
}

/// The segments of a page's own URL, which a redirector's link does not give.
fn own_path(node: &Json) -> Option<Vec<String>> {
    if is_a(node, "RedirectorPage") { None } else { node::path(node) }
}

/// A redirect to the URL in one of a node's fields.
fn redirect_to(node: &Json, key: &str) -> Option<PageKind> {
    Some(PageKind::RedirectToUrl(url::redirect_target(&text(node, key)?)?, None))
}

impl Converter<'_> {
    /// Adds a page at the root and without fields. `None` if it has been added before.
    fn add_page(&mut self, node: &Json, span: &Span) -> Result<Option<ItemId>> {
        let path = own_path(node);
        let name = text(node, "id")
            .or(path.as_ref().map(|path| path.join("/")))
            .unwrap_or(format!("#{}", self.export.page_ids.len()));
        if self.export.page_ids.contains_key(&name) {
            return Ok(None);
        }

        let segment = text(node, "urlsegment")
            .or_else(|| path.as_ref()?.last().cloned())
            .or_else(|| text(node, "title").map(|title| segment::slug(&title, "page")));
        let Some(segment) = segment else {
            return Err(Diagnostic::error("a page has neither `urlSegment` nor `link`")
                .at(span)
                .hint("add one of them to the query"));
        };

        let class = classes::declare(&classes::of(node), ItemKind::Page, &mut self.export);
        let page = Item::page(&class, &name, Parent::Root, &segment, span);
        let id = self.export.add(Item { access: access(node), ..page });
        self.export.page_ids.insert(name, id);
        if let Some(path) = path {
            self.paths.insert(&path, id);
        }
        Ok(Some(id))
    }

    /// Gives a page its parent, its order and its purpose.
    fn place_page(&mut self, id: ItemId, node: &Json) {
        let parent = self.parent(id, node);
        let page_kind = self.page_kind(node).unwrap_or(PageKind::NoTarget);
        if let Role::Page(position) = &mut self.export.items[id.0].role {
            position.parent = parent;
            position.kind = page_kind;
            position.sort = text(node, "sort").and_then(|sort| sort.parse().ok());
        }
    }

    fn add_settings(&mut self, node: &Json, span: &Span) -> Result<()> {
        let role = Role::Record { keep: KeepPolicy::Always };
        let site = self.export.add(Item::new(SITE_TYPE, "", role, span));
        self.export.site = Some(site);
        self.export.title = text(node, "title");
        if access(node) == Access::Restricted {
            self.export.site_access = Access::Restricted;
        }
        self.fill(site, node, &["title", "theme"])
    }

    /// A page's parent, by its id or else by the page's path.
    ///
    /// A parent that the result lacks is a draft or is restricted. A page below it is kept only if
    /// it is known to be public.
    fn parent(&mut self, id: ItemId, node: &Json) -> Parent {
        let given = reference(node, "parent");
        if let Some(parent) = given.as_ref().and_then(|parent| self.export.page_ids.get(parent)) {
            return Parent::Page(*parent);
        }

        if given.as_deref() == Some("0") {
            return Parent::Root;
        }
        let is_root = given.is_none();
        let Some(path) = own_path(node) else {
            return if is_root { Parent::Root } else { Parent::Missing };
        };

        let span = self.export[id].span.clone();
        let parent = self.paths.parent_of(&path, &mut self.export, &span);
        let is_absent =
            parent.page().is_some_and(|parent| self.export[parent].access == Access::Absent);
        let access = &mut self.export.items[id.0].access;
        match (*access, get(node, "canviewtype")) {
            (Access::Inherit, None) if is_absent && is_root => *access = Access::Anyone,
            (Access::Inherit, _) if is_absent || !is_root => return Parent::Missing,
            _ => {}
        }
        parent
    }

    /// What a page is for. `None` if its class needs a target, and it has none.
    fn page_kind(&self, node: &Json) -> Option<PageKind> {
        if is_a(node, "ErrorPage") {
            let is_server_error = text(node, "urlsegment").as_deref() == Some("server-error");
            let usual = if is_server_error { SERVER_ERROR } else { NOT_FOUND };
            let status = text(node, "errorcode").and_then(|code| code.parse().ok());
            return Some(PageKind::Error(status.unwrap_or(usual)));
        }
        if is_a(node, "VirtualPage") {
            return self.linked_page(node, "copycontentfrom").map(PageKind::Virtual);
        }
        if !is_a(node, "RedirectorPage") {
            return Some(PageKind::Content);
        }

        match text(node, "redirectiontype").map(|kind| kind.to_lowercase()).as_deref() {
            Some("external") => {
                redirect_to(node, "externalurl").or_else(|| redirect_to(node, "link"))
            }
            Some("file") => redirect_to(node, "link"),
            _ if reference(node, "linkto").is_some_and(|id| id != "0") => {
                self.linked_page(node, "linkto").map(PageKind::RedirectToItem)
            }
            _ => redirect_to(node, "link").or_else(|| redirect_to(node, "externalurl")),
        }
    }

    fn linked_page(&self, node: &Json, relation: &str) -> Option<ItemId> {
        self.export.page_ids.get(&reference(node, relation)?).copied()
    }
}
