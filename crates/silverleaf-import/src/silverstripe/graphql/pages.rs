//! The nodes as pages: where each stands, and what kind it is.

use std::collections::HashMap;

use ::url::Url;
use serde_json::Value as Json;
use silverleaf_content::{Kind, SITE_TYPE};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::source::keys;
use silverleaf_core::{segment, url};

use super::classes;
use super::fields::{Reader, access};
use super::reply::{Reply, get, text};
use crate::by_path::PagesByPath;
use crate::model::{Access, Export, Interest, Item, ItemId, Parent, Purpose, Role};
use crate::options::Options;
use crate::silverstripe::cms::{self, robots};

/// The id in `nameID`, or in `name { id }`.
pub(super) fn reference(node: &Json, name: &str) -> Option<String> {
    text(node, &format!("{name}id")).or_else(|| text(get(node, name)?, "id"))
}

fn is(node: &Json, class: &str) -> bool {
    classes::of(node).iter().any(|it| keys::short_name(it) == class)
}

/// The segments of its link. A redirector's is that of its target.
pub(super) fn path(node: &Json) -> Option<Vec<String>> {
    let link = ["link", "relativelink", "absolutelink"].iter().find_map(|key| text(node, key))?;
    let link = Url::parse(&link).map_or(link, |url| url.path().to_owned());
    let segments = url::split_suffix(&link).0.split('/').filter(|segment| !segment.is_empty());
    let segments: Vec<String> = segments.map(|segment| url::decode(segment).into_owned()).collect();
    Some(if segments.is_empty() { vec![segment::HOME.to_owned()] } else { segments })
}

fn own_path(node: &Json) -> Option<Vec<String>> {
    path(node).filter(|_| !is(node, "RedirectorPage"))
}

pub(super) fn to_export(
    replies: &[Reply],
    options: &Options,
    diagnostics: &Diagnostics,
) -> Result<Export> {
    let mut export = Export { has_served_segments: true, ..Export::default() };
    let (mut nodes, mut paths) = (Vec::new(), PagesByPath::default());
    for (node, span) in
        replies.iter().flat_map(|reply| reply.nodes.iter().map(|node| (node, &reply.span)))
    {
        let path = own_path(node);
        let name = text(node, "id")
            .or(path.as_ref().map(|path| path.join("/")))
            .unwrap_or(format!("#{}", nodes.len()));
        if export.page_ids.contains_key(&name) {
            continue;
        }
        let segment = text(node, "urlsegment").or_else(|| path.as_ref()?.last().cloned());
        let segment = segment
            .or_else(|| text(node, "title").map(|title| segment::slug(&title, "page")))
            .ok_or_else(|| {
                Diagnostic::error("a page has neither `urlSegment` nor `link`")
                    .at(span)
                    .hint("add one of them to the query")
            })?;
        let class = classes::declare(&classes::of(node), Kind::Page, &mut export);
        let id = export.add(Item {
            access: access(node),
            ..Item::page(&class, &name, Parent::Root, &segment, span)
        });
        export.page_ids.insert(name, id);
        path.into_iter().for_each(|path| paths.insert(&path, id));
        nodes.push((id, node));
    }
    let mut reader = Reader { export, paths, options, diagnostics, known: HashMap::new() };
    for (id, node) in nodes {
        let (parent, purpose) =
            (reader.parent(id, node), reader.purpose(node).unwrap_or(Purpose::Nothing));
        if let Role::Page(position) = &mut reader.export.items[id.0].role {
            let sort = text(node, "sort").and_then(|sort| sort.parse().ok());
            (position.parent, position.purpose, position.sort) = (parent, purpose, sort);
        }
        reader.fill(id, node, &cms::PAGE_STRUCTURE)?;
    }
    if let Some((node, span)) =
        replies.iter().find_map(|reply| Some((reply.settings.as_ref()?, &reply.span)))
    {
        let site = reader.export.add(Item::new(
            SITE_TYPE,
            "",
            Role::Record { interest: Interest::Always },
            span,
        ));
        (reader.export.site, reader.export.title) = (Some(site), text(node, "title"));
        reader.export.site_access =
            if access(node) == Access::Restricted { Access::Restricted } else { Access::Inherit };
        reader.fill(site, node, &["title", "theme"])?;
    }
    robots::add_tags(&mut reader.export);
    Ok(reader.export)
}

impl Reader<'_> {
    /// A parent that the result lacks is a draft or is restricted. A page below it is kept only if
    /// it is known to be public.
    fn parent(&mut self, id: ItemId, node: &Json) -> Parent {
        let (given, span) = (reference(node, "parent"), self.export[id].span.clone());
        if let Some(parent) = given.as_ref().and_then(|parent| self.export.page_ids.get(parent)) {
            return Parent::Page(*parent);
        }
        let is_root = given.as_deref().is_none_or(|parent| parent == "0");
        let Some(path) = own_path(node).filter(|_| given.as_deref() != Some("0")) else {
            return if is_root { Parent::Root } else { Parent::Missing };
        };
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

    fn purpose(&mut self, node: &Json) -> Option<Purpose> {
        let page = |name: &str| self.export.page_ids.get(&reference(node, name)?).copied();
        if is(node, "ErrorPage") {
            let by_name = if text(node, "urlsegment").is_some_and(|it| it == "server-error") {
                500
            } else {
                404
            };
            return Some(Purpose::Error(
                text(node, "errorcode").and_then(|code| code.parse().ok()).unwrap_or(by_name),
            ));
        }
        if is(node, "VirtualPage") {
            return page("copycontentfrom").map(Purpose::Copy);
        }
        if !is(node, "RedirectorPage") {
            return Some(Purpose::Content);
        }
        let to =
            |key: &str| Some(Purpose::RedirectTo(url::redirect_target(&text(node, key)?)?, None));
        match text(node, "redirectiontype").map(|kind| kind.to_lowercase()).as_deref() {
            Some("external") => to("externalurl").or_else(|| to("link")),
            Some("file") => to("link"),
            _ if reference(node, "linkto").is_some_and(|id| id != "0") => {
                page("linkto").map(Purpose::Redirect)
            }
            _ => to("link").or_else(|| to("externalurl")),
        }
    }
}
