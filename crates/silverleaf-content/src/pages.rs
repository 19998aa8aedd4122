//! Turns the public outlines into [`Page`]s.

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::segment;
use silverleaf_core::source::keys;

use crate::blocks::{BlockReader, SharedBlocks};
use crate::fields::FieldReader;
use crate::outline::{self, Outline};
use crate::publication::Gate;
use crate::types::{read_order, read_page_length};
use crate::{Fields, Page, PageId, TypeId, Types, Value};

/// What a virtual page never takes from the page that it copies.
const OWN_FIELDS: [&str; 4] = ["sort", "show_in_menus", "show_in_search", "copy_content_from"];

/// Gives each page's problems with it, so that they can be replaced with it.
pub(super) struct PageReader<'a> {
    pub outlines: &'a [Outline],
    pub fields: FieldReader<'a>,
    pub gate: Gate<'a>,
    pub shared_blocks: &'a SharedBlocks,
}

impl PageReader<'_> {
    pub(super) fn read_all(&self) -> (Vec<Page>, BTreeMap<PageId, Vec<Diagnostic>>) {
        let built: Vec<usize> = (0..self.outlines.len())
            .filter(|&position| self.outlines[position].is_built())
            .collect();
        let (mut pages, diagnostics): (Vec<Page>, Vec<_>) =
            built.par_iter().map(|&position| self.read(position)).unzip();
        for number in 0..pages.len() {
            if let Some(parent) = pages[number].parent {
                pages[parent.0].children.push(PageId(number));
            }
        }
        (pages, (0..).map(PageId).zip(diagnostics).filter(|(_, found)| !found.is_empty()).collect())
    }

    /// A page without its children.
    pub(super) fn read(&self, position: usize) -> (Page, Vec<Diagnostic>) {
        let as_written = |position: usize, diagnostics: &Diagnostics| {
            let (fields, gate) =
                (&FieldReader { diagnostics, ..self.fields }, &Gate { diagnostics, ..self.gate });
            read_page(
                self.outlines,
                position,
                fields,
                &BlockReader { fields, gate, shared: self.shared_blocks },
            )
        };
        Diagnostics::during(|diagnostics| {
            let (mut page, outline) = (as_written(position, diagnostics), &self.outlines[position]);
            let original = outline::original(self.outlines, position);
            if let Some(id) = self.fields.pages.id_at(original).filter(|_| original != position) {
                copy_content(&mut page, id, as_written(original, &Diagnostics::default()), outline);
            }
            page.lacks_html = self.fields.types[page.shown_as].rules.outputs.lacks_html
                && page.path.ends_with('/');
            fill_titles(&mut page, outline, diagnostics);
            page
        })
    }
}

fn read_page(
    outlines: &[Outline],
    position: usize,
    reader: &FieldReader,
    blocks: &BlockReader,
) -> Page {
    let outline = &outlines[position];
    let node = &outline.node;
    let fields = outline.ty.map_or_else(Fields::default, |ty| reader.read(node, ty));
    let areas =
        outline.ty.map(|ty| blocks.page_areas(node, ty)).filter(|_| fields.flag("show_blocks"));
    let path = match fields.get("error_code") {
        Value::Int(code) if outline.is_a(TypeId::ERROR_PAGE, reader.types) => {
            reader
                .diagnostics
                .extend(node.get("errorcode").and_then(|code| code.integer_in(400..=599).err()));
            format!("{}{code}.html", blocks.gate.config.own().root)
        }
        _ => outline.path.clone(),
    };
    let mut ancestors = std::iter::successors(outline.parent, |&above| outlines[above].parent);
    let ty = outline.ty.unwrap_or(TypeId::PAGE);
    let posts_per_page = match fields.get("posts_per_page") {
        &Value::Int(length) if reader.types[ty].is_a(TypeId::BLOG) => length.try_into().ok(),
        _ => None,
    };
    Page {
        id: node.get("id").and_then(|id| id.name().ok()).unwrap_or(&outline.path).to_owned(),
        position,
        text_locale: outline.source.unwrap_or_default(),
        ty,
        shown_as: ty,
        segment: outline.segment.to_string(),
        path,
        level: outline.level,
        parent: ancestors.find_map(|above| reader.pages.id_at(above)),
        children: Vec::new(),
        children_order: node
            .get("childrenorder")
            .and_then(|order| reader.diagnostics.keep(read_order(order))),
        paginate: node
            .get("paginate")
            .and_then(|length| reader.diagnostics.keep(read_page_length(length)))
            .or(posts_per_page),
        lacks_html: false,
        fields,
        areas: areas.unwrap_or_default(),
        copy_of: None,
        redirects_to: None,
        is_broken: outline.ty.is_none(),
        span: node.get("urlsegment").map_or(&node.span, |given| &given.span).clone(),
    }
}

/// A virtual page shows the original's fields, except those that it sets itself.
fn copy_content(page: &mut Page, id: PageId, original: Page, outline: &Outline) {
    let Page { mut fields, areas, ty: shown_as, is_broken, .. } = original;
    let sets = |name: &str| {
        outline.node.get(&keys::canonical(name)).is_some()
            || (name == "content" && outline.node.get("markdown").is_some())
    };
    for (name, value) in &page.fields.0 {
        if OWN_FIELDS.contains(&&**name)
            || sets(name)
            || !fields.has(name)
            || (&**name == "menu_title" && sets("title"))
        {
            fields.set(name, value.clone());
        }
    }
    if !sets("blocks") && !sets("areas") && page.fields.flag("show_blocks") {
        page.areas = areas;
    }
    (page.fields, page.shown_as, page.copy_of, page.is_broken) =
        (fields, shown_as, Some(id), is_broken);
}

fn fill_titles(page: &mut Page, outline: &Outline, diagnostics: &Diagnostics) {
    if page.fields.get("title").is_empty() {
        let title = segment::to_title(&page.segment);
        if outline.node.get("title").is_none() && !page.is_broken {
            diagnostics.push(
                Diagnostic::warning(format!("this page has no title, so `{title}` is used"))
                    .at(&outline.node.span)
                    .hint("add `title: …`"),
            );
        }
        page.fields.set("title", Value::Text(title.into()));
    }
    if page.fields.get("menu_title").is_empty() {
        page.fields.set("menu_title", page.fields.get("title").clone());
    }
}

/// Applies `children_order`.
pub(super) fn order_children(
    pages: &mut [Arc<Page>],
    parent: PageId,
    types: &Types,
) -> Vec<Diagnostic> {
    let (order, mut diagnostics) = (pages[parent.0].order(types), Vec::new());
    if order.is_empty() {
        return diagnostics;
    }
    let mut children = pages[parent.0].children.clone();
    children.sort_unstable();
    for key in order.iter().rev() {
        let is_known = key.sort(&mut children, |child| &pages[child.0].fields);
        let is_sites_own_rule = key.span.file.path().is_some();
        if !is_known && is_sites_own_rule && children.iter().any(|child| !pages[child.0].is_broken)
        {
            let message = format!(
                "no child of {} has a field `{}` to order by",
                pages[parent.0].path, key.field
            );
            let fields = children.iter().flat_map(|child| &pages[child.0].fields.0);
            diagnostics.push(Diagnostic::warning(message).at(&key.span).suggest(
                &key.field,
                fields.map(|(name, _)| name),
                "name a field of the children's type",
            ));
        }
    }
    Arc::make_mut(&mut pages[parent.0]).children = children;
    diagnostics
}
